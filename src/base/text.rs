//! The one place where bytes become text, and text becomes lines.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits;

/// The encoding that a file's first bytes give away, unless it is plain UTF-8.
pub fn marked_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    // Every format here starts with ASCII, which has a zero beside each byte in UTF-16.
    match bytes {
        [1..=0x7f, 0, 1..=0x7f, 0, ..] => Some(UTF_16LE),
        [0, 1..=0x7f, 0, 1..=0x7f, ..] => Some(UTF_16BE),
        _ => Encoding::for_bom(bytes).map(|(encoding, _)| encoding),
    }
}

/// From UTF-8 or UTF-16. Other bytes (Latin-1 in a comment, say) become U+FFFD, which matches no name.
pub fn decode(bytes: Vec<u8>) -> String {
    match marked_encoding(&bytes) {
        Some(encoding) => encoding.decode_with_bom_removal(&bytes).0.into_owned(),
        None => String::from_utf8(bytes)
            .unwrap_or_else(|invalid| String::from_utf8_lossy(invalid.as_bytes()).into_owned()),
    }
}

/// For text that a caller of the library has decoded.
pub fn without_mark(text: &str) -> &str {
    text.trim_start_matches('\u{feff}')
}

/// The lines and their numbers, whether LF, CRLF or CR ends them. `file` names the text in an error.
pub fn lines<'a>(
    text: &'a str,
    file: &str,
) -> Result<impl Iterator<Item = (usize, &'a str)> + use<'a>> {
    let lines = without_mark(text).lines().flat_map(|line| line.split('\r'));
    if text.len() > limits::LINES && lines.clone().nth(limits::LINES).is_some() {
        let headline =
            format!("the file has more than {} lines, which is the limit", limits::LINES);
        return Err(Error::new(ErrorKind::File, headline).at(file));
    }
    Ok((1..).zip(lines))
}

/// A name without the characters that steer a terminal, or that XML forbids.
pub fn printable(name: &str) -> String {
    name.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), "\u{fffd}")
}

/// The same for a message, which keeps its line breaks.
pub fn printable_lines(message: &str) -> String {
    message.split('\n').map(printable).collect::<Vec<_>>().join("\n")
}

/// "1 net" or "2 nets", for a noun whose plural takes an `s`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| -> Vec<u8> {
            text.encode_utf16().flat_map(order).collect()
        };
        for text in ["# café\n", "\u{feff}# café\n"] {
            let forms = [text.into(), utf16(text, u16::to_le_bytes), utf16(text, u16::to_be_bytes)];
            assert_eq!(forms.map(decode), ["# café\n"; 3]);
        }
        assert_eq!(decode(b"# caf\xe9\na".to_vec()), "# caf\u{fffd}\na");
    }

    #[test]
    fn only_one_is_singular() {
        assert_eq!([0, 1, 21].map(|count| counted(count, "net")), ["0 nets", "1 net", "21 nets"]);
    }

    #[test]
    fn every_line_end_counts_once() {
        let lines: Vec<_> = lines("\u{feff}a\r\n\nb\rc", "test").unwrap().collect();
        assert_eq!(lines, [(1, "a"), (2, ""), (3, "b"), (4, "c")]);
    }
}
