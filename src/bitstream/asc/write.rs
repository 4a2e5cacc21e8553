//! Writes an `.asc` file.

use super::{DIGITS_PER_WORD, WORDS_PER_LINE};
use crate::bitstream::tiles;
use crate::design::{Configuration, RamContents};
use crate::device::fabric::WireId;

/// icetime reads each line into a buffer of fixed size, and nobody reads a longer name.
const MAX_NAME_LENGTH: usize = 1000;

pub fn to_asc(configuration: &Configuration) -> String {
    let fabric = configuration.fabric;
    let mut text = Vec::with_capacity(size_estimate(configuration));
    text.extend(b".comment from frazil\n.device ");
    text.extend(fabric.name.as_bytes());
    text.push(b'\n');
    for (tile, pattern) in tiles(fabric) {
        write_header(&mut text, &[&pattern.kind, "_tile"], &[tile.x.into(), tile.y.into()]);
        for row in configuration.tiles[tile] {
            text.extend((0..pattern.columns).map(|column| b'0' + (row >> column & 1) as u8));
            text.push(b'\n');
        }
    }
    for (tile, contents) in &configuration.ram_contents {
        write_header(&mut text, &["ram_data"], &[tile.x.into(), tile.y.into()]);
        write_contents(&mut text, contents);
    }
    for bit in &configuration.extra_bits {
        let place = [bit.bank.into(), bit.column.into(), bit.row.into()];
        write_header(&mut text, &["extra_bit"], &place);
    }
    for (name, wires) in configuration.symbols.iter().filter(|(name, _)| !name.is_empty()) {
        write_symbol(&mut text, name, wires);
    }
    String::from_utf8(text).expect("all of it is ASCII")
}

/// A little too much, so that megabytes need not be moved.
fn size_estimate(configuration: &Configuration) -> usize {
    const PER_SECTION: usize = 1100;
    const PER_SYMBOL: usize = ".sym 100000 \n".len();
    let sections = configuration.fabric.die.bounds().area() + configuration.ram_contents.len();
    let symbols = configuration.symbols.iter();
    let symbols =
        symbols.map(|(name, wires)| (PER_SYMBOL + name.len().min(MAX_NAME_LENGTH)) * wires.len());
    PER_SECTION * sections + symbols.sum::<usize>()
}

fn write_header(text: &mut Vec<u8>, keyword: &[&str], numbers: &[usize]) {
    text.push(b'.');
    text.extend(keyword.iter().flat_map(|part| part.bytes()));
    for &number in numbers {
        text.push(b' ');
        write_number(text, number);
    }
    text.push(b'\n');
}

/// Several times as fast as `write!`, which counts with a line for each wire.
fn write_number(text: &mut Vec<u8>, number: usize) {
    if number >= 10 {
        write_number(text, number / 10);
    }
    text.push(b'0' + (number % 10) as u8);
}

fn write_contents(text: &mut Vec<u8>, contents: &RamContents) {
    for line in contents.chunks(WORDS_PER_LINE) {
        for word in line.iter().rev() {
            let digits = (0..DIGITS_PER_WORD).rev().map(|digit| word >> (4 * digit) & 0xf);
            text.extend(digits.map(|digit| b"0123456789abcdef"[usize::from(digit)]));
        }
        text.push(b'\n');
    }
}

fn write_symbol(text: &mut Vec<u8>, name: &str, wires: &[WireId]) {
    // The tools split at white space, read in any encoding, and put names between quotes.
    let is_safe = |byte: u8| byte.is_ascii_graphic() && byte != b'"' && byte != b'\\';
    let bytes = name.bytes().take(MAX_NAME_LENGTH);
    let name: Vec<u8> = bytes.map(|byte| if is_safe(byte) { byte } else { b'_' }).collect();
    for wire in wires {
        text.extend(b".sym ");
        write_number(text, wire.index());
        text.push(b' ');
        text.extend(&name);
        text.push(b'\n');
    }
}
