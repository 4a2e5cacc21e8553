//! As much of Tcl as SDC files use: words, braces, quotes, brackets, variables and `expr`.

use std::collections::BTreeMap;
use std::iter::Peekable;
use std::str::Chars;

use super::expr;
use crate::base::error::{Error, Result};
use crate::base::limits;

#[derive(Clone, Debug, PartialEq)]
pub enum Word {
    Text(String),
    Call(Vec<Word>),
}

pub struct Script<'a> {
    rest: Peekable<Chars<'a>>,
    line: usize,
    variables: BTreeMap<String, Word>,
    substituted_bytes: usize,
    /// The line on which the latest command starts.
    pub start: usize,
}

impl<'a> Script<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            rest: text.chars().peekable(),
            line: 1,
            variables: BTreeMap::new(),
            substituted_bytes: 0,
            start: 1,
        }
    }

    /// The next command that is not `set`.
    pub fn next_command(&mut self) -> Result<Option<Vec<Word>>> {
        loop {
            while self.take_if(|c| c.is_whitespace() || c == ';').is_some() {}
            self.start = self.line;
            match self.rest.peek() {
                None => return Ok(None),
                Some('#') => while self.take_if(|c| c != '\n').is_some() {},
                Some(_) => match self.words(0)?.as_slice() {
                    [] => {}
                    [Word::Text(set), Word::Text(name), value] if set == "set" => {
                        self.variables.insert(name.clone(), value.clone());
                    }
                    words => return Ok(Some(words.to_vec())),
                },
            }
        }
    }

    fn take_if(&mut self, test: impl Fn(char) -> bool) -> Option<char> {
        let taken = self.rest.next_if(|&c| test(c));
        self.line += usize::from(taken == Some('\n'));
        taken
    }

    fn take(&mut self, missing: char) -> Result<char> {
        self.take_if(|_| true).ok_or_else(|| Error::constraint(format!("a `{missing}` is missing")))
    }

    fn words(&mut self, depth: usize) -> Result<Vec<Word>> {
        let mut words = Vec::new();
        loop {
            while self.take_if(|c| c.is_whitespace() && (c != '\n' || depth > 0)).is_some() {}
            match self.rest.peek().copied() {
                None | Some('\n' | ';') if depth == 0 => return Ok(words),
                None | Some(']' | ';') if depth > 0 => {
                    return match self.take(']')? {
                        ']' => Ok(words),
                        _ => Err(Error::constraint("a `]` is missing")),
                    };
                }
                Some('[') if depth == limits::SDC_BRACKET_LEVELS => return Err(too_deep()),
                Some('[') => {
                    self.take('[')?;
                    let call = self.words(depth + 1)?;
                    words.push(self.evaluated(call)?);
                }
                Some('{') => words.push(Word::Text(self.braced()?)),
                _ => words.extend(self.plain(depth)?),
            }
        }
    }

    /// Only `expr` is evaluated here. Any other call is left to the command that it stands in.
    fn evaluated(&mut self, call: Vec<Word>) -> Result<Word> {
        let texts: Option<Vec<&str>> = call.iter().map(Word::text).collect();
        if let Some(["expr", operands @ ..]) = texts.as_deref() {
            let expression = self.with_values(&operands.join(" "))?;
            if let Some(value) = expr::evaluate(&expression)? {
                return Ok(Word::Text(value));
            }
        }
        let call = Word::Call(call);
        // A variable can bring brackets of its own.
        if call.levels() > limits::SDC_BRACKET_LEVELS { Err(too_deep()) } else { Ok(call) }
    }

    /// `expr` looks up the variables that braces have kept from Tcl.
    fn with_values(&mut self, text: &str) -> Result<String> {
        let mut inner = Script::new(text);
        let mut filled = String::new();
        while let Some(c) = inner.take_if(|_| true) {
            match c {
                '$' => filled += self.value_of(&inner.variable_name()?)?.text().unwrap_or("$"),
                _ => filled.push(c),
            }
        }
        Ok(filled)
    }

    fn braced(&mut self) -> Result<String> {
        let mut text = String::new();
        let mut open = 0;
        loop {
            let c = self.take('}')?;
            open += i32::from(c == '{') - i32::from(c == '}');
            match c {
                _ if open == 0 => return Ok(text[1..].to_owned()),
                '\\' => text.push(self.take('}')?),
                _ => text.push(c),
            }
        }
    }

    /// Brackets within a word are the index of a bus. A line's continuation is no word.
    fn plain(&mut self, depth: usize) -> Result<Option<Word>> {
        let is_quoted = self.take_if(|c| c == '"').is_some();
        let mut text = String::new();
        let mut open = 0;
        loop {
            let ends =
                |c: char| c.is_whitespace() || c == ';' || (c == ']' && open == 0 && depth > 0);
            let next = if is_quoted { Some(self.take('"')?) } else { self.take_if(|c| !ends(c)) };
            match next {
                None => break,
                Some('"') if is_quoted => break,
                Some('\\') => match self.take_if(|_| true) {
                    Some('\n') if !is_quoted => break,
                    escaped => text.extend(escaped),
                },
                Some('$') => {
                    let name = self.variable_name()?;
                    let is_last = self.rest.peek().is_none_or(|&c| ends(c));
                    match self.value_of(&name)? {
                        Word::Text(value) => text += value,
                        call if text.is_empty() && is_last && !is_quoted => {
                            return Ok(Some(call.clone()));
                        }
                        Word::Call(_) => {
                            return Err(Error::constraint(format!(
                                "variable `{name}` holds a `[…]`, and cannot be part of a word"
                            )));
                        }
                    }
                }
                Some(c) => {
                    open += i32::from(c == '[') - i32::from(c == ']');
                    text.push(c);
                }
            }
        }
        Ok(Some(text).filter(|text| is_quoted || !text.is_empty()).map(Word::Text))
    }

    fn variable_name(&mut self) -> Result<String> {
        if self.rest.peek() == Some(&'{') {
            return self.braced();
        }
        Ok(std::iter::from_fn(|| self.take_if(|c| c.is_alphanumeric() || c == '_')).collect())
    }

    fn value_of(&mut self, name: &str) -> Result<&Word> {
        let value = self.variables.get(name).ok_or_else(|| {
            Error::constraint(format!("variable `{name}` is not set"))
                .help("put a name that has a `$` in braces")
        })?;
        self.substituted_bytes += value.bytes();
        if self.substituted_bytes > limits::SDC_SUBSTITUTED_BYTES {
            let most = limits::SDC_SUBSTITUTED_BYTES >> 20;
            return Err(Error::constraint(format!(
                "the variables unfold to more than {most} MiB, which is the limit"
            )));
        }
        Ok(value)
    }
}

fn too_deep() -> Error {
    let most = limits::SDC_BRACKET_LEVELS;
    Error::constraint(format!("more than {most} brackets are open, which is the limit"))
}

impl Word {
    pub fn text(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            Self::Call(_) => None,
        }
    }

    fn bytes(&self) -> usize {
        match self {
            Self::Text(text) => text.len(),
            Self::Call(words) => words.iter().map(|word| word.bytes() + 1).sum(),
        }
    }

    fn levels(&self) -> usize {
        match self {
            Self::Text(_) => 0,
            Self::Call(words) => 1 + words.iter().map(Self::levels).max().unwrap_or(0),
        }
    }
}
