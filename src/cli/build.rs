//! `frazil build`.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::outputs::{bin_path, write_if};
use super::placing::PlacingFlags;
use super::sign_off::{SignOffFlags, print_groups, print_leading_path};
use super::terminal::{self, Terminal};
use crate::base::files::has_extension;
use crate::{Observer, Stage, flow};

/// Place and route a design, and write its bitstream
#[derive(clap::Args)]
#[command(after_help = "Example:\n  frazil build top.v --up5k --package sg48 --pcf pins.pcf")]
pub struct Build {
    /// Where to write the bitstream [default: the first DESIGN's name with .bin, in this folder]
    #[arg(short, long, visible_alias = "bin", value_name = "FILE", value_parser = bin_path)]
    output: Option<PathBuf>,
    /// Write the bitstream in IceStorm's text form too
    #[arg(long, value_name = "FILE")]
    asc: Option<PathBuf>,
    /// Write the routed netlist
    #[arg(long, value_name = "FILE")]
    write: Option<PathBuf>,
    #[command(flatten)]
    sign_off: SignOffFlags,
    #[command(flatten)]
    placing: PlacingFlags,
}

impl Build {
    pub fn run(self) -> Result<()> {
        let bin = self.output.clone().unwrap_or_else(|| default_output(self.placing.first_input()));
        let terminal = Terminal::new();
        let task =
            self.placing.read(self.asc.iter().chain(&self.write).chain([&bin]), &terminal)?;
        task.device.prepare_fabric();
        let routed = flow::build_with(&task.options, &terminal, |options, observer| {
            let placed = task.place(options, observer)?;
            self.sign_off.judge_loops(&placed)?;
            Ok(placed)
        })?;

        terminal.stage(Stage::Write);
        let timing = &routed.routing_report().timing;
        let verdict = self.sign_off.judge_timing(timing);
        if verdict.is_ok() {
            routed.write_bin(&bin)?;
            if let Some(path) = &self.asc {
                routed.write_asc(path)?;
            }
        }
        write_if(&self.write, || routed.to_netlist().to_json())?;
        // The reports are most wanted when the timing has failed.
        let mut report = routed.report().clone();
        report.stages = terminal.finish();
        self.placing.write_reports(routed.placed(), &report)?;
        terminal::print(report)?;
        print_groups(timing)?;
        print_leading_path(timing)?;
        verdict.map_err(|error| error.note(format!("`{}` was not written.", bin.display())))?;
        // The process ends now, which is quicker than freeing these piece by piece.
        std::mem::forget((task, routed));
        terminal::print(format_args!("\nwrote {}", bin.display()))
    }
}

/// `top.bin` for `src/top.v` and for `top.json.gz`.
fn default_output(input: &Path) -> PathBuf {
    let name = Path::new(input.file_name().unwrap_or_default());
    let unzipped = if has_extension(name, "gz") { name.with_extension("") } else { name.into() };
    unzipped.with_extension("bin")
}
