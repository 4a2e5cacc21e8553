//! The report as text.

use std::fmt;

use itertools::Itertools;

use super::Report;
use crate::base::text::printable;

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let clock_label = |name: &str| format!("clock {}", printable(name));
        let width = self
            .clocks
            .iter()
            .map(|clock| clock_label(&clock.name).chars().count())
            .fold(16, usize::max);
        write!(
            f,
            "{} on the {} ({})",
            printable(&self.design),
            self.device.to_uppercase(),
            self.package
        )?;
        for usage in &self.utilization {
            let label = usage.resource.plural();
            let percent = 100.0 * usage.used as f32 / usage.available as f32;
            write!(
                f,
                "\n  {label:width$} {:7} of {:<5} {percent:3.0}%",
                usage.used, usage.available
            )?;
        }
        write!(f, "\n  {:width$} {:7} tiles", "wirelength", self.wirelength)?;
        let congestion = self.congestion;
        write!(
            f,
            "\n  {:width$} {congestion:7.1} wires in each of the busiest tiles",
            "congestion"
        )?;
        let (nets, rest) = self.cuts.summary();
        write!(f, "\n  {:width$} {nets:7} {rest}", "fullest cut")?;
        for clock in &self.clocks {
            let verb = if clock.estimated_mhz >= clock.target_mhz { "meets" } else { "MISSES" };
            let whose = if clock.target_is_default { "the default" } else { "its" };
            let label = clock_label(&clock.name);
            let mhz = clock.estimated_mhz;
            let target = clock.target_mhz;
            write!(
                f,
                "\n  {label:width$} {mhz:7.2} MHz estimated, {verb} {whose} target of {target} MHz"
            )?;
        }
        if !self.stages.is_empty() {
            let total: f32 = self.stages.iter().map(|stage| stage.seconds).sum();
            let parts = self
                .stages
                .iter()
                .map(|time| format!("{} {:.2}", time.stage, time.seconds))
                .join(", ");
            write!(f, "\n  {:width$} {total:7.2} s ({parts})", "time")?;
        }
        Ok(())
    }
}
