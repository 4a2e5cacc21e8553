//! IceStorm's text format: a section of ones and zeros for each tile.

mod read;
mod write;

pub use read::from_asc;
pub use write::to_asc;

/// A line of `.ram_data` holds this many words, the last one first.
const WORDS_PER_LINE: usize = 16;
const DIGITS_PER_WORD: usize = 4;
