//! Static timing analysis of every path, and the criticality weights that steer the placer by it.
//!
//! The [`TimingGraph`] has the delays of the cells and the time that each path has, and never
//! changes. The caller of [`Timer::update`] gives the delays of the wires.

mod analysis;
mod arcs;
mod cells;
mod cones;
mod dsp;
mod exceptions;
mod graph;
mod hold;
mod latency;
mod loops;
mod paths;
mod requirements;
mod slacks;
mod switches;
#[cfg(test)]
mod tests;
mod weights;
mod wires;

pub use analysis::{Analysis, GroupTiming, OwnPaths};
pub use arcs::{Connection, ConnectionId};
pub use cells::{ArcTarget, CellTiming, DelayModel};
pub use graph::{GroupId, TimingGraph};
pub use hold::HoldCheck;
pub use latency::Skew;
pub use loops::loops;
pub use paths::{Hop, Passage, Path};
pub use requirements::{Basis, Domain, GroupKey};
pub use switches::SwitchDelays;
pub use weights::Criticality;
pub use wires::{DelayKey, TileKey, WireClass, WireDelays};

use std::sync::Arc;

use typed_index_collections::{TiSlice, TiVec};

use crate::design::{CellId, ClockId, Design, NetId, Pin, Placement, TargetBasis, Wiring};
use crate::device::Picoseconds;
use graph::{Cone, NodeId, Role};
use latency::{ClockArrivals, ConeLatencies};

/// A value for each connection of a timing graph.
pub type PerConnection<T> = TiVec<ConnectionId, T>;

/// A timing graph, and its arrival times for the latest delays that it was given.
#[derive(Clone)]
pub struct Timer {
    graph: Arc<TimingGraph>,
    wire_delays: PerConnection<Picoseconds>,
    cones: Vec<ConeState>,
    /// The shortest period that every path of each group meets.
    periods: TiVec<GroupId, Picoseconds>,
}

#[derive(Clone, Default)]
struct ConeState {
    latencies: Arc<ConeLatencies>,
    /// When each node's signal leaves a register or a pad, and minus infinity if it does not.
    launches: TiVec<NodeId, Picoseconds>,
    ends: Arc<[End]>,
    /// The delay of each edge, wire and cell together.
    delays: Vec<Picoseconds>,
    arrivals: TiVec<NodeId, Picoseconds>,
}

/// An endpoint, as the loops over all of them read it.
#[derive(Clone, Copy)]
struct End {
    node: NodeId,
    group: GroupId,
    share: f32,
    /// What the clocks and the world outside add to the arrival.
    offset: Picoseconds,
}

/// The paths from the registers of a clock to its registers.
#[derive(Clone, Copy, Debug)]
pub struct ClockTiming {
    pub id: ClockId,
    pub group: GroupId,
    /// The busiest of its nets.
    pub net: NetId,
    /// The shortest period that every path meets.
    pub period: Picoseconds,
    pub target_mhz: f32,
    pub target_is_default: bool,
}

impl ClockTiming {
    pub fn mhz(&self) -> f32 {
        1e6 / self.period
    }

    pub fn is_met(&self) -> bool {
        self.mhz() >= self.target_mhz
    }

    /// To two places. A miss is never rounded up to its target.
    pub fn rounded_mhz(&self) -> f32 {
        let nearest = (self.mhz() * 100.0).round() / 100.0;
        if self.is_met() || nearest < self.target_mhz { nearest } else { nearest - 0.01 }
    }

    /// The period over the target's. Above one, the target is missed.
    pub fn period_ratio(&self) -> f32 {
        self.target_mhz / self.mhz()
    }
}

impl Timer {
    pub fn new(design: &Design, wiring: &Wiring) -> Self {
        Self::with_model(design, wiring, DelayModel::Estimated)
    }

    pub fn with_model(design: &Design, wiring: &Wiring, model: DelayModel) -> Self {
        let graph = TimingGraph::new(design, wiring, model);
        let mut timer = Self {
            wire_delays: graph.per_connection(0.0),
            cones: vec![ConeState::default(); graph.cones.len()],
            periods: vec![0.0; graph.groups.len()].into(),
            graph: Arc::new(graph),
        };
        let guess = |pin| latency::guessed_wire_delay(design, wiring, pin);
        timer.set_clock_delays(design, &guess, Skew::Ignored);
        timer
    }

    /// Times a placement by the table of wire delays.
    pub fn of_placement(design: &Design, placement: &Placement) -> Self {
        let wires = WireDelays::new(design.device.delays());
        let tile_key = |cell: CellId| TileKey::of(placement[cell].tile);
        let mut timer = Self::new(design, &Wiring::of(design));
        timer.update(|_, connection| {
            let Connection { driver, sink, delay_key, .. } = *connection;
            wires.between(delay_key, tile_key(driver), tile_key(sink.cell))
        });
        timer
    }

