//! Quotes lines of the user's Verilog.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use crate::base::files;
use crate::report::origins::Line;

/// A netlist may come from anyone, and must not get other files copied into a report.
const QUOTED_ENDINGS: [&str; 6] = ["v", "sv", "vh", "svh", "vhd", "vhdl"];
const MAX_SOURCE_BYTES: u64 = 50 << 20;
const MAX_QUOTE_CHARS: usize = 160;

/// The text of each line, where its file is in one of `folders`.
pub fn quote(lines: &[Line], folders: &[PathBuf]) -> Vec<Option<String>> {
    let mut texts: FxHashMap<&str, Vec<String>> = FxHashMap::default();
    let read = |file| folders.iter().find_map(|folder| read_source(&folder.join(file)));
    let mut quotes = Vec::with_capacity(lines.len());
    for line in lines {
        let text = texts.entry(line.file).or_insert_with(|| read(line.file).unwrap_or_default());
        let whole = text.get(line.number - 1);
        quotes.push(whole.map(|whole| whole.trim().chars().take(MAX_QUOTE_CHARS).collect()));
    }
    quotes
}

fn read_source(path: &Path) -> Option<Vec<String>> {
    let is_quoted = QUOTED_ENDINGS.iter().any(|ending| files::has_extension(path, ending));
    path.metadata().ok().filter(|it| is_quoted && it.is_file() && it.len() <= MAX_SOURCE_BYTES)?;
    Some(files::read_text(path).ok()?.lines().map(str::to_owned).collect())
}
