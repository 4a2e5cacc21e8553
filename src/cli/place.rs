//! `frazil place`.

use std::path::PathBuf;

use anyhow::Result;

use super::placing::PlacingFlags;
use super::terminal::{self, Terminal};
use crate::cli::outputs;
use crate::place::options::OnLoops;
use crate::{Observer, Stage};

/// Pack and place a design
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  frazil place top.json --up5k --package sg48 --pcf pins.pcf -o placed.json"
)]
pub struct Place {
    /// Where to write the placed netlist [default: NAME.placed.json]
    #[arg(short, long, value_name = "PLACED.json")]
    output: Option<PathBuf>,
    /// Do not warn of combinational loops
    #[arg(long)]
    ignore_loops: bool,
    #[command(flatten)]
    placing: PlacingFlags,
}

impl Place {
    pub fn run(self) -> Result<()> {
        let output =
            outputs::or_named_after(&self.output, self.placing.first_input(), "placed.json");
        let terminal = Terminal::new();
        let loops = if self.ignore_loops { OnLoops::GoOn } else { OnLoops::Warn };
        let task = self.placing.read([&output], loops, &terminal)?;
        let placed = task.place(&task.options, &terminal)?;
        let mut report = placed.report().clone();

        terminal.stage(Stage::Write);
        outputs::write(&output, placed.netlist().to_json().as_bytes())?;
        report.stages = terminal.finish();
        self.placing.write_reports(&placed, &report)?;
        // The process ends now, which is quicker than freeing these piece by piece.
        std::mem::forget((task, placed));
        terminal::print(report)?;
        outputs::announce(&output)
    }
}
