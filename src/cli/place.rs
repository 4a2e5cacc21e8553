//! `frazil place`.

use std::path::PathBuf;

use anyhow::Result;

use super::placing::PlacingFlags;
use super::terminal::{self, Terminal};
use crate::base::error::list_names;
use crate::{Observer, Stage};

/// Pack and place a design
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  frazil place top.json --up5k --package sg48 --pcf pins.pcf -o placed.json"
)]
pub struct Place {
    /// Where to write the placed netlist
    #[arg(short, long, value_name = "PLACED.json")]
    output: PathBuf,
    /// Do not warn of combinational loops
    #[arg(long)]
    ignore_loops: bool,
    #[command(flatten)]
    placing: PlacingFlags,
}

impl Place {
    pub fn run(self) -> Result<()> {
        let terminal = Terminal::new();
        let task = self.placing.read([&self.output], &terminal)?;
        let placed = task.place(&task.options, &terminal)?;
        let mut report = placed.report().clone();
        if !report.loops.is_empty() && !self.ignore_loops {
            let nets = list_names(&report.loops);
            terminal.warning(&format!("the combinational loops through {nets} are not timed"));
        }

        terminal.stage(Stage::Write);
        placed.write(&self.output)?;
        report.stages = terminal.finish();
        self.placing.write_reports(&placed, &report)?;
        // The process ends now, which is quicker than freeing these piece by piece.
        std::mem::forget((task, placed));
        terminal::print(report)
    }
}
