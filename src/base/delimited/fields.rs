//! Splits one line of a table into its fields.

use std::borrow::Cow;

/// The first of these that a line has splits it. Spaces split a line that has none.
pub const SEPARATORS: [char; 3] = [';', '\t', ','];

pub struct Split<'a> {
    /// Still quoted, and with the empty ones between tabs.
    pub fields: Vec<&'a str>,
    /// Nothing for spaces.
    pub separator: Option<char>,
}

/// An error says why the line cannot be split.
pub fn split(line: &str) -> Result<Split<'_>, &'static str> {
    let line = without_comment(line)?.trim_end();
    if line.matches('"').count() % 2 == 1 {
        return Err("a quotation mark is not closed");
    }
    let separator = separator_of(line).filter(|&it| !(it == ',' && has_only_decimal_commas(line)));
    let mut fields = match separator {
        Some(separator) => split_at(line, |c| c == separator).collect(),
        None => words(line),
    };
    while fields.pop_if(|field| field.is_empty()).is_some() {}
    Ok(Split { fields, separator })
}

fn separator_of(line: &str) -> Option<char> {
    SEPARATORS.into_iter().find(|&separator| is_unquoted_in(line.trim(), separator))
}

fn without_comment(line: &str) -> Result<&str, &'static str> {
    let starts_comment =
        |&(at, c): &(usize, char)| c == '#' && line[..at].ends_with(char::is_whitespace);
    let Some((at, _)) = unquoted(line).find(starts_comment) else { return Ok(line) };
    // Where spaces do not split, `Room #1` may well be a name.
    if line[at + 1..].starts_with(char::is_alphanumeric) && separator_of(line).is_some() {
        return Err(
            "put a space after `#` for a comment, or quotation marks around a name with it",
        );
    }
    Ok(&line[..at])
}

/// The characters of a line that are outside quotation marks, with their offsets.
fn unquoted(line: &str) -> impl Iterator<Item = (usize, char)> {
    let mut is_quoted = false;
    line.char_indices().filter(move |&(_, c)| {
        is_quoted ^= c == '"';
        !is_quoted
    })
}

pub fn is_unquoted_in(text: &str, separator: char) -> bool {
    text.contains(separator) && unquoted(text).any(|(_, c)| c == separator)
}

fn split_at(line: &str, separates: impl Fn(char) -> bool) -> impl Iterator<Item = &str> {
    let cuts = unquoted(line).filter(move |&(_, c)| separates(c));
    let cuts = cuts.map(|(at, c)| (at, at + c.len_utf8())).chain([(line.len(), line.len())]);
    cuts.scan(0, |start, (end, next)| Some(line[std::mem::replace(start, next)..end].trim()))
}

fn words(line: &str) -> Vec<&str> {
    split_at(line, char::is_whitespace).filter(|word| !word.is_empty()).collect()
}

/// As in `a b 0,5`.
fn has_only_decimal_commas(line: &str) -> bool {
    let words = words(line);
    let is_plain = |word: &&str| !word.contains(',');
    let is_decimal = |word: &&str| !word.starts_with(',') && !word.ends_with(',');
    words.len() >= 3
        && is_plain(&words[0])
        && words.iter().all(|word| is_plain(word) || (is_decimal(word) && number(word).is_some()))
}

pub fn unquote(field: &str) -> Cow<'_, str> {
    match field.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(inner) => inner.replace("\"\"", "\"").into(),
        None => field.into(),
    }
}

/// A finite number, with a decimal point or comma.
pub fn number(field: &str) -> Option<f64> {
    let parsed = field.parse().or_else(|_| field.replacen(',', ".", 1).parse());
    parsed.ok().filter(|value: &f64| value.is_finite())
}

/// As in `1,000`, which may be one or a thousand.
pub fn may_group_thousands(number: &str) -> bool {
    number.trim_start_matches('-').split_once(',').is_some_and(|(whole, rest)| {
        (1..=3).contains(&whole.len()) && !whole.starts_with('0') && rest.len() == 3
    })
}
