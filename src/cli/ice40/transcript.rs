//! What nextpnr would print of a routed design.

use crate::base::text::printable;
use crate::{Routed, Stage, StageTime};

pub struct Transcript {
    pub lines: Vec<String>,
    pub has_errors: bool,
}

impl Transcript {
    /// With `allows_failure`, a failed check is a warning.
    pub fn of(routed: &Routed, allows_failure: bool) -> Self {
        let view = routed.placed().nextpnr_view(&routed.timing);
        let is_routing = |time: &&StageTime| time.stage == Stage::Route;
        let seconds: f32 =
            routed.report().stages.iter().filter(is_routing).map(|time| time.seconds).sum();
        let mut notes = view.utilization_lines();
        notes.extend(["Routing..".to_owned(), "Routing complete.".to_owned()]);
        notes.push(format!("Router1 time {seconds:.2}s"));
        notes.extend(routed.timing.clocks.iter().flat_map(|clock| view.path_lines(clock)));
        let mut lines: Vec<String> = notes.iter().map(|note| Self::info(note)).collect();

        let failure = if allows_failure { "Warning" } else { "ERROR" };
        let report = routed.routing_report();
        for (clock, named) in routed.timing.clocks.iter().zip(&report.clocks) {
            let label = if clock.timing.is_met() { "Info" } else { failure };
            for line in view.frequency_lines(clock) {
                lines.push(printable(&format!("{label}: {line}")));
            }
            if let Some(worst) = named.hold_violations.first() {
                lines.push(printable(&format!(
                    "{failure}: Hold/min time violation for clock '{}': {} ns from {} to {}",
                    named.name, worst.slack_ns, worst.from, worst.to
                )));
            }
        }
        Self { lines, has_errors: !allows_failure && report.require_timing().is_err() }
    }

    /// The table of utilization has tabs, which scripts match.
    pub fn info(line: &str) -> String {
        format!("Info: {}", line.split('\t').map(printable).collect::<Vec<_>>().join("\t"))
    }

    pub fn text(&self) -> String {
        self.lines.iter().map(|line| format!("{line}\n")).collect()
    }
}
