//! Whether the timing passes, and what to do if it does not.

use itertools::Itertools;

use super::{Basis, HoldViolation, PathEnd, PathGroup, TimingReport};
use crate::base::error::{Error, ErrorKind, Result, list_names};
use crate::base::limits;
use crate::design::TargetBasis;

const MAX_HAS_FAILED: &str =
    "--effort max has been tried, so add a register to the path, or lower the target";
const SHORTEN_THE_LOGIC: &str =
    "place with --effort max, which shortens logic too, or add a register, or lower the target";

/// `what` completes "too slow".
pub fn too_slow(what: &str) -> Error {
    Error::new(ErrorKind::Timing, format!("the design is too slow {what}"))
        .help("place with --effort max or another --seed, or lower the target")
}

pub fn hold_failure() -> Error {
    Error::new(
        ErrorKind::Timing,
        "the routed design has a hold violation, which no slower clock cures",
    )
}

impl TimingReport {
    /// An error if a path misses a requirement that binds, for setup or for hold.
    pub fn require_timing(&self) -> Result<()> {
        self.require_exceptions()?;
        self.require_setup()?;
        self.require_hold()
    }

    fn require_exceptions(&self) -> Result<()> {
        let Some(net) = &self.overflow else { return Ok(()) };
        let most = limits::OVERLAPPING_EXCEPTIONS;
        Err(Error::new(ErrorKind::Timing, format!("too many exceptions overlap at `{net}`"))
            .note(format!("Its paths are timed in more than {most} ways, which is the limit."))
            .help("merge exceptions that have the same effect, or use fewer `-through`"))
    }

    pub(crate) fn require_setup(&self) -> Result<()> {
        let is_missed = |group: &PathGroup| group.basis.binds() && !group.meets_setup;
        let missed = || self.groups.iter().filter(|group| is_missed(group));
        let clocks = list_names(missed().filter_map(PathGroup::own_clock));
        let of_clocks = (!clocks.is_empty()).then(|| format!("for {clocks}"));
        let others =
            missed().filter(|group| group.own_clock().is_none()).map(PathGroup::with_limit);
        let what = of_clocks.into_iter().chain(others.unique()).join(", and ");
        if what.is_empty() {
            return Ok(());
        }
        let mut error = too_slow(&what);
        if self.has_tried_max {
            error = error.help(MAX_HAS_FAILED);
        }
        let involved =
            missed().flat_map(|group| [&group.from.clock, &group.to.clock]).flatten().collect_vec();
        for clock in self
            .clocks
            .iter()
            .filter(|it| it.basis == TargetBasis::Derived && involved.contains(&&it.name))
        {
            let (name, mhz) = (&clock.name, clock.target_mhz);
            error = error
                .note(format!("The target of `{name}`, {mhz} MHz, is {}.", clock.target_origin));
        }
        let Some(worst) = self.paths.iter().find(|path| is_missed(&self.groups[path.group])) else {
            return Err(error);
        };
        let miss = -worst.slack_ns.unwrap_or(0.0);
        let group = &self.groups[worst.group];
        let (from, to) = (group.from.name(&worst.from), group.to.name(&worst.to));
        error = error
            .note(format!("The path from {from} to {to} is {miss:.3} ns late."))
            .note(format!("It has {}.", worst.composition()));
        if !worst.is_beyond_placement() {
            return Err(error);
        }
        Err(error
            .note("It would be late even if its wires took no time, so no other seed will do.")
            .help(if self.has_tried_max { MAX_HAS_FAILED } else { SHORTEN_THE_LOGIC }))
    }

    pub(crate) fn require_hold(&self) -> Result<()> {
        let binding = self.hold_violations.iter().find(|it| self.groups[it.group].basis.binds());
        let Some(HoldViolation { group, from, to, slack_ns }) = binding else { return Ok(()) };
        let group = &self.groups[*group];
        let (from, to) = (group.from.name(from), group.to.name(to));
        let error = hold_failure().note(format!(
            "Among the paths {}, the one from {from} to {to} is {} ns too fast.",
            group.in_words(),
            -slack_ns
        ));
        Err(if group.from.is_pins || group.to.is_pins {
            error.help(
                "check the `-min` delays of the pins, or take the signal on the other clock edge",
            )
        } else if *slack_ns < -LONGEST_SKEW_NS || group.basis == Basis::Limit {
            error
                .help("check `set_min_delay`; a multicycle path of N also needs `-hold` with N - 1")
        } else {
            error
                .note("The usual cause is a clock that is not on a global network.")
                .help("use fewer clocks, or another --seed")
        })
    }
}

/// A larger miss comes from a constraint.
const LONGEST_SKEW_NS: f32 = 3.0;

/// For a miss that does not fail the design.
pub fn warning(group: &PathGroup) -> Option<String> {
    let (check, slack) = match (group.basis, group.meets_setup, group.meets_hold) {
        (Basis::Inferred, false, _) => ("setup", group.slack_ns?),
        (Basis::Inferred, _, false) => ("hold", group.hold_slack_ns?),
        _ => return None,
    };
    let [from, to] = [&group.from, &group.to].map(|end| end.clock.as_deref().unwrap_or_default());
    let paths = format!("-from [get_clocks {{{from}}}] -to [get_clocks {{{to}}}]");
    Some(format!(
        "the paths {} miss {check} by {} ns, if the design relies on the relation of the two clocks; \
         to make that an error write `set_multicycle_path 1 {paths}`, and otherwise `set_false_path {paths}`",
        group.in_words(),
        -slack
    ))
}

impl PathEnd {
    fn name(&self, terminal: &str) -> String {
        format!("{}`{terminal}`", if self.is_pins { "port " } else { "" })
    }
}

impl PathGroup {
    fn with_limit(&self) -> String {
        self.in_words() + if self.basis == Basis::Limit { " for its `set_max_delay`" } else { "" }
    }

    pub(super) fn in_words(&self) -> String {
        let describe = |end: &PathEnd, pins: &str| match &end.clock {
            Some(clock) if end.is_pins => format!("the {pins} on `{clock}`"),
            Some(clock) => format!("`{clock}`"),
            None => format!("the {pins}"),
        };
        format!("from {} to {}", describe(&self.from, "inputs"), describe(&self.to, "outputs"))
    }
}
