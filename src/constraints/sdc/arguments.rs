//! The options and operands of an SDC command: numbers, times and collections of objects.

use itertools::Itertools;

use super::tcl::Word;
use crate::base::error::{Error, nearest_name};
use crate::constraints::selector::{Kind, Selector};
use crate::design::MAX_TIME;
use crate::device::Picoseconds;

/// Why a command has no effect.
pub enum Refusal {
    Malformed(Error),
    /// These two may be valid for another tool.
    Unknown(String),
    Unsupported(String),
}

pub type Reading<T> = Result<T, Refusal>;

pub struct Arguments<'a> {
    flags: Vec<&'static str>,
    values: Vec<(&'static str, &'a Word)>,
    pub operands: Vec<&'a Word>,
}

pub fn malformed<T>(headline: impl Into<String>) -> Reading<T> {
    Err(Refusal::Malformed(Error::constraint(headline)))
}

impl<'a> Arguments<'a> {
    /// `flags` stand alone, and each of `options` takes a value. Either can be cut short.
    pub fn split(
        words: &'a [Word],
        flags: &[&'static str],
        options: &[&'static str],
    ) -> Reading<Self> {
        let flags = [flags, &["-quiet", "-verbose"]].concat();
        let known = [&flags, options, &["-comment"]].concat();
        let mut arguments = Self { flags: Vec::new(), values: Vec::new(), operands: Vec::new() };
        let mut words = words.iter();
        while let Some(word) = words.next() {
            let Some(text) = word.text().filter(|text| is_option(text)) else {
                arguments.operands.push(word);
                continue;
            };
            let option = option_meant(text, &known)?;
            if flags.contains(&option) {
                arguments.flags.push(option);
                continue;
            }
            let Some(value) = words.next() else {
                return malformed(format!("`{option}` lacks its value"));
            };
            arguments.values.push((option, value));
        }
        Ok(arguments)
    }

    pub fn has(&self, flag: &str) -> bool {
        self.flags.contains(&flag)
    }

    /// Two flags of which none means both.
    pub fn either(&self, flags: [&str; 2]) -> [bool; 2] {
        let given = flags.map(|flag| self.has(flag));
        if given.contains(&true) { given } else { [true; 2] }
    }

    fn all(&self, option: &str) -> impl Iterator<Item = &'a Word> {
        self.values.iter().filter(move |(name, _)| *name == option).map(|&(_, value)| value)
    }

    pub fn text(&self, option: &str) -> Reading<Option<&'a str>> {
        self.all(option).last().map(text_of).transpose()
    }

    /// The collection of each use of an option.
    pub fn collections(&self, option: &str) -> Reading<Vec<Vec<Selector>>> {
        let collections: Vec<_> = self.all(option).map(selectors).try_collect()?;
        match collections.iter().any(Vec::is_empty) {
            true => malformed(format!("`{option}` names nothing")),
            false => Ok(collections),
        }
    }

    pub fn collection(&self, option: &str) -> Reading<Vec<Selector>> {
        Ok(self.collections(option)?.concat())
    }

    /// The operands, as one collection.
    pub fn objects(&self) -> Reading<Vec<Selector>> {
        self.operands.iter().map(|word| selectors(word)).flatten_ok().collect()
    }

    /// Takes the operand that is the command's value, wherever it stands among the objects.
    pub fn take_value(&mut self) -> Reading<&'a str> {
        let is_number = |word: &&Word| word.text().is_some_and(|text| time(text).is_ok());
        match (self.operands.iter().position(is_number), self.operands.first()) {
            (Some(position), _) => text_of(self.operands.remove(position)),
            (None, Some(first)) if selectors(first).is_err() || first.text().is_some() => {
                text_of(self.operands.remove(0))
            }
            (None, _) => malformed("the command lacks its value"),
        }
    }

    pub fn require_no_operands(&self) -> Reading<()> {
        match self.operands.first() {
            Some(word) => malformed(format!("{} belongs to no option", describe(word))),
            None => Ok(()),
        }
    }
}

fn is_option(text: &str) -> bool {
    text.strip_prefix('-').is_some_and(|rest| rest.starts_with(char::is_alphabetic))
}