    /// The same design with every connection through the fabric on the shortest wire that there is.
    pub fn at_the_limit(&self, design: &Design) -> Self {
        let local = design.device.delays().routed.local;
        let mut limit = self.clone();
        limit.update(|id, connection| match connection.delay_key.class() {
            WireClass::Data | WireClass::Control => local,
            _ => self.wire_delays[id],
        });
        limit
    }

    pub fn graph(&self) -> &TimingGraph {
        &self.graph
    }

    /// It takes effect with the next update. `wire_delay` is that from the driver of a pin's net.
    pub fn set_clock_delays(
        &mut self,
        design: &Design,
        wire_delay: &dyn Fn(Pin) -> Picoseconds,
        skew: Skew,
    ) {
        let arrivals = ClockArrivals::new(design, &self.graph.clocks, wire_delay, skew);
        for (state, cone) in self.cones.iter_mut().zip(&self.graph.cones) {
            state.set_latencies(cone, arrivals.in_cone(cone));
        }
    }

    pub fn update(&mut self, wire_delay: impl Fn(ConnectionId, &Connection) -> Picoseconds) {
        let connections = self.graph.connections.iter_enumerated();
        for (delay, (id, connection)) in self.wire_delays.iter_mut().zip(connections) {
            *delay = wire_delay(id, connection);
        }
        self.periods.raw.fill(f32::NEG_INFINITY);
        for (state, cone) in self.cones.iter_mut().zip(&self.graph.cones) {
            state.propagate(cone, &self.wire_delays);
            for end in state.ends.iter() {
                let needed = state.period_at(end);
                let period = &mut self.periods[end.group];
                *period = if needed > *period { needed } else { *period };
            }
        }
    }

    /// Times cells that are not on tiles yet.
    pub fn update_at(&mut self, wires: &WireDelays, positions: &TiSlice<CellId, [f32; 2]>) {
        self.update(|_, connection| {
            wires.continuous(connection.delay_key, connection.ends(positions))
        });
    }

    pub fn wire_delay(&self, connection: ConnectionId) -> Picoseconds {
        self.wire_delays[connection]
    }

    /// The clocks that have a path from a register to a register.
    pub fn clocks(&self) -> impl Iterator<Item = ClockTiming> + '_ {
        self.graph.groups.iter_enumerated().filter_map(|(group, it)| {
            let id = it.key.own_clock().filter(|_| it.period.is_some())?;
            let clock = &self.graph.clocks[id];
            Some(ClockTiming {
                id,
                group,
                net: clock.nets[0],
                period: self.periods[group].max(1.0),
                target_mhz: clock.target_mhz,
                target_is_default: clock.basis == TargetBasis::Default,
            })
        })
    }

    /// The clock that is furthest from its target.
    pub fn worst_clock(&self) -> Option<ClockTiming> {
        self.clocks().max_by(|a, b| a.period_ratio().total_cmp(&b.period_ratio()))
    }

    /// The period that a group needs, over the one that it has. Above one, it misses.
    fn period_ratio(&self, group: GroupId) -> Option<f32> {
        Some(self.periods[group].max(1.0) / self.graph.groups[group].period?)
    }

    /// That of the group that is furthest from what it must meet.
    pub fn worst_period_ratio(&self) -> f32 {
        let groups = self.graph.groups.iter_enumerated();
        let binding = groups.filter(|(_, group)| group.role == Role::Binding);
        binding.filter_map(|(id, _)| self.period_ratio(id)).fold(0.0, f32::max)
    }
}

impl ConeState {
    fn set_latencies(&mut self, cone: &Cone, latencies: ConeLatencies) {
        self.launches = cone.per_node(f32::NEG_INFINITY);
        for (start, latency) in cone.startpoints.iter().zip(&latencies.starts) {
            let time = latency + start.terminal.outside()[0] + start.delay;
            self.launches[start.node] = self.launches[start.node].max(time);
        }
        let ends = cone.endpoints.iter().zip(&latencies.ends).map(|(end, latency)| {
            let check = &end.check;
            let requirement = check.requirement;
            let is_timed = requirement.basis.sets_time();
            let lent = if is_timed { check.scaled_time() - requirement.time } else { 0.0 };
            let offset = check.terminal.outside()[0] + requirement.uncertainty + lent - latency;
            End { node: check.node, group: check.group, share: end.share, offset }
        });
        self.ends = ends.collect();
        self.latencies = Arc::new(latencies);
    }

    fn propagate(&mut self, cone: &Cone, wire_delays: &PerConnection<Picoseconds>) {
        self.delays.clear();
        self.delays.extend(cone.edges.iter().map(|edge| edge.delay + wire_delays[edge.connection]));
        self.arrivals.raw.clone_from(&self.launches.raw);
        for (edge, delay) in cone.edges.iter().zip(&self.delays) {
            let arrival = self.arrivals[edge.from] + delay;
            let latest = &mut self.arrivals[edge.to];
            *latest = if arrival > *latest { arrival } else { *latest };
        }
    }

    /// The period of its group that the paths to an endpoint need.
    #[inline(always)]
    fn period_at(&self, end: &End) -> Picoseconds {
        (self.arrivals[end.node] + end.offset) / end.share
    }
}
