//! The timing of a design as users read it: each group of paths, the worst paths, and what is left out.

mod names;
mod paths;
mod text;
mod untimed;
mod verdict;

use serde::Serialize;

pub use paths::{PathStep, TimedPath};
pub use verdict::{hold_failure, too_slow};

use crate::constraints::{Constraints, DEFAULT_MHZ};
use crate::design::{Design, Placement, TargetBasis, Wiring};
use crate::device::Picoseconds;
use crate::report::origins::Origins;
use crate::timing::{Analysis, Basis, GroupTiming, HoldCheck};
use names::Names;

/// How each group of paths stands against its requirement. It prints as tables.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct TimingReport {
    /// The version of the JSON form.
    format_version: u32,
    /// Without routes the delays are estimates, and hold is not checked.
    pub is_routed: bool,
    /// Every requirement that binds is met, for setup and for hold.
    pub is_met: bool,
    /// Each clock comes after the one that it is derived from.
    pub clocks: Vec<TimedClock>,
    /// Those that bind come first, and among them the one with the least slack.
    pub groups: Vec<PathGroup>,
    /// The worst paths of each group, in the order of the groups.
    pub paths: Vec<TimedPath>,
    /// Paths that are too fast at any frequency, the worst first.
    pub hold_violations: Vec<HoldViolation>,
    /// About misses between clocks whose relation frazil has only inferred.
    pub warnings: Vec<String>,
    /// What is not timed, and why.
    pub untimed: Vec<String>,
    /// A net at which so many exceptions overlap that they were dropped.
    #[serde(skip)]
    overflow: Option<String>,
    /// More effort is then no remedy for a miss.
    #[serde(skip)]
    pub(crate) has_tried_max: bool,
}

/// A clock, and its target.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct TimedClock {
    /// Its name in the user's constraint, or else that of its net.
    pub name: String,
    /// The frequency that it is timed against.
    pub target_mhz: f32,
    /// Where that comes from, as in "given in pins.pcf:4".
    pub target_origin: String,
    /// The highest frequency at which the paths between its registers work, if there are any.
    pub max_mhz: Option<f32>,
    #[serde(skip)]
    basis: TargetBasis,
}

/// The paths from one clock or set of pins to another, as far as one rule holds for them.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PathGroup {
    /// Where they start.
    pub from: PathEnd,
    /// Where they end.
    pub to: PathEnd,
    /// What sets their time.
    pub basis: Basis,
    /// The inputs of registers and the pins that they end at.
    pub endpoints: usize,
    /// The time that the worst path has.
    pub requirement_ns: Option<f32>,
    /// The time that it takes, with clock skew, uncertainty and the delays outside the chip.
    pub worst_ns: Option<f32>,
    /// The difference of those two.
    pub slack_ns: Option<f32>,
    /// The sum over the endpoints that miss.
    pub total_negative_slack_ns: f32,
    /// The least slack of its hold checks.
    pub hold_slack_ns: Option<f32>,
    /// No path is too slow.
    pub meets_setup: bool,
    /// No path is too fast.
    pub meets_hold: bool,
}

/// The registers of a clock, or pins.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PathEnd {
    /// For pins, this is the clock that their delays are given against.
    pub clock: Option<String>,
    /// They are pins.
    pub is_pins: bool,
}

/// A path whose data changes before the register at its end has taken the old value.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct HoldViolation {
    /// An index into [`TimingReport::groups`].
    pub group: usize,
    /// The register or port at its start.
    pub from: String,
    /// The register or port at its end.
    pub to: String,
    /// By how much it is too fast, as a negative number.
    pub slack_ns: f32,
}

fn nanoseconds(time: Picoseconds) -> f32 {
    // Adding zero drops the sign of a zero.
    time.round() / 1000.0 + 0.0
}

/// A miss is never rounded up to zero.
fn slack_ns(slack: Picoseconds) -> f32 {
    nanoseconds(if slack < 0.0 { slack.floor() } else { slack })
}

impl PathGroup {
    /// The clock, if these are the paths that decide its highest frequency.
    fn own_clock(&self) -> Option<&str> {
        let is_own = self.from == self.to && !self.from.is_pins && self.basis == Basis::Clocks;
        self.from.clock.as_deref().filter(|_| is_own)
    }

