//! The report as text.

use std::fmt;

use itertools::Itertools;

use super::{Attempt, Report};
use crate::base::text::printable;

struct Speed<'a> {
    clock: &'a str,
    mhz: f32,
    target_mhz: f32,
    target_is_default: bool,
    is_met: bool,
}

impl Report {
    /// Routed figures take the place of estimates.
    fn speeds(&self) -> Vec<Speed<'_>> {
        let estimated = self.clocks.iter().map(|clock| Speed {
            clock: clock.declared_name.as_ref().unwrap_or(&clock.name),
            mhz: clock.estimated_mhz,
            target_mhz: clock.target_mhz,
            target_is_default: clock.target_is_default,
            is_met: clock.estimated_mhz >= clock.target_mhz,
        });
        let Some(routing) = &self.routing else { return estimated.collect() };
        let routed = routing.clocks.iter().map(|clock| Speed {
            clock: &clock.name,
            mhz: clock.routed_mhz,
            target_mhz: clock.target_mhz,
            target_is_default: clock.target_is_default,
            is_met: clock.is_met,
        });
        routed.collect()
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let clock_label = |name: &str| format!("clock {}", printable(name));
        let speeds = self.speeds();
        let width = speeds
            .iter()
            .map(|speed| clock_label(speed.clock).chars().count())
            .fold(16, usize::max);
        write!(
            f,
            "{} on the {} ({})",
            printable(&self.design),
            self.device.to_uppercase(),
            self.package
        )?;
        if self.stand_ins.is_some() {
            f.write_str(", out of context")?;
        }
        for usage in &self.utilization {
            let label = usage.resource.plural();
            let percent = 100.0 * usage.used as f32 / usage.available as f32;
            write!(
                f,
                "\n  {label:width$} {:7} of {:<5} {percent:3.0}%",
                usage.used, usage.available
            )?;
        }
        let unit = if self.wirelength == 1 { "tile" } else { "tiles" };
        write!(f, "\n  {:width$} {:7} {unit}", "wirelength", self.wirelength)?;
        let congestion = self.congestion;
        write!(
            f,
            "\n  {:width$} {congestion:7.1} wires in each of the busiest tiles",
            "congestion"
        )?;
        let (nets, rest) = self.cuts.summary();
        write!(f, "\n  {:width$} {nets:7} {rest}", "fullest cut")?;
        for Speed { clock, mhz, target_mhz, target_is_default, is_met } in speeds {
            let label = clock_label(clock);
            let basis = if self.routing.is_some() { "routed" } else { "estimated" };
            let verb = if is_met { "meets" } else { "MISSES" };
            let whose = if target_is_default { "the default" } else { "its" };
            write!(
                f,
                "\n  {label:width$} {mhz:7.2} MHz {basis}, {verb} {whose} target of {target_mhz} MHz"
            )?;
        }
        let attempts = self.routing.as_ref().map_or(&[][..], |routing| &routing.attempts);
        if let Some(Attempt { effort, seed, .. }) = attempts.iter().find(|it| it.is_kept) {
            let flags = format!("--effort {effort} --seed {seed}");
            write!(
                f,
                "\n  {:width$} {:7} attempts; the best was {flags}",
                "closure",
                attempts.len()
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
