//! Reads an `.asc` file. icepack takes what is missing for zeros; here it is an error, since that
//! is how a file looks that was cut short.

use std::str::FromStr;

use super::{DIGITS_PER_WORD, WORDS_PER_LINE};
use crate::base::error::{Error, ErrorKind, Result, list_names};
use crate::base::text;
use crate::bitstream::binary::{DIES, Layout};
use crate::bitstream::{holds_ram, tiles};
use crate::design::Configuration;
use crate::device::fabric::{ExtraBit, Fabric, Pattern};
use crate::device::{Grid, Tile};

/// Drops comments, symbols and `.warmboot`. An error names the line, and leaves the file to the caller.
pub fn from_asc(text: &str) -> Result<Configuration> {
    let rest = text::lines(text, "the bitstream")?;
    let mut lines = Lines { rest, number: 1, in_comment: false };
    let fabric = read_device(&mut lines)?;
    let mut reader = Reader {
        lines,
        configuration: Configuration::blank(fabric),
        layout: Layout::of(fabric),
        is_read: Grid::new(fabric.die),
    };
    while let Some(statement) = reader.lines.next_statement()? {
        reader.read_statement(statement)?;
    }
    reader.finish()
}

struct Lines<I> {
    rest: I,
    /// Of the last line that was read.
    number: usize,
    /// A comment goes on until the next statement.
    in_comment: bool,
}

#[derive(Clone, Copy)]
struct Statement<'a> {
    keyword: &'a str,
    arguments: &'a str,
}

struct Reader<I> {
    lines: Lines<I>,
    configuration: Configuration,
    layout: Layout,
    is_read: Grid<bool>,
}

impl<'a, I: Iterator<Item = (usize, &'a str)>> Lines<I> {
    fn error(&self, fault: impl AsRef<str>) -> Error {
        let headline = format!("bad bitstream at line {}: {}", self.number, fault.as_ref());
        Error::new(ErrorKind::Bitstream, headline)
    }

    fn next_line(&mut self) -> Option<&'a str> {
        let (number, line) = self.rest.next()?;
        self.number = number;
        Some(line.trim_ascii())
    }

    /// The next one that is neither a comment nor a symbol.
    fn next_statement(&mut self) -> Result<Option<Statement<'a>>> {
        while let Some(line) = self.next_line() {
            // Most lines are these, so they are not split.
            if line.starts_with(".sym ") {
                self.in_comment = false;
            } else if line.starts_with('.') {
                let (keyword, arguments) = line.split_once([' ', '\t']).unwrap_or((line, ""));
                self.in_comment = keyword == ".comment";
                if !matches!(keyword, ".comment" | ".sym") {
                    return Ok(Some(Statement { keyword, arguments: arguments.trim_ascii() }));
                }
            } else if !line.is_empty() && !self.in_comment {
                return Err(self.error(format!("{} belongs to no section", quote(line))));
            }
        }
        Ok(None)
    }

    fn next_row(&mut self, digits: usize) -> Result<&'a [u8]> {
        let line = self.next_line().ok_or_else(|| self.error("the file ends within a section"))?;
        if line.is_empty() || line.starts_with('.') {
            return Err(self.error(format!("the section has fewer than {} rows", Pattern::ROWS)));
        }
        if line.len() != digits {
            return Err(self.error(format!("the row has a length of {}, not {digits}", line.len())));
        }
        Ok(line.as_bytes())
    }

    fn numbers<T: FromStr, const N: usize>(&self, statement: Statement) -> Result<[T; N]> {
        let Statement { keyword, arguments } = statement;
        let words = arguments.split_ascii_whitespace().take(N + 1);
        let numbers: Option<Vec<T>> = words.map(|word| word.parse().ok()).collect();
        numbers.and_then(|numbers| numbers.try_into().ok()).ok_or_else(|| {
            let keyword = quote(keyword);
            self.error(format!("{keyword} takes {N} small numbers, not {}", quote(arguments)))
        })
    }
}

fn read_device<'a>(
    lines: &mut Lines<impl Iterator<Item = (usize, &'a str)>>,
) -> Result<&'static Fabric> {
    let Some(Statement { keyword: ".device", arguments }) = lines.next_statement()? else {
        return Err(lines.error("the file does not start with `.device`"));
    };
    Fabric::named(arguments).ok_or_else(|| {
        let known = list_names(DIES.map(|(name, _)| name));
        lines
            .error(format!("{} is an unknown die", quote(arguments)))
            .note(format!("The dies are {known}."))
    })
}

