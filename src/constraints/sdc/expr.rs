//! The arithmetic of Tcl's `expr`. As there, whole numbers divide to a whole number.

use std::fmt;

use crate::base::error::{Error, Result};
use crate::base::limits;

#[derive(Clone, Copy)]
struct Number {
    value: f64,
    is_whole: bool,
}

/// `None` if it has more than numbers, `+ - * /`, parentheses and a few functions.
pub fn evaluate(text: &str) -> Result<Option<String>> {
    // An `expr` within an `expr` only groups.
    let plain = text.replace("[expr", "(").replace('{', "(").replace([']', '}'], ")");
    let mut parser = Parser { rest: &plain, depth: 0 };
    let Some(number) = parser.sum().filter(|_| parser.rest.trim().is_empty()) else {
        return Ok(None);
    };
    if !number.value.is_finite() {
        return Err(Error::constraint(format!("`{text}` divides by zero, or is too large")));
    }
    Ok(Some(number.to_string()))
}

struct Parser<'a> {
    rest: &'a str,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn take(&mut self, choices: &[char]) -> Option<char> {
        let rest = self.rest.trim_start();
        let first = rest.chars().next().filter(|first| choices.contains(first))?;
        self.rest = &rest[1..];
        Some(first)
    }

    fn sum(&mut self) -> Option<Number> {
        let mut total = self.product()?;
        while let Some(operator) = self.take(&['+', '-']) {
            total = total.combined(operator, self.product()?);
        }
        Some(total)
    }

    fn product(&mut self) -> Option<Number> {
        let mut total = self.signed()?;
        while let Some(operator) = self.take(&['*', '/']) {
            total = total.combined(operator, self.signed()?);
        }
        Some(total)
    }

    fn signed(&mut self) -> Option<Number> {
        let signs = std::iter::from_fn(|| self.take(&['+', '-']));
        let sign: f64 = signs.map(|sign| if sign == '-' { -1.0 } else { 1.0 }).product();
        let word = self.word();
        let number = match self.take(&['(']) {
            Some(_) => call(word, &self.arguments()?)?,
            None => Number::parse(word)?,
        };
        Some(Number { value: sign * number.value, ..number })
    }

    /// A number or the name of a function. The sign of an exponent is part of it.
    fn word(&mut self) -> &'a str {
        let rest = self.rest.trim_start();
        let is_inside = |&(at, c): &(usize, char)| {
            let is_of_exponent = matches!(c, '+' | '-') && rest[..at].ends_with(['e', 'E']);
            c.is_ascii_alphanumeric() || c == '.' || is_of_exponent
        };
        let (word, rest) = rest.split_at(rest.char_indices().take_while(is_inside).count());
        self.rest = rest;
        word
    }

    fn arguments(&mut self) -> Option<Vec<Number>> {
        if self.depth == limits::SDC_BRACKET_LEVELS {
            return None;
        }
        self.depth += 1;
        let mut arguments = vec![self.sum()?];
        while self.take(&[',', ')'])? == ',' {
            arguments.push(self.sum()?);
        }
        self.depth -= 1;
        Some(arguments)
    }
}

fn call(function: &str, arguments: &[Number]) -> Option<Number> {
    let by_value = |a: &Number, b: &Number| a.value.total_cmp(&b.value);
    let (value, is_whole) = match (function, arguments) {
        ("min", _) => return arguments.iter().copied().min_by(by_value),
        ("max", _) => return arguments.iter().copied().max_by(by_value),
        ("", [only]) => (only.value, only.is_whole),
        ("abs", [only]) => (only.value.abs(), only.is_whole),
        ("double", [only]) => (only.value, false),
        ("floor", [only]) => (only.value.floor(), false),
        ("ceil", [only]) => (only.value.ceil(), false),
        ("int", [only]) => (only.value.trunc(), true),
        ("round", [only]) => (only.value.round(), true),
        _ => return None,
    };
    Some(Number { value, is_whole })
}

impl Number {
    fn parse(word: &str) -> Option<Self> {
        let value = word.parse().ok().filter(|value: &f64| value.is_finite())?;
        Some(Self { value, is_whole: word.bytes().all(|byte| byte.is_ascii_digit()) })
    }

    fn combined(self, operator: char, other: Self) -> Self {
        let is_whole = self.is_whole && other.is_whole;
        let value = match operator {
            '+' => self.value + other.value,
            '-' => self.value - other.value,
            '*' => self.value * other.value,
            _ if is_whole => (self.value / other.value).floor(),
            _ => self.value / other.value,
        };
        Self { value, is_whole }
    }
}

/// A number that is not whole keeps its point, for the next `expr` to see.
impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_whole { write!(f, "{}", self.value) } else { write!(f, "{:?}", self.value) }
    }
}
