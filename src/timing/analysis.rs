//! The timing of a whole design: from its pips and its physical pins, or else by the estimate.

use std::fmt;

use itertools::Itertools;

use super::graph::GroupId;
use super::hold::HoldCheck;
use super::paths::EndSlack;
use super::{ClockTiming, DelayModel, GroupKey, Path, Skew, SwitchDelays, Timer, TimingGraph};
use crate::design::{Design, NetId, Pin, Placement, Routing, Wiring};
use crate::device::fabric::{Fabric, SwitchClass, WireId};
use crate::device::{Picoseconds, Tile};
use crate::netlist::Name;

#[derive(Clone)]
pub struct Analysis {
    /// Each group has one of these two.
    skewed: Timer,
    ideal: Option<Timer>,
    /// The clock that is furthest from its target comes first.
    pub clocks: Vec<OwnPaths>,
    /// Those that must be met come first, and among them the worst.
    pub groups: Vec<GroupTiming>,
    /// The worst first. An estimate has none, since the router mends them.
    pub hold_violations: Vec<HoldCheck>,
}

/// The paths between the registers of one clock.
#[derive(Clone)]
pub struct OwnPaths {
    pub timing: ClockTiming,
    pub name: Name,
    /// The nets that carry it to its registers.
    pub nets: Vec<NetId>,
    pub critical_path: Path,
}

#[derive(Clone)]
pub struct GroupTiming {
    pub id: GroupId,
    pub key: GroupKey,
    /// The worst first.
    pub ends: Vec<EndSlack>,
    pub meets_setup: bool,
    pub hold_slack: Option<Picoseconds>,
}

impl Analysis {
    pub fn estimated(design: &Design, placement: &Placement) -> Self {
        Self::new(design, Timer::of_placement(design, placement), None)
    }

    pub fn routed(design: &Design, placement: &Placement, routing: &Routing) -> Self {
        let arrivals = WireArrivals::of(design, routing);
        let wire_delay = |pin: Pin| {
            let port = design.cells[pin.cell].port_name(pin.port);
            let wire = arrivals.fabric.port_wire(placement[pin.cell], port);
            wire.map_or(0.0, |wire| arrivals.at(wire, placement[pin.cell].tile))
        };
        let mut ideal = Timer::with_model(design, &Wiring::of(design), DelayModel::Routed);
        ideal.update(|_, connection| wire_delay(connection.sink));
        let mut skewed = ideal.clone();
        skewed.set_clock_delays(design, &wire_delay, Skew::Counted);
        skewed.update(|connection, _| ideal.wire_delay(connection));
        Self::new(design, skewed, Some(ideal))
    }

    fn new(design: &Design, skewed: Timer, ideal: Option<Timer>) -> Self {
        let hold = ideal.is_some().then(|| skewed.hold_timing(design));
        let mut analysis = Self {
            skewed,
            ideal,
            clocks: Vec::new(),
            groups: Vec::new(),
            hold_violations: Vec::new(),
        };
        let clock = |group| analysis.clock(design, group);
        let clocks = analysis.skewed.clocks().map(|timing| timing.group).map(clock);
        let ratio = |clock: &OwnPaths| clock.timing.period_ratio();
        let clocks = clocks.sorted_by(|a, b| ratio(b).total_cmp(&ratio(a))).collect_vec();

        let group = |id: GroupId| {
            let ends = analysis.timer_of(id).end_slacks(id);
            let key = analysis.graph().groups[id].key;
            let by_slack = !key.basis.sets_time() || ends.iter().all(|end| end.slack >= 0.0);
            let own = clocks.iter().find(|clock| clock.timing.group == id);
            let meets_setup = own.map_or(by_slack, |clock| clock.timing.is_met());
            let hold_slack =
                hold.as_ref().map(|it| it.least_slacks[id]).filter(|it| it.is_finite());
            GroupTiming { id, key, ends, meets_setup, hold_slack }
        };
        let rank = |group: &GroupTiming| {
            let slack = group.ends.first().map_or(f32::INFINITY, |end| end.slack);
            ((!group.key.basis.binds(), !group.key.basis.sets_time()), slack)
        };
        let groups = analysis.graph().groups.keys().map(group);
        let by_rank = |a: &_, b: &_| rank(a).partial_cmp(&rank(b)).expect("no time is NaN");
        analysis.groups = groups.sorted_by(by_rank).collect();
        analysis.clocks = clocks;
        analysis.hold_violations = hold.map(|it| it.violations).unwrap_or_default();
        analysis
    }

