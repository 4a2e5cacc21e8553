//! Static timing analysis for each clock, and the criticality weights that steer the placer by it.
//!
//! The [`TimingGraph`] has the delays of the cells and never changes. The caller of
//! [`Timer::update`] gives those of the wires.

mod cells;
mod clock_trees;
mod dsp;
mod graph;
mod paths;
mod routed;
mod skew;
mod switches;
#[cfg(test)]
mod tests;
mod weights;
mod wires;

pub use cells::{ArcTarget, CellTiming, DelayModel};
pub use clock_trees::ClockTrees;
pub use graph::{Connection, ConnectionId, TimingGraph};
pub use paths::{Hop, Path};
pub use routed::{RoutedClock, RoutedTiming};
pub use skew::HoldCheck;
pub use switches::SwitchDelays;
pub use weights::Criticality;
pub use wires::{DelayKey, TileKey, WireClass, WireDelays};

use std::sync::Arc;

use typed_index_collections::{TiSlice, TiVec};

use crate::design::{CellId, Design, NetId, Placement, Wiring};
use crate::device::Picoseconds;
use graph::{ClockGraph, NodeId};
use skew::Latency;

/// A value for each connection of a timing graph.
pub type PerConnection<T> = TiVec<ConnectionId, T>;

/// A timing graph, and its arrival times for the latest delays that it was given.
#[derive(Clone)]
pub struct Timer {
    graph: Arc<TimingGraph>,
    wire_delays: PerConnection<Picoseconds>,
    clocks: Vec<ClockState>,
}

#[derive(Clone, Default)]
struct ClockState {
    /// The delay of each edge, wire and cell together.
    delays: Vec<Picoseconds>,
    arrivals: TiVec<NodeId, Picoseconds>,
    period: Picoseconds,
    /// When the clock gets to the register of each startpoint and endpoint. It is empty without skew.
    latencies: TiVec<NodeId, Latency>,
}

#[derive(Clone, Copy, Debug)]
pub struct ClockTiming {
    pub clock: NetId,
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
        Self {
            wire_delays: graph.per_connection(0.0),
            clocks: vec![ClockState::default(); graph.clocks.len()],
            graph: Arc::new(graph),
        }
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

    pub fn graph(&self) -> &TimingGraph {
        &self.graph
    }

    pub fn update(&mut self, wire_delay: impl Fn(ConnectionId, &Connection) -> Picoseconds) {
        let connections = self.graph.connections.iter_enumerated();
        for (delay, (id, connection)) in self.wire_delays.iter_mut().zip(connections) {
            *delay = wire_delay(id, connection);
        }
        for (state, graph) in self.clocks.iter_mut().zip(&self.graph.clocks) {
            state.propagate(graph, &self.wire_delays);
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

    /// When each net leaves its driver, at the latest. It is zero off the timed paths.
    pub fn arrivals(&self, design: &Design) -> TiVec<NetId, Picoseconds> {
        let mut arrivals = design.per_net(0.0f32);
        for (state, graph) in self.clocks.iter().zip(&self.graph.clocks) {
            for edge in &graph.edges {
                let latest = &mut arrivals[self.graph.connections[edge.connection].net];
                *latest = latest.max(state.arrivals[edge.from]);
            }
        }
        arrivals
    }

    pub fn clocks(&self) -> impl Iterator<Item = ClockTiming> + '_ {
        self.graph.clocks.iter().zip(&self.clocks).map(|(graph, state)| ClockTiming {
            clock: graph.clock,
            period: state.period,
            target_mhz: graph.target_mhz,
            target_is_default: graph.target_is_default,
        })
    }

    /// The clock that is furthest from its target.
    pub fn worst_clock(&self) -> Option<ClockTiming> {
        self.clocks().max_by(|a, b| a.period_ratio().total_cmp(&b.period_ratio()))
    }

    pub fn worst_period_ratio(&self) -> f32 {
        self.worst_clock().map_or(0.0, |clock| clock.period_ratio())
    }

    /// For each connection, how much slower it can get before its clock is further from its target
    /// than the worst one is now. It is infinite off the timed paths.
    pub fn slacks(&self) -> PerConnection<Picoseconds> {
        self.slacks_at(self.worst_period_ratio())
    }

    /// For each connection, the least slack as a share of the period, with each clock at its Fmax.
    pub fn relative_slacks(&self) -> PerConnection<f32> {
        let mut slacks = self.graph.per_connection(f32::INFINITY);
        for (state, graph) in self.clocks.iter().zip(&self.graph.clocks) {
            let scale = 1.0 / state.period.max(1.0);
            state.visit_slacks(
                graph,
                |share| share * state.period,
                |connection, slack| {
                    slacks[connection] = slacks[connection].min(slack * scale);
                },
            );
        }
        slacks
    }

    fn slacks_at(&self, period_ratio: f32) -> PerConnection<Picoseconds> {
        let mut slacks = self.graph.per_connection(f32::INFINITY);
        for (state, graph) in self.clocks.iter().zip(&self.graph.clocks) {
            let deadline = |share: f32| share * period_ratio * 1e6 / graph.target_mhz;
            state.visit_slacks(graph, deadline, |connection, slack| {
                slacks[connection] = slacks[connection].min(slack);
            });
        }
        slacks
    }
}

impl ClockState {
    /// Gives `visit` the slack of each edge. `deadline` gets an endpoint's share of the period.
    fn visit_slacks(
        &self,
        graph: &ClockGraph,
        deadline: impl Fn(f32) -> Picoseconds,
        mut visit: impl FnMut(ConnectionId, Picoseconds),
    ) {
        let mut required = graph.per_node(f32::INFINITY);
        for end in &graph.endpoints {
            required[end.node] = deadline(end.share);
        }
        for (edge, delay) in graph.edges.iter().zip(&self.delays).rev() {
            let needed = required[edge.to] - delay;
            required[edge.from] = required[edge.from].min(needed);
            visit(edge.connection, needed - self.arrivals[edge.from]);
        }
    }

    fn propagate(&mut self, graph: &ClockGraph, wire_delays: &PerConnection<Picoseconds>) {
        self.delays.clear();
        self.delays
            .extend(graph.edges.iter().map(|edge| edge.delay + wire_delays[edge.connection]));
        self.arrivals.raw.clone_from(&graph.launches.raw);
        self.apply_skew(graph);
        for (edge, delay) in graph.edges.iter().zip(&self.delays) {
            let arrival = self.arrivals[edge.from] + delay;
            let latest = &mut self.arrivals[edge.to];
            *latest = if arrival > *latest { arrival } else { *latest };
        }
        let periods = graph.endpoints.iter().map(|end| self.arrivals[end.node] / end.share);
        self.period = periods.fold(0.0, f32::max);
    }
}