fn option_meant(text: &str, known: &[&'static str]) -> Reading<&'static str> {
    let exact = known.iter().find(|&&option| option == text);
    let longer = || known.iter().filter(|option| option.starts_with(text)).exactly_one().ok();
    if let Some(option) = exact.or_else(longer) {
        return Ok(option);
    }
    // The delay tables do not tell a rising signal from a falling one.
    if text.starts_with("-rise") || text.starts_with("-fall") {
        return Err(Refusal::Unsupported(format!("frazil cannot follow `{text}`")));
    }
    let nearest = nearest_name(text, known.iter().copied());
    let hint = nearest.map_or(String::new(), |option| format!("; the nearest is `{option}`"));
    Err(Refusal::Unknown(format!("frazil knows no option `{text}` here{hint}")))
}

fn describe(word: &Word) -> String {
    match word {
        Word::Text(text) => format!("`{text}`"),
        Word::Call(words) => format!("`[{} …]`", words.first().and_then(Word::text).unwrap_or("")),
    }
}

fn not_evaluated(word: &Word) -> Refusal {
    Refusal::Unknown(format!("frazil does not evaluate this {}", describe(word)))
}

pub fn text_of(word: &Word) -> Reading<&str> {
    word.text().ok_or_else(|| not_evaluated(word))
}

/// It is in nanoseconds, unless it ends in `ps`.
pub fn exact_time(text: &str) -> Reading<f64> {
    let (number, unit) = match text.trim().strip_suffix("ps") {
        Some(number) => (number, 1.0),
        None => (text.trim().trim_end_matches("ns"), 1000.0),
    };
    let time = number.trim().parse::<f64>().map(|number| number * unit);
    match time {
        Ok(time) if time.abs() <= f64::from(MAX_TIME) => Ok(time),
        _ => malformed(format!("`{text}` is no usable time in ns")),
    }
}

pub fn time(text: &str) -> Reading<Picoseconds> {
    Ok(exact_time(text)? as f32)
}

pub fn number_in(text: &str, range: std::ops::RangeInclusive<f64>) -> Reading<f64> {
    match text.trim().parse() {
        Ok(number) if range.contains(&number) => Ok(number),
        _ => malformed(format!("`{text}` is no number from {} to {}", range.start(), range.end())),
    }
}

pub fn whole_number(text: &str, least: i32, most: i32) -> Reading<i32> {
    let number = number_in(text, least.into()..=most.into())?;
    if number.fract() == 0.0 {
        Ok(number as i32)
    } else {
        malformed(format!("`{text}` is not whole"))
    }
}

fn patterns(kind: Kind, list: &str) -> impl Iterator<Item = Selector> {
    // A list within a list has braces of its own.
    let patterns = list.split_whitespace().map(|item| item.trim_matches(['{', '}']));
    patterns.filter(|it| !it.is_empty()).map(move |it| Selector::new(kind, it))
}

fn selectors(word: &Word) -> Reading<Vec<Selector>> {
    let (command, rest) = match word {
        Word::Text(list) => return Ok(patterns(Kind::Any, list).collect()),
        Word::Call(words) => words.split_first().ok_or_else(|| not_evaluated(word))?,
    };
    const FAMILIES: &str = "-include_generated_clocks";
    let flags = ["-hierarchical", "-nowarn", "-no_clocks", "-compatibility_mode", FAMILIES];
    let arguments = Arguments::split(rest, &flags, &[])?;
    let kind = match text_of(command)? {
        "list" | "concat" => return arguments.objects(),
        "remove_from_collection" => {
            return ports_without(&arguments.operands).ok_or_else(|| not_evaluated(word));
        }
        "get_ports" | "get_port" => Kind::Ports,
        "get_nets" | "get_net" => Kind::Nets,
        "get_pins" | "get_pin" => Kind::Pins,
        "get_cells" | "get_cell" | "get_registers" | "all_registers" => Kind::Cells,
        "get_clocks" | "get_clock" if arguments.has(FAMILIES) => Kind::ClockFamilies,
        "get_clocks" | "get_clock" | "all_clocks" => Kind::Clocks,
        "all_inputs" => Kind::Inputs,
        "all_outputs" => Kind::Outputs,
        _ => return Err(not_evaluated(word)),
    };
    if text_of(command)?.starts_with("all_") {
        return Ok(patterns(kind, "*").collect());
    }
    let lists: Vec<&str> = arguments.operands.iter().map(|word| text_of(word)).try_collect()?;
    Ok(lists.into_iter().flat_map(|list| patterns(kind, list)).collect())
}

fn ports_without(operands: &[&Word]) -> Option<Vec<Selector>> {
    let [all, except] = <[_; 2]>::try_from(operands).ok()?.map(|word| selectors(word).ok());
    let mut ports = all?.into_iter().exactly_one().ok().filter(|it| it.kind.is_of_ports())?;
    ports.except.extend(except?);
    Some(vec![ports])
}