    pub fn graph(&self) -> &TimingGraph {
        self.skewed.graph()
    }

    /// The period that the worst of the binding groups needs, over the one that it has.
    pub fn worst_period_ratio(&self) -> f32 {
        let binding = self.groups.iter().filter(|group| group.key.basis.binds());
        binding
            .filter_map(|group| self.timer_of(group.id).period_ratio(group.id))
            .fold(0.0, f32::max)
    }

    /// Whether every group that binds does.
    pub fn meets_setup(&self) -> bool {
        self.groups.iter().all(|group| group.meets_setup || !group.key.basis.binds())
    }

    /// The same for hold.
    pub fn meets_hold(&self) -> bool {
        let binds = |check: &HoldCheck| self.graph().groups[check.group].key.basis.binds();
        !self.hold_violations.iter().any(binds)
    }

    pub fn is_routed(&self) -> bool {
        self.ideal.is_some()
    }

    /// The tables do not say how early a clock can be, so its skew is never a gain for its own paths.
    pub fn timer_of(&self, group: GroupId) -> &Timer {
        let is_own = self.graph().groups[group].key.own_clock().is_some();
        let is_slower = |ideal: &&Timer| ideal.periods[group] >= self.skewed.periods[group];
        self.ideal.as_ref().filter(|_| is_own).filter(is_slower).unwrap_or(&self.skewed)
    }

    /// The worst path to each of the group's endpoints, the worst first.
    pub fn paths(&self, design: &Design, group: &GroupTiming) -> impl Iterator<Item = Path> {
        group.ends.iter().map(|&end| self.timer_of(group.id).path_of(design, group.id, end))
    }

    fn clock(&self, design: &Design, group: GroupId) -> OwnPaths {
        let timer = self.timer_of(group);
        let timing = timer.clocks().find(|it| it.group == group).expect("both timers have it");
        let clock = &self.graph().clocks[timing.id];
        let critical_path = timer.critical_path(design, group).expect("a timed clock has a path");
        OwnPaths { timing, name: clock.name.clone(), nets: clock.nets.clone(), critical_path }
    }
}

impl fmt::Debug for Analysis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Analysis").finish_non_exhaustive()
    }
}

/// When the signal of its net gets onto each wire.
struct WireArrivals {
    fabric: &'static Fabric,
    switches: SwitchDelays,
    /// The switch that drives the wire, and the time before that switch.
    entries: Vec<Option<(SwitchClass, Tile, Picoseconds)>>,
}

impl WireArrivals {
    fn of(design: &Design, routing: &Routing) -> Self {
        let fabric = design.device.fabric();
        let switches = SwitchDelays::new(design.device.delays());
        let mut arrivals = Self { fabric, switches, entries: vec![None; fabric.wire_count()] };
        for &pip in routing.iter().flatten() {
            let (source, target) = fabric.ends(pip);
            let class = fabric.tile(pip.tile).pattern.switches[pip.switch].class;
            arrivals.entries[target.index()] =
                Some((class, pip.tile, arrivals.at(source, pip.tile)));
        }
        arrivals
    }

    fn at(&self, wire: WireId, tap: Tile) -> Picoseconds {
        let Some((class, tile, before)) = self.entries[wire.index()] else { return 0.0 };
        before + self.switches.between(class, tile, tap)
    }
}
