//! How much time a path has, by its clocks and the exceptions that hold for it.

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::arcs::{Terminal, TerminalKind};
use super::exceptions::Ruling;
use crate::design::{Bond, Checks, ClockEdge, ClockId, Clocks, Cycles, TimingConstraints, Window};
use crate::device::Picoseconds;

/// The registers of a clock, or the pins whose delays are given against it, or the other pins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Domain {
    pub is_pins: bool,
    pub clock: Option<ClockId>,
}

/// What sets the time of a group of paths.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Basis {
    /// The edges of their clocks.
    Clocks,
    /// `set_max_delay` or `set_min_delay`.
    Limit,
    /// The edges of clocks that frazil has found to be related. A miss is only a warning.
    Inferred,
    /// Nothing, since the pins have no delays.
    NoPinDelay,
    /// Nothing, since the clocks have different sources.
    Unrelated,
    /// Nothing, because of `set_clock_groups`.
    Separated,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct GroupKey {
    pub from: Domain,
    pub to: Domain,
    pub basis: Basis,
}

/// One check of a path.
#[derive(Clone, Copy, Debug)]
pub struct Requirement {
    pub basis: Basis,
    /// From the launching edge to the capturing one. It is zero if no basis sets it.
    pub time: Picoseconds,
    pub uncertainty: Picoseconds,
    /// The clocks' own delays do not count.
    pub ignores_clocks: bool,
}

/// A check is `None` if the path is false for it, or if there is nothing to hold it against.
pub struct Requirements {
    pub setup: Option<Requirement>,
    pub hold: Option<Requirement>,
}

/// What two clock edges come to, before any exception.
#[derive(Clone, Copy)]
struct Pairing {
    bond: Bond,
    window: Window,
    uncertainty: [Picoseconds; 2],
}

pub struct Rules<'a> {
    clocks: &'a Clocks,
    constraints: &'a TimingConstraints,
    pairings: FxHashMap<[ClockEdge; 2], Pairing>,
}

/// What matters of a terminal once a path has left it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Side {
    pub edge: Option<ClockEdge>,
    pub is_pin: bool,
    /// A pin may have only its longest or only its shortest delay given.
    pub checks: Checks,
}

impl Side {
    pub fn of(terminal: &Terminal) -> Self {
        let checks = match terminal.kind {
            TerminalKind::Register(..) => Checks::BOTH,
            TerminalKind::Pin { max, min } => Checks { setup: max.is_some(), hold: min.is_some() },
        };
        Self { edge: terminal.edge, is_pin: terminal.is_pin(), checks }
    }

    pub fn domain(self) -> Domain {
        Domain { is_pins: self.is_pin, clock: self.edge.map(|edge| edge.clock) }
    }
}

impl Basis {
    /// A miss fails the design.
    pub fn binds(self) -> bool {
        matches!(self, Self::Clocks | Self::Limit)
    }

    /// There is a requirement, whether it binds or not.
    pub fn sets_time(self) -> bool {
        self.binds() || self == Self::Inferred
    }
}

impl GroupKey {
    /// The clock, if these are the paths that decide its Fmax.
    pub fn own_clock(self) -> Option<ClockId> {
        let is_own = self.from == self.to && !self.from.is_pins && self.basis == Basis::Clocks;
        self.from.clock.filter(|_| is_own)
    }
}

impl<'a> Rules<'a> {
    pub fn new(clocks: &'a Clocks, constraints: &'a TimingConstraints) -> Self {
        Self { clocks, constraints, pairings: FxHashMap::default() }
    }

    pub fn requirements(&mut self, from: Side, to: Side, ruling: &Ruling) -> Requirements {
        let pairing = from.edge.zip(to.edge).map(|(launch, capture)| self.pairing(launch, capture));
        let basis = match pairing.map(|it| it.bond) {
            None => Basis::NoPinDelay,
            Some(Bond::Certain) => Basis::Clocks,
            // The delay of a pin is the user's own word, so it counts for one step more.
            Some(Bond::Inferred) if from.is_pin || to.is_pin => Basis::Clocks,
            Some(Bond::Unrelated) if from.is_pin || to.is_pin => Basis::Inferred,
            Some(Bond::Inferred) => Basis::Inferred,
            Some(Bond::Unrelated) => Basis::Unrelated,
            Some(Bond::Separated) => Basis::Separated,
        };
        let window = pairing.filter(|_| basis.sets_time()).map(|it| stretched(it.window, ruling));
        let [setup_uncertainty, hold_uncertainty] = pairing.map_or([0.0; 2], |it| it.uncertainty);
        let by_clocks = |time: f64, uncertainty| Requirement {
            basis,
            time: time as f32,
            uncertainty,
            ignores_clocks: false,
        };
        let by_limit = |time, uncertainty, ignores_clocks| {
            let uncertainty = if ignores_clocks { 0.0 } else { uncertainty };
            let limit = Requirement { basis: Basis::Limit, time, uncertainty, ignores_clocks };
            (basis != Basis::Separated).then_some(limit)
        };

        let max_delay =
            ruling.max_delay.and_then(|(time, bare)| by_limit(time, setup_uncertainty, bare));
        let untimed = || by_clocks(0.0, 0.0);
        let setup = max_delay.unwrap_or_else(|| {
            window.map_or_else(untimed, |it| by_clocks(it.setup, setup_uncertainty))
        });
        let min_delay = ruling.min_delay.and_then(|time| by_limit(time, hold_uncertainty, false));
        let of_window =
            window.filter(|_| !setup.ignores_clocks && from.checks.hold && to.checks.hold);
        let hold = min_delay.or(of_window.map(|it| by_clocks(it.hold, hold_uncertainty)));
        let [is_false_for_setup, is_false_for_hold] = ruling.is_false;
        Requirements {
            setup: Some(setup)
                .filter(|_| from.checks.setup && to.checks.setup && !is_false_for_setup),
            hold: hold.filter(|_| !is_false_for_hold),
        }
    }

    fn pairing(&mut self, launch: ClockEdge, capture: ClockEdge) -> Pairing {
        let Self { clocks, constraints, .. } = *self;
        *self.pairings.entry([launch, capture]).or_insert_with(|| Pairing {
            bond: clocks.bond(launch.clock, capture.clock, constraints),
            window: clocks.window(launch, capture),
            uncertainty: constraints
                .uncertainty(&clocks[launch.clock].source, &clocks[capture.clock].source),
        })
    }
}

/// More cycles for setup move the hold check along, and cycles for hold move it back.
fn stretched(window: Window, ruling: &Ruling) -> Window {
    let time = |Cycles { count, of_launch }: Cycles, usual: i32| {
        let period = if of_launch { window.launch_period } else { window.capture_period };
        (f64::from(count) - f64::from(usual)) * period
    };
    let later = ruling.setup_cycles.map_or(0.0, |cycles| time(cycles, 1));
    let earlier = ruling.hold_cycles.map_or(0.0, |cycles| time(cycles, 0));
    Window { setup: window.setup + later, hold: window.hold + later - earlier, ..window }
}
