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
        for clock in &routed.timing.clocks {
            let label = if clock.timing.is_met() { "Info" } else { failure };
            for line in view.frequency_lines(clock) {
                lines.push(printable(&format!("{label}: {line}")));
            }
        }
        lines.extend(view.delay_lines().iter().map(|line| Self::info(line)));
        let timing = &routed.routing_report().timing;
        if timing.times_more_than_clocks() {
            lines.extend(timing.group_table().lines().map(Self::info));
        }
        lines.extend(timing.warnings.iter().map(|it| printable(&format!("Warning: {it}"))));
        if let Some(worst) =
            timing.hold_violations.iter().find(|it| timing.groups[it.group].basis.binds())
        {
            let clock = timing.groups[worst.group].to.clock.as_deref().unwrap_or("<async>");
            lines.push(printable(&format!(
                "{failure}: Hold/min time violation for clock '{clock}': {} ns from {} to {}",
                worst.slack_ns, worst.from, worst.to
            )));
        }
        // nextpnr has no line for a miss between clocks or at the pins.
        if let Err(error) = timing.require_timing() {
            let explanation = format!("{failure}: {error}");
            lines.extend(explanation.lines().map(printable));
        }
        Self { lines, has_errors: !allows_failure && !timing.is_met }
    }

    /// The table of utilization has tabs, which scripts match.
    pub fn info(line: &str) -> String {
        format!("Info: {}", line.split('\t').map(printable).collect::<Vec<_>>().join("\t"))
    }

    pub fn text(&self) -> String {
        self.lines.iter().map(|line| format!("{line}\n")).collect()
    }
}
