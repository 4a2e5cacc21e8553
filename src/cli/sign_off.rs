//! The flags that say what a routed design must satisfy before its bitstream is written.

use super::terminal;
use crate::{Placed, Result, RoutingReport};

#[derive(clap::Args)]
pub struct SignOffFlags {
    /// Write the bitstream even if a clock misses its target or fails a hold check
    #[arg(long)]
    pub timing_allow_fail: bool,
    /// Route a design that has combinational loops
    #[arg(long)]
    pub ignore_loops: bool,
}

impl SignOffFlags {
    pub fn judge_loops(&self, placed: &Placed) -> Result<()> {
        if self.ignore_loops { Ok(()) } else { placed.report().require_no_loops() }
    }

    pub fn judge_timing(&self, report: &RoutingReport) -> Result<()> {
        if !self.timing_allow_fail {
            return report.require_timing();
        }
        if let Err(violation) = report.require_hold() {
            terminal::tell("warning", &violation.to_string());
        }
        Ok(())
    }
}
