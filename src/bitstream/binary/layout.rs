//! Where the bits of tiles and RAMs lie in the banks.
//!
//! Each quarter of the die is a bank, counted from its own corner, so right and top tiles are mirrored.

use crate::bitstream::{rams, tiles};
use crate::design::Configuration;
use crate::device::Tile;
use crate::device::fabric::{ExtraBit, Fabric, Pattern};

pub const BANKS: usize = 4;
/// A row for each address.
pub const RAM_ROWS: usize = 256;
const RAM_WORD_BITS: usize = 16;
/// Towards the middle of the die, beyond the tiles.
const SPARE_COLUMNS: usize = 2;

/// A file does not name its die. The width and the height of its first bank give it away.
pub const DIES: [(&str, [usize; 2]); 5] = [
    ("384", [182, 80]),
    ("1k", [332, 144]),
    ("8k", [872, 272]),
    ("5k", [692, 336]),
    ("u4k", [692, 176]),
];

/// The IO tiles at the top and the bottom are spread over the width of their column.
const IO_COLUMNS: [usize; 18] =
    [23, 25, 26, 27, 16, 17, 18, 19, 20, 14, 32, 33, 34, 35, 36, 37, 4, 5];
const IO_ROWS: [usize; Pattern::ROWS] = [15, 14, 12, 13, 11, 10, 8, 9, 7, 6, 4, 5, 3, 2, 0, 1];

/// Bits as the file has them: row by row, with the highest bit of a byte first.
pub struct Bank {
    pub width: usize,
    pub height: usize,
    pub bytes: Vec<u8>,
}

pub struct Memory {
    pub cram: [Bank; BANKS],
    pub ram: [Bank; BANKS],
}

pub struct Layout {
    fabric: &'static Fabric,
    /// The first bit of each column of tiles from the side to the middle, and the end of the last.
    column_starts: Vec<usize>,
    /// The rows of tiles in the lower banks.
    lower_rows: usize,
}

/// A tile's bank, and the column and the row there for each of its own.
struct Frame {
    bank: usize,
    columns: Vec<usize>,
    rows: [usize; Pattern::ROWS],
}

impl Bank {
    fn new(width: usize, height: usize) -> Self {
        Self { width, height, bytes: vec![0; width * height / 8] }
    }

    /// `first` counts bits from the start of the bank. A row need not start with a byte.
    pub fn put_all(&mut self, first: usize, data: &[u8]) {
        if first.is_multiple_of(8) {
            return self.bytes[first / 8..][..data.len()].copy_from_slice(data);
        }
        for index in 0..8 * data.len() {
            self.put(first + index, bit_at(data, index));
        }
    }

    fn put(&mut self, index: usize, value: bool) {
        let mask = 0x80 >> (index % 8);
        let byte = &mut self.bytes[index / 8];
        *byte = if value { *byte | mask } else { *byte & !mask };
    }

    fn set(&mut self, column: usize, row: usize) {
        self.put(row * self.width + column, true);
    }

    /// Reads a bit and clears it.
    fn take(&mut self, column: usize, row: usize) -> bool {
        let index = row * self.width + column;
        let value = bit_at(&self.bytes, index);
        self.put(index, false);
        value
    }

    /// The column and the row of each bit that is set.
    fn ones(&self) -> impl Iterator<Item = (usize, usize)> {
        let used = self.bytes.iter().enumerate().filter(|&(_, &byte)| byte != 0);
        let indices = used.flat_map(|(byte, _)| 8 * byte..8 * byte + 8);
        let ones = indices.filter(|&index| bit_at(&self.bytes, index));
        ones.map(|index| (index % self.width, index / self.width))
    }

    /// The two bytes of a word, where the bank holds RAMs side by side.
    fn word(&mut self, slot: usize, address: usize) -> &mut [u8; 2] {
        let words_per_row = self.width / RAM_WORD_BITS;
        &mut self.bytes.as_chunks_mut().0[address * words_per_row + slot]
    }
}

fn bit_at(bytes: &[u8], index: usize) -> bool {
    bytes[index / 8] & 0x80 >> (index % 8) != 0
}

fn is_top(bank: usize) -> bool {
    bank & 1 != 0
}

fn is_right(bank: usize) -> bool {
    bank & 2 != 0
}

/// A position among `count`, from the other end if `is_mirrored`.
fn mirror(position: usize, count: usize, is_mirrored: bool) -> usize {
    if is_mirrored { count - 1 - position } else { position }
}

impl Layout {
    pub fn of(fabric: &'static Fabric) -> Self {
        const LOWER_ROWS_OF_5K: usize = 21;
        let mut column_starts = vec![0];
        let mut end = 0;
        for x in 0..fabric.die.width / 2 {
            end += fabric.tile(Tile { x, y: 1 }).pattern.columns;
            column_starts.push(end);
        }
        let half = usize::from(fabric.die.height / 2);
        let lower_rows = if fabric.name == "5k" { LOWER_ROWS_OF_5K } else { half };
        Self { fabric, column_starts, lower_rows }
    }

    pub fn blank(&self) -> Memory {
        let cram = |bank| Bank::new(self.width(), self.height(bank));
        let ram = |bank| {
            let count = rams(self.fabric).filter(|&tile| self.bank_of(tile) == bank).count();
            Bank::new(count * RAM_WORD_BITS, RAM_ROWS)
        };
        Memory { cram: std::array::from_fn(cram), ram: std::array::from_fn(ram) }
    }

