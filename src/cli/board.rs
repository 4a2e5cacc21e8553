//! The flags that name a PCF, for its pins or for the chip in its comments.

use std::path::PathBuf;

use anyhow::Result;

use super::flags::DeviceFlags;
use super::terminal;
use crate::Constraints;
use crate::base::files;
use crate::constraints::Board;

#[derive(clap::Args)]
pub struct BoardFlags {
    /// Pins (set_io), clock targets (set_frequency), and the chip (`# device:` and `# package:`)
    #[arg(long, value_name = "FILE")]
    pcf: Option<PathBuf>,
    /// A PCF to fall back on: for its chip, and for its pins unless --pcf or another chip is named
    #[arg(long, value_name = "FILE")]
    board: Option<PathBuf>,
    /// Take only the chip from --board
    #[arg(long, conflicts_with = "pcf")]
    no_pcf: bool,
}

impl BoardFlags {
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.pcf.iter().chain(&self.board)
    }

    pub fn read(&self, device: &DeviceFlags) -> Result<Constraints> {
        let mut constraints = Constraints::default();
        if let Some(path) = &self.board {
            let (text, name) = (files::read_text(path)?, path.display().to_string());
            let board = Board::of(&text, &name);
            let wants_pins = self.pcf.is_none() && !self.no_pcf;
            match board.filter(|board| !device.agree_with(board)) {
                None if wants_pins => constraints.add_pcf(&text, &name)?,
                Some(board) if wants_pins => {
                    terminal::tell("warning", &format!("{board}, so its pins are not used"));
                    constraints.add_board(&text, &name);
                }
                _ => constraints.add_board(&text, &name),
            }
        }
        self.pcf.iter().try_for_each(|path| constraints.read_pcf(path))?;
        Ok(constraints)
    }

    /// The comments alone.
    pub fn read_chips(&self) -> Result<Constraints> {
        let mut constraints = Constraints::default();
        for path in self.board.iter().chain(&self.pcf) {
            constraints.add_board(&files::read_text(path)?, &path.display().to_string());
        }
        Ok(constraints)
    }
}
