//! The timing report as text.

use std::fmt::{self, Write};

use itertools::Itertools;

use super::{Basis, PathEnd, PathGroup, PathStep, TimedPath, TimingReport};
use crate::base::text::{counted, printable};

/// More hold violations than this are only counted.
const SHOWN_VIOLATIONS: usize = 5;

fn time(ns: Option<f32>) -> String {
    // A miss of a few picoseconds must not read as zero.
    let digits = if ns.is_some_and(|ns| (-0.005..0.0).contains(&ns)) { 3 } else { 2 };
    ns.map_or_else(|| "-".to_owned(), |ns| format!("{ns:.digits$}"))
}

/// Yosys names a net of its own after its neighbours, of which only the first means anything.
fn shortened(name: &str) -> String {
    printable(
        &name.split_once("_SB_").map_or(name.to_owned(), |(stem, _)| format!("logic near {stem}")),
    )
}

impl PathEnd {
    fn label(&self, pins: &str) -> String {
        match self.clock.as_deref().map(printable) {
            Some(clock) if self.is_pins => format!("{pins} on {clock}"),
            Some(clock) => clock,
            None => pins.to_owned(),
        }
    }
}

impl PathGroup {
    pub(crate) const HEADINGS: [&str; 8] =
        ["from", "to", "required", "worst", "slack", "TNS", "hold slack", "verdict"];

    pub(crate) fn cells(&self) -> [String; 8] {
        [
            self.from.label("inputs"),
            self.to.label("outputs"),
            time(self.requirement_ns),
            time(self.worst_ns),
            time(self.slack_ns),
            time(self.slack_ns.map(|_| self.total_negative_slack_ns)),
            time(self.hold_slack_ns),
            self.verdict().to_owned(),
        ]
    }

    fn verdict(&self) -> &'static str {
        match (self.basis, self.meets_setup && self.meets_hold) {
            (Basis::Clocks, true) => "met",
            (Basis::Clocks, false) => "MISSED",
            (Basis::Limit, true) => "limit met",
            (Basis::Limit, false) => "limit MISSED",
            (Basis::Inferred, true) => "met, as inferred",
            (Basis::Inferred, false) => "missed, as inferred",
            (Basis::NoPinDelay | Basis::Unrelated | Basis::Separated, _) => "not timed",
        }
    }
}

impl TimedPath {
    pub(super) fn composition(&self) -> String {
        let mut inside = format!("{} of logic", counted(self.logic_levels, "level"));
        if self.carry_cells > 0 {
            let carries = counted(self.carry_cells, "carry cell");
            let verb = if self.carry_cells == 1 { "takes" } else { "take" };
            inside += &format!(", and {carries} that {verb} {:.2} ns", self.carry_ns);
        }
        let mut text =
            format!("{:.2} ns of logic ({inside}), {:.2} ns of wire", self.logic_ns, self.wire_ns);
        let others = [
            (self.skew_ns, "of clock delay"),
            (self.outside_ns, "outside the chip"),
            (self.uncertainty_ns, "of uncertainty"),
        ];
        for (ns, what) in others.into_iter().filter(|(ns, _)| ns.abs() >= 0.005) {
            text += &format!(", {ns:.2} ns {what}");
        }
        text
    }

    /// The carry cells that follow each other share a row.
    fn rows(&self) -> impl Iterator<Item = PathStep> {
        self.steps.chunk_by(|a, b| a.kind == "carry" && b.kind == "carry").map(|steps| PathStep {
            wire_ns: steps.iter().map(|step| step.wire_ns).sum(),
            logic_ns: steps.iter().map(|step| step.logic_ns).sum(),
            cell: match steps.len() {
                1 => steps[0].kind.to_owned(),
                count => format!("{count} carries"),
            },
            ..steps[0].clone()
        })
    }
}

