//! `frazil timing`.

use std::path::PathBuf;

use anyhow::Result;

use super::flags::{ConstraintFlags, DeviceFlags};
use super::outputs::{check_outputs, write_if};
use super::terminal::{self, Terminal};
use crate::base::{files, text};
use crate::flow::timed::Subject;
use crate::{Constraints, Error, Netlist, Observer, bitstream};

/// Time every path of a placement or a bitstream, and show the worst
#[derive(clap::Args)]
#[command(after_help = "Examples:
  frazil timing routed.json --to 'sum*' --paths 5
  frazil timing top.bin --hx8k --package ct256 --pcf pins.pcf --sdc top.sdc

The exit code is 1 if any path misses its requirement, whichever paths are shown.")]
pub struct Timing {
    /// A placed or routed netlist, by frazil or nextpnr, or anyone's .asc or .bin
    #[arg(value_name = "FILE")]
    input: PathBuf,
    /// Show only paths from this clock, port or register; `*` stands for any text
    #[arg(long, value_name = "NAME")]
    from: Vec<String>,
    /// Show only paths to this clock, port or register
    #[arg(long, value_name = "NAME")]
    to: Vec<String>,
    /// How many paths to show for each row of the table, each to another endpoint
    #[arg(long, value_name = "N", default_value_t = 1)]
    paths: usize,
    /// Write the same as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    #[command(flatten)]
    device: DeviceFlags,
    #[command(flatten)]
    constraints: ConstraintFlags,
}

impl Timing {
    pub fn run(self) -> Result<()> {
        check_outputs(self.constraints.files().chain([&self.input]), &self.report)?;
        let mut constraints = self.constraints.read(&self.device)?;
        constraints.select_paths(&self.from, &self.to);
        let terminal = Terminal::hushed();
        let subject = self.read(&constraints, &terminal)?;
        let has_unapplied = subject.has_unapplied();
        let report = subject.report(self.paths);
        write_if(&self.report, || report.to_json())?;
        terminal::print(&report)?;
        if report.paths.is_empty() && self.paths > 0 && !report.groups.is_empty() {
            terminal.warning("no timed path fits --from and --to");
        }
        for warning in report.missing_targets(&constraints).iter().chain(&report.warnings) {
            terminal.warning(warning);
        }
        report.require_timing()?;
        if has_unapplied && report.missing_targets(&constraints).is_some() {
            return Err(Error::constraint(
                "this is no sign-off: constraints were not applied, and a clock has no target",
            )
            .help("correct the names in the warnings; the ports of a .bin get theirs from --pcf")
            .into());
        }
        Ok(())
    }

    fn read(&self, constraints: &Constraints, terminal: &Terminal) -> Result<Subject> {
        let in_file = |error: Error| error.at(self.input.display());
        let bytes = files::read(&self.input)?;
        if bitstream::is_bitstream(&bytes) && !files::has_extension(&self.input, "json") {
            let bits = bitstream::read(&bytes).map_err(in_file)?;
            let device = self.device.resolve_for_die(bits.fabric.name, constraints, terminal)?;
            return Ok(Subject::of_bits(&bits, device, constraints, terminal).map_err(in_file)?);
        }
        let netlist = Netlist::from_json(&text::decode(bytes), None).map_err(in_file)?;
        if !netlist.is_placed() {
            let error =
                Error::netlist("this netlist is not placed, so its paths have no length yet");
            return Err(in_file(
                error.help("give the output of `frazil place`, or that of `frazil build --write`"),
            )
            .into());
        }
        let device = self.device.resolve(&netlist, constraints, terminal)?;
        Ok(Subject::of_netlist(netlist, device, constraints, terminal).map_err(in_file)?)
    }
}
