//! The timing of a routed design, from its pips and its physical pins.

use super::skew::HoldCheck;
use super::{ClockTiming, ClockTrees, DelayModel, Path, SwitchDelays, Timer};
use crate::design::{Design, NetId, Pin, Placement, Routing, Wiring};
use crate::device::fabric::{Fabric, SwitchClass, WireId};
use crate::device::{Picoseconds, Tile};

pub struct RoutedTiming {
    /// The clock that is furthest from its target comes first.
    pub clocks: Vec<RoutedClock>,
}

pub struct RoutedClock {
    pub timing: ClockTiming,
    /// The nets that carry it to its registers.
    pub nets: Vec<NetId>,
    pub critical_path: Path,
    /// The worst first.
    pub hold_violations: Vec<HoldCheck>,
}

impl RoutedTiming {
    /// In the same form, for a design that is only placed.
    pub fn estimated(design: &Design, placement: &Placement) -> Self {
        let timer = Timer::of_placement(design, placement);
        let clock = |(timing, critical_path): (ClockTiming, Path)| RoutedClock {
            timing,
            nets: vec![timing.clock],
            critical_path,
            hold_violations: Vec::new(),
        };
        let clocks = timer.clocks().zip(timer.critical_paths(design)).map(clock).collect();
        Self { clocks }
    }

    pub fn of(design: &Design, placement: &Placement, routing: &Routing) -> Self {
        let wiring = Wiring::of(design);
        let trees = ClockTrees::of(design, &wiring);
        let arrivals = WireArrivals::of(design, routing);
        let wire_delay = |pin: Pin| {
            let port = design.cells[pin.cell].port_name(pin.port);
            let wire = arrivals.fabric.port_wire(placement[pin.cell], port);
            wire.map_or(0.0, |wire| arrivals.at(wire, placement[pin.cell].tile))
        };

        let mut ideal = Timer::with_model(design, &wiring, DelayModel::Routed(&trees));
        ideal.update(|_, connection| wire_delay(connection.sink));
        let mut skewed = ideal.clone();
        skewed.set_clock_latencies(design, &trees, wire_delay);
        skewed.update(|connection, _| ideal.wire_delay(connection));

        let outcomes =
            |timer: &Timer| timer.clocks().zip(timer.critical_paths(design)).collect::<Vec<_>>();
        let mut clocks = Vec::new();
        for (without, with, mut hold_violations) in
            itertools::izip!(outcomes(&ideal), outcomes(&skewed), skewed.hold_violations(design))
        {
            // The tables do not say how early a clock can be, so skew never counts as a gain.
            let (timing, critical_path) =
                if with.0.period > without.0.period { with } else { without };
            hold_violations.sort_by(|a, b| a.slack.total_cmp(&b.slack));
            let nets = trees.nets_of(timing.clock).collect();
            clocks.push(RoutedClock { timing, nets, critical_path, hold_violations });
        }
        clocks.sort_by(|a, b| b.timing.period_ratio().total_cmp(&a.timing.period_ratio()));
        Self { clocks }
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
