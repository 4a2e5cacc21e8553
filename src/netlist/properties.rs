//! Parameters and attributes, in the encodings of every Yosys version.

use compact_str::format_compact;

use super::Name;

/// A parameter or attribute as the file has it, so that it can be passed on unchanged.
///
/// Yosys writes a number as a string of bits, most significant first, and before version 0.9 as a
/// JSON integer. Text that looks like bits gets a trailing space.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Integer(i64),
    Text(Name),
}

impl Value {
    pub fn bits(value: u64, width: usize) -> Self {
        // Several times as fast as `format!`, which counts with some for each cell.
        let width = width.max(value.max(1).ilog2() as usize + 1);
        let digit = |at: usize| if at < 64 && value >> at & 1 == 1 { '1' } else { '0' };
        Self::Text((0..width).rev().map(digit).collect())
    }

    pub fn flag(set: bool) -> Self {
        Self::bits(set.into(), 1)
    }

    pub fn text(text: &str) -> Self {
        let padding = if is_bits(text.trim_end_matches(' ')) { " " } else { "" };
        Self::Text(format_compact!("{text}{padding}"))
    }

    /// The lowest 64 bits, with `x` and `z` as zero; `None` for text.
    pub fn as_number(&self) -> Option<u64> {
        match self {
            Self::Integer(number) => Some(*number as u64),
            Self::Text(bits) if is_bits(bits) => {
                Some(bits.bytes().fold(0, |number, bit| number << 1 | u64::from(bit == b'1')))
            }
            Self::Text(_) => None,
        }
    }

    /// Whether it is this text, which Yosys may have written as the bits of its characters.
    pub fn spells(&self, text: &str) -> bool {
        let bits: String = text.bytes().map(|byte| format!("{byte:08b}")).collect();
        let is_in_bits = |own: &str| own.trim_start_matches('0') == bits.trim_start_matches('0');
        self.as_text().is_some_and(|own| own == text || is_in_bits(own))
    }

    /// Its text, also where Yosys has written the bits of the characters.
    pub fn as_string(&self) -> Option<String> {
        let Self::Text(bits) = self else { return None };
        if !is_bits(bits) {
            return self.as_text().map(str::to_owned);
        }
        let byte =
            |bits: &[u8]| bits.iter().fold(0, |byte, &bit| byte << 1 | u8::from(bit == b'1'));
        let bytes = bits.as_bytes().rchunks(8).rev().map(byte).skip_while(|&byte| byte == 0);
        String::from_utf8(bytes.collect()).ok()
    }

    pub fn as_text(&self) -> Option<&str> {
        match self {
            Self::Text(text) if is_bits(text.trim_end_matches(' ')) => {
                Some(text.strip_suffix(' ').unwrap_or(text))
            }
            Self::Text(text) => Some(text),
            Self::Integer(_) => None,
        }
    }
}

fn is_bits(text: &str) -> bool {
    text.bytes().all(|bit| matches!(bit, b'0' | b'1' | b'x' | b'z'))
}

/// Named values, in the order of the file. There are too few for a map to pay.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Properties(pub(super) Vec<(Name, Value)>);

impl Properties {
    pub fn get(&self, name: &str) -> Option<&Value> {
        self.0.iter().find(|(key, _)| key == name).map(|(_, value)| value)
    }

    pub fn number(&self, name: &str) -> Option<u64> {
        self.get(name)?.as_number()
    }

    pub fn text(&self, name: &str) -> Option<&str> {
        self.get(name)?.as_text()
    }

    /// Whether a flag is on. `(* keep *)` and `(* keep = "true" *)` both are.
    pub fn is_set(&self, name: &str) -> bool {
        self.get(name).is_some_and(|value| match value.as_number() {
            Some(number) => number != 0,
            None => !matches!(value.as_text(), Some("0" | "false" | "FALSE" | "no")),
        })
    }

    pub fn set(&mut self, name: &str, value: Value) {
        match self.0.iter_mut().find(|(key, _)| key == name) {
            Some((_, old)) => *old = value,
            None => self.0.push((name.into(), value)),
        }
    }

    pub fn retain(&mut self, mut keep: impl FnMut(&str) -> bool) {
        self.0.retain(|(name, _)| keep(name));
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.0.iter().map(|(name, value)| (name.as_str(), value))
    }
}

impl<'a> FromIterator<(&'a str, Value)> for Properties {
    fn from_iter<I: IntoIterator<Item = (&'a str, Value)>>(pairs: I) -> Self {
        Self(pairs.into_iter().map(|(name, value)| (name.into(), value)).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_the_same_from_old_and_new_yosys() {
        assert_eq!(Value::Integer(0x6996).as_number(), Some(0x6996));
        assert_eq!(Value::Text("0110100110010110".into()).as_number(), Some(0x6996));
        assert_eq!(Value::Text("1x1z".into()).as_number(), Some(0b1010));
    }

    #[test]
    fn text_that_looks_like_bits_stays_text() {
        for text in ["10", "x ", "", "clk", "a b "] {
            let value = Value::text(text);
            assert_eq!((value.as_text(), value.as_number()), (Some(text), None));
        }
    }
}
