//! The flags that say what a routed design must satisfy before its bitstream is written.

use super::terminal;
use crate::report::require_no_loops;
use crate::{Placed, Result, TimingReport};

pub const ALLOW_FAIL: &str = "--timing-allow-fail writes the bitstream anyway";

#[derive(clap::Args)]
pub struct SignOffFlags {
    /// Write the bitstream even if a path is too slow or fails a hold check
    #[arg(long)]
    pub timing_allow_fail: bool,
    /// Route a design that has combinational loops
    #[arg(long)]
    pub ignore_loops: bool,
}

impl SignOffFlags {
    pub fn judge_loops(&self, placed: &Placed) -> Result<()> {
        if self.ignore_loops { Ok(()) } else { require_no_loops(&placed.report().loops) }
    }

    /// `way_out` tells of `--timing-allow-fail`.
    pub fn judge_timing(&self, report: &TimingReport, way_out: &str) -> Result<()> {
        for warning in &report.warnings {
            terminal::tell("warning", warning);
        }
        if !self.timing_allow_fail {
            return report.require_timing().map_err(|error| error.more_help(way_out));
        }
        if let Err(violation) = report.require_hold() {
            terminal::tell("warning", &violation.to_string());
        }
        Ok(())
    }
}

/// The table is left out where it would only repeat the frequencies of the clocks.
pub fn print_groups(report: &TimingReport) -> anyhow::Result<()> {
    match report.times_more_than_clocks() {
        true => terminal::print(format_args!("\n{}", report.group_table())),
        false => Ok(()),
    }
}

pub fn print_leading_path(report: &TimingReport) -> anyhow::Result<()> {
    let Some(path) = report.leading_path() else { return Ok(()) };
    terminal::print(format_args!("\n{}", report.path_table(path)))
}