impl<'a, I: Iterator<Item = (usize, &'a str)>> Reader<I> {
    fn read_statement(&mut self, statement: Statement) -> Result<()> {
        let Statement { keyword, arguments } = statement;
        match keyword {
            ".ram_data" => self.read_contents(statement),
            ".extra_bit" => self.read_extra_bit(statement),
            ".warmboot" if matches!(arguments, "enabled" | "disabled") => Ok(()),
            ".warmboot" => Err(self.lines.error("`.warmboot` takes `enabled` or `disabled`")),
            ".device" => Err(self.lines.error("there is a second `.device`")),
            _ => match keyword[1..].strip_suffix("_tile") {
                Some(kind) => self.read_tile(statement, kind),
                None => {
                    Err(self.lines.error(format!("{} is an unknown statement", quote(keyword))))
                }
            },
        }
    }

    fn tile_of(&self, statement: Statement) -> Result<(Tile, &'static Pattern)> {
        let fabric = self.configuration.fabric;
        let [x, y] = self.lines.numbers(statement)?;
        let tile = Tile { x, y };
        match fabric.try_tile(tile) {
            Some(wires) => Ok((tile, wires.pattern)),
            None => {
                Err(self.lines.error(format!("the {} die has no {}", fabric.name, title(tile))))
            }
        }
    }

    fn read_tile(&mut self, statement: Statement, kind: &str) -> Result<()> {
        let (tile, pattern) = self.tile_of(statement)?;
        if kind != pattern.kind {
            let fault = format!("{} is a `.{}_tile`", title(tile), pattern.kind);
            return Err(self.lines.error(format!("{fault}, not a {}", quote(statement.keyword))));
        }
        if self.is_read[tile] {
            return Err(self.lines.error(format!("{} is there twice", title(tile))));
        }
        self.is_read[tile] = true;
        for row in &mut self.configuration.tiles[tile] {
            let digits = self.lines.next_row(pattern.columns)?;
            *row = parse_row(digits).ok_or_else(|| self.lines.error("a bit is neither 0 nor 1"))?;
        }
        Ok(())
    }

    fn read_contents(&mut self, statement: Statement) -> Result<()> {
        let (tile, pattern) = self.tile_of(statement)?;
        if !holds_ram(pattern) {
            return Err(self.lines.error(format!("{} is not the lower one of a RAM", title(tile))));
        }
        if self.configuration.ram_contents.contains_key(&tile) {
            return Err(self.lines.error(format!("the RAM in {} is there twice", title(tile))));
        }
        let mut contents = [0; 256];
        for words in contents.chunks_mut(WORDS_PER_LINE) {
            let row = self.lines.next_row(WORDS_PER_LINE * DIGITS_PER_WORD)?;
            for (word, digits) in words.iter_mut().zip(row.rchunks(DIGITS_PER_WORD)) {
                let parsed = parse_word(digits);
                *word = parsed.ok_or_else(|| self.lines.error("a digit is not hexadecimal"))?;
            }
        }
        self.configuration.ram_contents.insert(tile, contents);
        Ok(())
    }

    fn read_extra_bit(&mut self, statement: Statement) -> Result<()> {
        let [bank, column, row]: [u16; 3] = self.lines.numbers(statement)?;
        let bit = u8::try_from(bank).ok().map(|bank| ExtraBit { bank, column, row });
        let Some(bit) = bit.filter(|&bit| self.layout.contains(bit)) else {
            return Err(self.lines.error("the extra bit is outside the configuration memory"));
        };
        // It would change the tile on the chip, unseen by whoever reads the tile here.
        if let Some(tile) = self.layout.owner(bit) {
            return Err(self.lines.error(format!("the extra bit belongs to {}", title(tile))));
        }
        self.configuration.extra_bits.insert(bit);
        Ok(())
    }

    fn finish(self) -> Result<Configuration> {
        match tiles(self.configuration.fabric).find(|&(tile, _)| !self.is_read[tile]) {
            Some((tile, _)) => {
                Err(self.lines.error(format!("the file ends without {}", title(tile))))
            }
            None => Ok(self.configuration),
        }
    }
}

/// The first digit is the lowest bit.
fn parse_row(digits: &[u8]) -> Option<u64> {
    // Without an early exit, this becomes vector instructions.
    let is_binary = digits.iter().fold(true, |so_far, digit| so_far & matches!(digit, b'0' | b'1'));
    is_binary.then(|| digits.iter().rev().fold(0, |row, digit| row << 1 | u64::from(digit & 1)))
}

fn parse_word(digits: &[u8]) -> Option<u16> {
    let append = |word: u16, &digit: &u8| Some(word << 4 | char::from(digit).to_digit(16)? as u16);
    digits.iter().try_fold(0, append)
}

fn title(tile: Tile) -> String {
    format!("tile X{}/Y{}", tile.x, tile.y)
}

/// The start of a piece of the file, which may be anything at all.
fn quote(piece: &str) -> String {
    const SHOWN: usize = 30;
    let start = text::printable(&piece.chars().take(SHOWN).collect::<String>());
    let is_cut = piece.chars().nth(SHOWN).is_some();
    format!("`{start}{}`", if is_cut { "…" } else { "" })
}