impl TimingReport {
    /// The path that a build shows: the worst that must be met.
    pub(crate) fn leading_path(&self) -> Option<&TimedPath> {
        let binding = || self.paths.iter().filter(|path| self.groups[path.group].basis.binds());
        let share_left = |path: &&TimedPath| {
            path.slack_ns
                .zip(path.requirement_ns)
                .map_or(1.0, |(slack, has)| slack / has.max(0.001))
        };
        binding().min_by(|a, b| share_left(a).total_cmp(&share_left(b)))
    }

    pub(crate) fn path_table(&self, path: &TimedPath) -> String {
        let group = &self.groups[path.group];
        let mut text = match group.own_clock() {
            Some(clock) if path.slack_ns == group.slack_ns => {
                format!("critical path of {}", printable(clock))
            }
            _ => {
                format!("path from {} to {}", group.from.label("inputs"), group.to.label("outputs"))
            }
        };
        if path.slack_ns.is_some() {
            text +=
                &format!(": slack {} ns of {} ns", time(path.slack_ns), time(path.requirement_ns));
        }
        text += &format!("\n  {}", path.composition());
        text += &format!("\n   wire  logic  total  {:14} {:11} from", "to site", "through");
        let mut total = 0.0;
        for PathStep { net, source, cell, site, wire_ns, logic_ns, .. } in path.rows() {
            total += wire_ns + logic_ns;
            let name = shortened(net.as_deref().unwrap_or(&path.from));
            let _ = write!(
                text,
                "\n  {wire_ns:5.2}  {logic_ns:5.2}  {total:5.2}  {site:14} {cell:11} {name}"
            );
            text.extend(source.map(|source| format!("  ({})", printable(&source))));
        }
        text + &format!("\n  ends at {}", printable(&path.to))
    }

    pub(crate) fn group_table(&self) -> String {
        let rows = self.groups.iter().map(PathGroup::cells);
        let rows = std::iter::once(PathGroup::HEADINGS.map(String::from)).chain(rows).collect_vec();
        let width =
            |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
        let line = |row: &[String; 8]| {
            let aligned = row.iter().enumerate().map(|(column, cell)| match column {
                0 | 1 => format!("  {cell:0$}", width(column)),
                7 => format!("  {cell}"),
                _ => format!("  {cell:>0$}", width(column)),
            });
            aligned.collect::<String>()
        };
        let basis = if self.is_routed { "routed" } else { "estimated, without hold" };
        format!("paths, in ns, {basis}\n{}", rows.iter().map(line).join("\n"))
    }

    /// Whether it says more than the frequency of each clock does.
    pub(crate) fn times_more_than_clocks(&self) -> bool {
        let is_timed = |group: &&PathGroup| group.slack_ns.or(group.hold_slack_ns).is_some();
        self.groups.iter().filter(is_timed).any(|group| group.own_clock().is_none())
    }
}

impl fmt::Display for TimingReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for clock in &self.clocks {
            let reach =
                clock.max_mhz.map_or(String::new(), |mhz| format!("reaches {mhz:.2} MHz; "));
            let (name, origin) = (printable(&clock.name), printable(&clock.target_origin));
            writeln!(f, "clock {name}: {reach}its target of {} MHz is {origin}", clock.target_mhz)?;
        }
        if !self.clocks.is_empty() {
            writeln!(f)?;
        }
        write!(f, "{}", self.group_table())?;
        for path in &self.paths {
            write!(f, "\n\n{}", self.path_table(path))?;
        }
        if !self.hold_violations.is_empty() {
            write!(f, "\n\n{}", counted(self.hold_violations.len(), "hold violation"))?;
        }
        for violation in self.hold_violations.iter().take(SHOWN_VIOLATIONS) {
            let [from, to] = [&violation.from, &violation.to].map(|name| printable(name));
            write!(f, "\n  {} ns from {from} to {to}", time(Some(violation.slack_ns)))?;
        }
        if !self.untimed.is_empty() {
            write!(f, "\n\nnot timed")?;
        }
        self.untimed.iter().try_for_each(|line| write!(f, "\n  {}", printable(line)))
    }
}
