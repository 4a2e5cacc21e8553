//! Tables in text files, as people and spreadsheets write them: edge lists, and CSV.
//!
//! `docs/formats.md` gives the rules.

mod fields;

pub use fields::number;

use std::borrow::Cow;
use std::fmt::Display;
use std::mem::replace;

use itertools::Itertools;

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::text;
use fields::{SEPARATORS, Split, is_unquoted_in, may_group_thousands, split, unquote};

/// Starts a line that frazil reads and that other programs take for a comment.
pub const DIRECTIVE: &str = "#@";
const COMMENTS: [&str; 3] = ["#", "%", "//"];
/// A spreadsheet runs a field that starts with one of these.
const FORMULA_LEADS: [char; 4] = ['=', '+', '-', '@'];
/// A header may have this many rows of titles above it.
const TITLE_ROWS: usize = 3;

pub struct Row<'a> {
    file: &'a str,
    pub line: usize,
    pub is_directive: bool,
    /// Its fields are separated by spaces, as the words of a title are.
    pub is_prose: bool,
    separator: Option<char>,
    pub fields: Vec<Cow<'a, str>>,
    /// The places of the empty fields between tabs, which are left out: without a header, several
    /// tabs in a row only line up columns.
    gaps: Vec<usize>,
}

/// The rows that hold something. `file` names the text in errors.
pub fn rows<'a>(text: &'a str, file: &'a str) -> Result<Vec<Row<'a>>> {
    let mut rows = Vec::new();
    let mut separator_above = None;
    for (line, text) in text::lines(text, file)? {
        let trimmed = text.trim();
        let directive = trimmed.strip_prefix(DIRECTIVE);
        if directive.is_none() && COMMENTS.iter().any(|mark| trimmed.starts_with(mark)) {
            continue;
        }
        let Split { mut fields, separator } =
            split(directive.unwrap_or(text)).map_err(|cause| error_at(file, line, cause))?;
        if fields.is_empty() {
            continue;
        }
        let above =
            if directive.is_none() { replace(&mut separator_above, separator) } else { None };
        if let Some((above, here)) = above.zip(separator)
            && fields.iter().any(|it| is_unquoted_in(it, above) && number(it).is_none())
        {
            let headline = format!("{here:?} splits it, but {above:?} the line above");
            return Err(error_at(file, line, headline).help("put such a name in quotation marks"));
        }
        let mut gaps = Vec::new();
        if separator == Some('\t') {
            gaps.extend(fields.iter().positions(|field| field.is_empty()));
            fields.retain(|field| !field.is_empty());
        }
        rows.push(Row {
            file,
            line,
            is_directive: directive.is_some(),
            is_prose: !trimmed.trim_end_matches(SEPARATORS).contains(SEPARATORS),
            separator,
            fields: fields.into_iter().map(unquote).collect(),
            gaps,
        });
    }
    Ok(rows)
}

fn error_at(file: &str, line: usize, headline: impl Display) -> Error {
    Error::new(ErrorKind::Graph, format!("line {line}: {headline}"))
        .at(format_args!("{file}:{line}"))
}

/// The index of the header. Titles may stand above it, but no data.
pub fn find_header(
    rows: &[Row],
    is_header: impl Fn(&Row) -> bool,
    is_data: impl Fn(&Row) -> bool,
) -> Option<usize> {
    let top = rows.iter().enumerate().filter(|(_, row)| !row.is_directive).take(TITLE_ROWS + 1);
    let (index, row) = top.into_iter().find(|(_, row)| is_header(row) || is_data(row))?;
    is_header(row).then_some(index)
}

/// Removes the header and the titles above it. Directives stay.
pub fn remove_header<'a>(rows: &mut Vec<Row<'a>>, index: usize) -> Row<'a> {
    let mut header = rows.remove(index);
    rows.retain(|row| row.is_directive || row.line > header.line);
    // Unless the header is lined up by tabs too, an empty field is a missing value.
    if header.gaps.iter().all(|&gap| gap == 0) {
        header.reopen_gaps();
        let fits = |row: &&mut Row| row.fields.len() + row.gaps.len() <= header.fields.len();
        for row in rows.iter_mut().filter(|row| !row.is_directive).filter(fits) {
            row.reopen_gaps();
        }
    }
    header
}

