//! `frazil build`.

use std::path::PathBuf;

use anyhow::Result;

use super::outputs::{self, bin_path, write_if};
use super::placing::{PlacingFlags, Task};
use super::sign_off::{ALLOW_FAIL, SignOffFlags, print_groups, print_leading_path};
use super::terminal::{self, Terminal};
use crate::flow::{self, out_of_context};
use crate::place::options::OnLoops;
use crate::{ErrorKind, Observer, Routed, Stage};

const EXAMPLES: &str = "Examples:
  frazil build top.v --pcf board.pcf
  frazil build top.v --up5k --package sg48 --pcf pins.pcf
  frazil build alu.v --hx8k --out-of-context";
const ALLOW_FAIL_OF_BLOCK: &str = "with --timing-allow-fail this is no error";

/// Place and route a design, and write its bitstream
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Build {
    /// Where to write the bitstream [default: NAME.bin]
    #[arg(short, long, visible_alias = "bin", value_name = "FILE", value_parser = bin_path)]
    output: Option<PathBuf>,
    /// Write the bitstream in IceStorm's text form too
    #[arg(long, value_name = "FILE")]
    asc: Option<PathBuf>,
    /// Write the routed netlist
    #[arg(long, value_name = "FILE")]
    write: Option<PathBuf>,
    /// Give the size and the speed of a block, whose ports get no pins; it has no bitstream
    #[arg(long, conflicts_with_all = ["output", "asc", "write"])]
    out_of_context: bool,
    #[command(flatten)]
    sign_off: SignOffFlags,
    #[command(flatten)]
    placing: PlacingFlags,
}

impl Build {
    pub fn run(self) -> Result<()> {
        let bin = outputs::or_named_after(&self.output, self.placing.first_input(), "bin");
        let bin = Some(bin).filter(|_| !self.out_of_context);
        let terminal = Terminal::new();
        let files = [&self.asc, &self.write, &bin].into_iter().flatten();
        let loops = OnLoops::refuse_unless(self.sign_off.ignore_loops);
        let mut task = self.placing.read(files, loops, &terminal)?;
        let routed = match self.out_of_context {
            true => build_out_of_context(&mut task, &terminal)?,
            false => build(&task, &terminal)?,
        };

        terminal.stage(Stage::Write);
        let timing = &routed.routing_report().timing;
        let way_out = if self.out_of_context { ALLOW_FAIL_OF_BLOCK } else { ALLOW_FAIL };
        let verdict = self.sign_off.judge_timing(timing, way_out);
        if verdict.is_ok() {
            outputs::write_bitstream(&routed, bin.as_deref(), self.asc.as_deref())?;
            write_if(&self.write, || routed.to_netlist().to_json())?;
        }
        // The reports are most wanted when the timing has failed.
        let mut report = routed.report().clone();
        report.stages = terminal.finish();
        self.placing.write_reports(routed.placed(), &report)?;
        terminal::print(report)?;
        print_groups(timing)?;
        print_leading_path(timing)?;
        // The process ends now, which is quicker than freeing these piece by piece.
        std::mem::forget((task, routed));
        let Some(bin) = bin else { return Ok(verdict?) };
        verdict.map_err(|error| error.note(format!("`{}` was not written.", bin.display())))?;
        outputs::announce(&bin)
    }
}

fn build(task: &Task, terminal: &Terminal) -> crate::Result<Routed> {
    flow::build_with(task.device, &task.options, terminal, |options, observer| {
        task.place(options, observer)
    })
}

fn build_out_of_context(task: &mut Task, terminal: &Terminal) -> crate::Result<Routed> {
    let stand_ins = task.take_out_of_context(terminal)?;
    let mut routed = build(task, terminal).map_err(|error| match error.kind() {
        ErrorKind::DoesNotFit => error
            .note(format!("That counts up to {stand_ins} logic cells that stand in for the ports."))
            .help("take a larger device, such as --hx8k"),
        _ => error,
    })?;
    out_of_context::leave_out_stand_ins(&mut routed);
    Ok(routed)
}
