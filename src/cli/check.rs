//! `frazil check`.

use std::path::PathBuf;

use anyhow::Result;

use super::flags::{ConstraintFlags, DeviceFlags};
use super::outputs::check_outputs;
use super::reports::ReportFlags;
use super::terminal::{self, Terminal};
use crate::Netlist;

/// Verify a placement by frazil or nextpnr, and measure its wirelength and timing
#[derive(clap::Args)]
#[command(after_help = "Example:\n  frazil check placed.json --pcf pins.pcf")]
pub struct Check {
    /// The placed netlist, which records its own device
    #[arg(value_name = "PLACED.json")]
    placed: PathBuf,
    /// Show the nets and the wires across each cut of the die
    #[arg(long)]
    cuts: bool,
    #[command(flatten)]
    device: DeviceFlags,
    #[command(flatten)]
    constraints: ConstraintFlags,
    #[command(flatten)]
    reports: ReportFlags,
}

impl Check {
    pub fn run(self) -> Result<()> {
        check_outputs(self.constraints.files().chain([&self.placed]), self.reports.files())?;
        let constraints = self.constraints.read(&self.device)?;
        let netlist = Netlist::read(&self.placed, None)?;
        let terminal = Terminal::new();
        let device = self.device.resolve(&netlist, &constraints, &terminal)?;
        let placed = crate::check(netlist, device, &constraints, &terminal)
            .map_err(|error| error.at(self.placed.display()))?;
        self.reports.write(&self.placed, &placed, placed.report())?;
        let report = placed.report();
        terminal::print(format_args!("The placement is legal.\n\n{report}"))?;
        if self.cuts { terminal::print(format_args!("\n{}", report.cuts)) } else { Ok(()) }
    }
}
