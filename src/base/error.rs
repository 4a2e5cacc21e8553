//! The library's one error type: what went wrong, where, by which rule, and the way out.

use std::fmt;
use std::path::Path;

use super::spelling::typos_between;

/// The result of anything in frazil that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What an [`Error`] is about, for callers that act on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file could not be read or written.
    File,
    /// The netlist is malformed, or not made of iCE40 cells.
    Netlist,
    /// A device, package, pin, site or clock was asked for that cannot be had.
    Constraint,
    /// The design needs more than the device has.
    DoesNotFit,
    /// A placement breaks a rule of the chip.
    Illegal,
    /// Another program is missing, or failed.
    Tool,
    /// An edge list or a file of positions is malformed.
    Graph,
    /// A parameter of a method is out of range.
    Parameter,
    /// An [`Embedder`](crate::Embedder) failed, or returned no usable positions.
    Placer,
    /// The router found no way for all nets at once.
    Unroutable,
    /// A routed design misses a clock's target, or fails a hold check.
    Timing,
    /// An `.asc` or `.bin` file is malformed or damaged.
    Bitstream,
}

/// An error in the user's terms. It prints as a headline and indented details.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(Box<Explanation>);

#[derive(Debug)]
struct Explanation {
    kind: ErrorKind,
    headline: String,
    location: Option<String>,
    notes: Vec<String>,
    help: Option<String>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, headline: impl Into<String>) -> Self {
        let headline = headline.into();
        Self(Box::new(Explanation {
            kind,
            headline,
            location: None,
            notes: Vec::new(),
            help: None,
        }))
    }

    /// The error with which an [`Embedder`](crate::Embedder) of your own gives up.
    pub fn placer(headline: impl Into<String>) -> Self {
        Self::new(ErrorKind::Placer, headline)
    }

    pub(crate) fn netlist(headline: impl Into<String>) -> Self {
        Self::new(ErrorKind::Netlist, headline)
    }

    pub(crate) fn constraint(headline: impl Into<String>) -> Self {
        Self::new(ErrorKind::Constraint, headline)
    }

    pub(crate) fn does_not_fit(headline: impl Into<String>) -> Self {
        Self::new(ErrorKind::DoesNotFit, headline)
    }

    /// `verb` completes "cannot … the file".
    pub(crate) fn file(verb: &str, path: &Path, cause: &std::io::Error) -> Self {
        Self::new(ErrorKind::File, format!("cannot {verb} `{}`: {cause}", path.display()))
    }

    /// Points at a place in the user's files, such as `board.pcf:5`, unless a closer one is known.
    pub(crate) fn at(mut self, location: impl fmt::Display) -> Self {
        self.0.location.get_or_insert_with(|| location.to_string());
        self
    }

    pub(crate) fn maybe_at(self, location: Option<impl fmt::Display>) -> Self {
        match location {
            Some(location) => self.at(location),
            None => self,
        }
    }

    /// Adds a sentence that gives the rule or the facts.
    pub(crate) fn note(mut self, note: impl Into<String>) -> Self {
        self.0.notes.push(note.into());
        self
    }

    /// For a reader that serves several kinds of file.
    pub(crate) fn about(mut self, kind: ErrorKind) -> Self {
        self.0.kind = kind;
        self
    }

    /// Adds the way out.
    pub(crate) fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// Adds a second way out.
    pub(crate) fn more_help(mut self, help: &str) -> Self {
        self.0.help =
            Some(self.0.help.take().map_or(help.to_owned(), |first| format!("{first}; {help}")));
        self
    }

    /// For a row of a table. Only the headline of an illegal placement says too little by itself.
    pub(crate) fn in_one_line(&self) -> String {
        let fact = self.0.notes.first().filter(|_| self.0.kind == ErrorKind::Illegal);
        fact.map_or(self.0.headline.clone(), |fact| format!("{}: {fact}", self.0.headline))
    }

    /// What the error is about.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.headline)?;
        if let Some(location) = &self.location {
            write!(f, "\n  --> {location}")?;
        }
        for line in self.notes.iter().flat_map(|note| note.lines()) {
            write!(f, "\n  {line}")?;
        }
        match &self.help {
            Some(help) => write!(f, "\n  help: {help}"),
            None => Ok(()),
        }
    }
}

/// The candidate that `name` is most likely a slip for, if a slip is likely at all.
pub(crate) fn nearest_name<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    // Comparing takes the product of the lengths, and nobody types a longer name.
    const LONGEST: usize = 500;
    let name = Some(name).filter(|name| name.len() <= LONGEST)?;
    let rank = |candidate: &'a str| {
        Some((typos_between(name, candidate)?, strsim::osa_distance(name, candidate), candidate))
    };
    let candidates = candidates.into_iter().filter(|candidate| candidate.len() <= LONGEST);
    candidates.filter_map(rank).min().map(|(.., candidate)| candidate)
}

/// Lists names for a message, cutting a long list short: "`a`, `b` and 7 more".
pub(crate) fn list_names(names: impl IntoIterator<Item = impl fmt::Display>) -> String {
    const SHOWN: usize = 6;
    let mut names: Vec<String> = names.into_iter().map(|name| format!("`{name}`")).collect();
    if names.len() > SHOWN {
        let rest = names.len() - (SHOWN - 1);
        names.truncate(SHOWN - 1);
        names.push(format!("{rest} more"));
    }
    match names.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => names.concat(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slip_gets_the_name_that_was_meant() {
        let names = ["clk", "clk_3mhz", "led[0]", "led[3]", "led[4]", "leds", "tx", "create_clock"];
        for (slip, meant) in [
            ("clkk", "clk"),
            ("c1k", "clk"),
            ("clk[0]", "clk"),
            ("CLK_3MHz", "clk_3mhz"),
            ("clk_3mzh", "clk_3mhz"),
            ("lde[4]", "led[4]"),
            ("led3", "led[3]"),
            ("led", "led[0]"),
            ("xt", "tx"),
            ("create_clk", "create_clock"),
        ] {
            assert_eq!(nearest_name(slip, names), Some(meant), "{slip}");
        }
    }

    #[test]
    fn another_thing_is_no_slip() {
        for [a, b] in [
            ["clk_12mhz", "clk_3mhz"],
            ["led[3]", "led[4]"],
            ["data[12]", "data[21]"],
            ["data[1]", "data[10]"],
            ["clk", "clk2"],
            ["a[3]", "b[3]"],
            ["tx", "rx"],
            ["clk_in", "clk_out"],
            ["spi_mosi", "spi_miso"],
            ["flash_clk", "flash_csb"],
        ] {
            assert_eq!([nearest_name(a, [b]), nearest_name(b, [a])], [None; 2], "{a}, {b}");
        }
    }
}