    fn new(names: &Names, analysis: &Analysis, group: &GroupTiming) -> Self {
        let worst = analysis.paths(names.design, group).next();
        let requirement = worst.as_ref().and_then(|path| path.requirement);
        let misses = group.ends.iter().filter(|end| requirement.is_some() && end.slack < 0.0);
        let slack = group.ends.first().filter(|_| requirement.is_some()).map(|end| end.slack);
        Self {
            from: names.of_domain(group.key.from),
            to: names.of_domain(group.key.to),
            basis: group.key.basis,
            endpoints: group.ends.len(),
            requirement_ns: requirement.map(nanoseconds),
            worst_ns: worst.map(|path| nanoseconds(path.length())),
            slack_ns: slack.map(slack_ns),
            total_negative_slack_ns: slack_ns(misses.map(|end| end.slack).sum()),
            hold_slack_ns: group.hold_slack.map(slack_ns),
            meets_setup: group.meets_setup,
            meets_hold: group.hold_slack.is_none_or(|slack| slack >= 0.0),
        }
    }
}

impl TimingReport {
    /// It has the worst path of each group.
    pub(crate) fn new(design: &Design, placement: &Placement, analysis: &Analysis) -> Self {
        Self::with_paths(design, placement, analysis, analysis, 1)
    }

    /// It has `count` paths of each group that `selected` has.
    pub(crate) fn with_paths(
        design: &Design,
        placement: &Placement,
        analysis: &Analysis,
        selected: &Analysis,
        count: usize,
    ) -> Self {
        let graph = analysis.graph();
        let wiring = &Wiring::of(design);
        let origins = Origins::of(design, wiring);
        let names = &Names { design, placement, clocks: &graph.clocks, origins };
        let index_of =
            |key| analysis.groups.iter().position(|it| it.key == key).expect("it is listed");
        let mut paths = Vec::new();
        for group in &selected.groups {
            let worst = selected.paths(design, group).zip(&group.ends).take(count);
            paths.extend(
                worst.map(|(path, end)| {
                    TimedPath::new(names, index_of(group.key), &path, end.slack)
                }),
            );
        }
        paths.sort_by_key(|path| path.group);
        let violation = |check: &HoldCheck| HoldViolation {
            group: index_of(graph.groups[check.group].key),
            from: names.of_terminal(check.launch),
            to: names.of_terminal(check.capture),
            slack_ns: slack_ns(check.slack),
        };
        let mut report = Self {
            format_version: 1,
            is_routed: analysis.is_routed(),
            is_met: true,
            clocks: clocks_of(analysis),
            groups: analysis.groups.iter().map(|it| PathGroup::new(names, analysis, it)).collect(),
            paths,
            hold_violations: analysis.hold_violations.iter().map(violation).collect(),
            warnings: Vec::new(),
            untimed: Vec::new(),
            overflow: graph.overflow.map(|net| design.user_name(net).to_owned()),
            has_tried_max: false,
        };
        report.is_met = report.require_timing().is_ok();
        report.warnings = report.groups.iter().filter_map(verdict::warning).collect();
        report.untimed = untimed::list(names, wiring, graph, &report.groups);
        report
    }

    /// Points out the clocks that are left at nextpnr's default target.
    pub(crate) fn missing_targets(&self, constraints: &Constraints) -> Option<String> {
        let is_left = |clock: &&TimedClock| {
            clock.basis == TargetBasis::Default
                && clock.target_mhz == DEFAULT_MHZ
                && clock.max_mhz.is_some()
        };
        super::describe_defaults(self.clocks.iter().filter(is_left).map(|it| &it.name), constraints)
    }

    /// The report as JSON.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("all keys are strings") + "\n"
    }
}

fn clocks_of(analysis: &Analysis) -> Vec<TimedClock> {
    let clocks = &analysis.graph().clocks;
    let known = clocks.iter().filter(|(_, clock)| !clock.is_inside_pll());
    let timed = known.map(|(id, clock)| {
        let own = analysis.clocks.iter().find(|it| it.timing.id == id);
        TimedClock {
            name: clock.name.to_string(),
            target_mhz: clock.target_mhz,
            target_origin: clocks.describe_target(id),
            max_mhz: own.map(|it| it.timing.rounded_mhz()),
            basis: clock.basis.clone(),
        }
    });
    timed.collect()
}