    pub fn pack(&self, configuration: &Configuration) -> Memory {
        let mut memory = self.blank();
        for (tile, _) in tiles(self.fabric) {
            let frame = self.frame(tile);
            for (bits, row) in configuration.tiles[tile].into_iter().zip(frame.rows) {
                let columns = frame.columns.iter().enumerate();
                for (_, &column) in columns.filter(|(position, _)| bits >> position & 1 == 1) {
                    memory.cram[frame.bank].set(column, row);
                }
            }
        }
        for bit in &configuration.extra_bits {
            memory.cram[usize::from(bit.bank)].set(bit.column.into(), bit.row.into());
        }
        for (&tile, contents) in &configuration.ram_contents {
            let bank = &mut memory.ram[self.bank_of(tile)];
            for (address, word) in contents.iter().enumerate() {
                *bank.word(self.ram_slot(tile), address) = word.to_be_bytes();
            }
        }
        memory
    }

    pub fn unpack(&self, mut memory: Memory) -> Configuration {
        let mut configuration = Configuration::blank(self.fabric);
        for (tile, _) in tiles(self.fabric) {
            let frame = self.frame(tile);
            for (bits, row) in configuration.tiles[tile].iter_mut().zip(frame.rows) {
                for (position, &column) in frame.columns.iter().enumerate() {
                    *bits |= u64::from(memory.cram[frame.bank].take(column, row)) << position;
                }
            }
        }
        // The tiles have taken theirs.
        for (bank, bits) in (0..).zip(&memory.cram) {
            let extra = |(column, row)| ExtraBit { bank, column: column as u16, row: row as u16 };
            configuration.extra_bits.extend(bits.ones().map(extra));
        }
        for tile in rams(self.fabric) {
            let bank = &mut memory.ram[self.bank_of(tile)];
            let word = |address| u16::from_be_bytes(*bank.word(self.ram_slot(tile), address));
            let contents: [u16; RAM_ROWS] = std::array::from_fn(word);
            if contents != [0; RAM_ROWS] {
                configuration.ram_contents.insert(tile, contents);
            }
        }
        configuration
    }

    pub fn contains(&self, bit: ExtraBit) -> bool {
        let bank = usize::from(bit.bank);
        bank < BANKS
            && usize::from(bit.column) < self.width()
            && usize::from(bit.row) < self.height(bank)
    }

    /// The tile that has a bit, if any does. The memory must contain the bit.
    pub fn owner(&self, bit: ExtraBit) -> Option<Tile> {
        let die = self.fabric.die;
        let bank = usize::from(bit.bank);
        let column = usize::from(bit.column);
        let from_side = self.column_starts[1..].iter().position(|&end| column < end)?;
        let from_end = usize::from(bit.row) / Pattern::ROWS;
        let x = mirror(from_side, die.width.into(), is_right(bank)) as u8;
        let y = mirror(from_end, die.height.into(), is_top(bank)) as u8;
        let tile = Tile { x, y };
        self.fabric.try_tile(tile)?;
        self.frame(tile).columns.contains(&column).then_some(tile)
    }

    fn width(&self) -> usize {
        self.column_starts[self.column_starts.len() - 1] + SPARE_COLUMNS
    }

    fn height(&self, bank: usize) -> usize {
        let upper_rows = usize::from(self.fabric.die.height) - self.lower_rows;
        Pattern::ROWS * if is_top(bank) { upper_rows } else { self.lower_rows }
    }

    fn bank_of(&self, tile: Tile) -> usize {
        let is_right = tile.x >= self.fabric.die.width / 2;
        let is_top = usize::from(tile.y) >= self.lower_rows;
        2 * usize::from(is_right) + usize::from(is_top)
    }

    /// RAMs count from the bottom in every bank, and take two rows of tiles each.
    fn ram_slot(&self, tile: Tile) -> usize {
        let first_row = if is_top(self.bank_of(tile)) { self.lower_rows } else { 1 };
        (usize::from(tile.y) - first_row) / 2
    }

    fn frame(&self, tile: Tile) -> Frame {
        let die = self.fabric.die;
        let pattern = self.fabric.tile(tile).pattern;
        let bank = self.bank_of(tile);
        let from_side = mirror(tile.x.into(), die.width.into(), is_right(bank));
        let from_end = mirror(tile.y.into(), die.height.into(), is_top(bank));
        let start = self.column_starts[from_side];
        let width = self.column_starts[from_side + 1] - start;

        let is_spread = from_end == 0;
        // IO tiles on the left are mirrored like those on the right.
        let is_mirrored = is_right(bank) || (from_side == 0 && pattern.kind == "io");
        let column = |own: usize| {
            let position = if is_spread { IO_COLUMNS[own] } else { own };
            start + mirror(position, width, is_mirrored)
        };
        let row = |own: usize| match is_spread {
            true => IO_ROWS[own],
            false => from_end * Pattern::ROWS + mirror(own, Pattern::ROWS, is_top(bank)),
        };
        let columns = (0..pattern.columns).map(column).collect();
        Frame { bank, columns, rows: std::array::from_fn(row) }
    }
}