impl Row<'_> {
    pub fn error(&self, headline: impl Display) -> Error {
        error_at(self.file, self.line, headline)
    }

    fn reopen_gaps(&mut self) {
        for gap in self.gaps.drain(..) {
            self.fields.insert(gap, "".into());
        }
    }

    /// Refuses `#@format` of a later version, and any other directive.
    pub fn require_format(&self, newest: u32) -> Result<()> {
        match &*self.fields[0] {
            "format" if self.number(1, "version")? <= newest.into() => Ok(()),
            "format" => Err(self.error("the file is of a later version").help("upgrade frazil")),
            other => Err(self.error(format!("there is no directive `#@{other}`"))),
        }
    }

    pub fn has_number_at(&self, column: usize) -> bool {
        self.fields.get(column).is_some_and(|field| number(field).is_some())
    }

    /// The first column whose title is one of `titles`, in any case and with any punctuation.
    pub fn column(&self, titles: &[&str]) -> Option<usize> {
        self.fields.iter().position(|field| {
            titles.contains(
                &field.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "").as_str(),
            )
        })
    }

    /// `what` says what the column holds.
    fn field(&self, column: usize, what: &str) -> Result<&str> {
        let field = self.fields.get(column).filter(|field| !field.is_empty());
        field.map(AsRef::as_ref).ok_or_else(|| self.error(format!("the {what} is missing")))
    }

    pub fn name(&self, column: usize, what: &str) -> Result<&str> {
        let name = self.field(column, what)?;
        // Two names that differ only in such bytes would become one.
        if name.contains(|c: char| c == '\u{fffd}' || c.is_control()) {
            return Err(self
                .error(format!("the {what} is not text"))
                .help("save the file as UTF-8"));
        }
        Ok(name)
    }

    pub fn number(&self, column: usize, what: &str) -> Result<f64> {
        let field = self.field(column, what)?;
        let value = number(field)
            .ok_or_else(|| self.error(format!("the {what} `{field}` is not a number")))?;
        // Semicolons are the sign of a spreadsheet that writes decimal commas.
        if may_group_thousands(field) && self.separator != Some(';') {
            let [whole, decimal] = ["", "."].map(|mark| field.replace(',', mark));
            return Err(self
                .error(format!("the {what} `{field}` can be read in two ways"))
                .help(format!("write `{whole}` or `{decimal}`")));
        }
        Ok(value)
    }
}

/// A name as one field, whatever the separator.
pub fn quote(name: &str) -> Cow<'_, str> {
    let is_plain = !name.contains(|c: char| c.is_whitespace() || ",;\"#".contains(c))
        && !COMMENTS.iter().any(|mark| name.starts_with(mark));
    if is_plain { name.into() } else { format!("\"{}\"", name.replace('"', "\"\"")).into() }
}

fn needs_guard(name: &str) -> bool {
    name.trim_start_matches('\'').trim_start().starts_with(FORMULA_LEADS) && number(name).is_none()
}

/// A name as a field of a CSV file. An apostrophe keeps a spreadsheet from running it.
pub fn csv_field(name: &str) -> Cow<'_, str> {
    if needs_guard(name) { quote(&format!("'{name}")).into_owned().into() } else { quote(name) }
}

pub fn clusters_csv<'a>(rows: impl Iterator<Item = (Cow<'a, str>, usize)>) -> String {
    let lines = rows.map(|(name, cluster)| format!("{},{cluster}\n", csv_field(&name)));
    std::iter::once("node,cluster\n".to_owned()).chain(lines).collect()
}

/// Takes off the apostrophe that [`csv_field`] adds.
pub fn unguard(name: &str) -> &str {
    name.strip_prefix('\'').filter(|rest| needs_guard(rest)).unwrap_or(name)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn fields_of(line: &str) -> Vec<Cow<'_, str>> {
        rows(line, "test").unwrap().remove(0).fields
    }

    #[test]
    fn every_separator_gives_the_same_fields() {
        for line in [
            "a b 0.5",
            "  a   b 0,5  # heavy, isn't it?",
            "a\t\tb\t0,5",
            "a,b,0.5,,",
            "a, b, \"0,5\"",
            "\"a\";\"b\";0,5",
        ] {
            let fields = fields_of(line);
            assert_eq!(fields.len(), 3, "{line}");
            assert_eq!((&*fields[0], &*fields[1], number(&fields[2])), ("a", "b", Some(0.5)));
        }
        assert_eq!(fields_of("Room 1,Room 2"), ["Room 1", "Room 2"]);
        assert_eq!(fields_of("1, 2, 3"), ["1", "2", "3"]);
        assert_eq!(fields_of("\ta b #note"), ["a", "b"]);
    }

    #[test]
    fn a_name_with_another_separator_needs_quotation_marks() {
        let message = rows("a,b\nR&amp;D,c", "test").err().unwrap().to_string();
        assert!(message.contains("line 2: ';' splits it, but ','"), "{message}");
        assert_eq!(rows("a,b\n\"R&amp;D\",c", "test").unwrap()[1].fields, ["R&amp;D", "c"]);
    }

    proptest! {
        #![proptest_config(crate::testing::samples::seeded())]

        #[test]
        fn any_name_comes_back_from_a_csv_file(name in "[-=@'\"#%/,; a1é]{1,6}") {
            let text = format!("{},1,2", csv_field(&name));
            let rows = rows(&text, "test").unwrap();
            prop_assert_eq!(rows[0].fields.len(), 3);
            let field = &rows[0].fields[0];
            prop_assert!(!field.starts_with(FORMULA_LEADS) || number(field).is_some());
            prop_assert_eq!(unguard(field), name);
        }
    }
}
