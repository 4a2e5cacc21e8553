//! Static timing analysis for each clock, and the weights that steer the placer by it.

mod cells;
mod dsp;
mod graph;
mod paths;
mod shortcuts;
#[cfg(test)]
mod tests;
mod weights;
mod wires;

pub use cells::{CellTiming, Onward};
pub use graph::{Connection, TimingGraph};
pub use paths::{Hop, Path};
pub use shortcuts::{CASCADE_PIN, Shortcuts};
pub use wires::{Course, Route, Spot, WireDelays};

use graph::ClockGraph;

use typed_index_collections::TiVec;

use crate::design::{CellId, Design, NetId, Port, Wiring};
use crate::device::Picoseconds;

/// A timing graph, and its state for the latest delays that it was given.
#[derive(Clone)]
pub struct Timer {
    pub graph: TimingGraph,
    /// The delay of each connection's wire.
    wire_delays: Vec<Picoseconds>,
    /// What each connection gains or loses by taking another LUT input than it has in the design.
    pin_changes: Vec<Picoseconds>,
    clocks: Vec<ClockState>,
}

#[derive(Clone, Default)]
struct ClockState {
    /// The delay of each edge, wire and cell together.
    delays: Vec<Picoseconds>,
    arrivals: Vec<Picoseconds>,
    period: Picoseconds,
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

    /// The period over the target's. Above one, the target is missed.
    pub fn strain(&self) -> f32 {
        self.target_mhz / self.mhz()
    }
}

impl Timer {
    pub fn new(design: &Design, wiring: &Wiring) -> Self {
        let graph = TimingGraph::new(design, wiring);
        let clocks = vec![ClockState::default(); graph.clocks.len()];
        let zeros = vec![0.0; graph.connections.len()];
        Self { wire_delays: zeros.clone(), pin_changes: zeros, clocks, graph }
    }

    /// Times the design with its cells at `spots`.
    pub fn update(&mut self, wires: &WireDelays, spots: &[Spot]) {
        self.update_with(|c| {
            wires.between(c.course, spots[c.driver.index()], spots[c.sink.cell.index()])
        });
    }

    pub fn update_with(&mut self, wire_delay: impl Fn(&Connection) -> Picoseconds) {
        let connections = self.graph.connections.iter().zip(&self.pin_changes);
        for (delay, (connection, change)) in self.wire_delays.iter_mut().zip(connections) {
            *delay = wire_delay(connection) + change;
        }
        for (state, graph) in self.clocks.iter_mut().zip(&self.graph.clocks) {
            state.propagate(graph, &self.wire_delays);
        }
    }

    /// Times every input of a free LUT as `I2`, for decisions that come before the choice of pins.
    pub fn level_pins(&mut self, design: &Design) {
        let (chained, delays) = (design.chained(), design.device.delays().lut_to_output);
        for (change, connection) in self.pin_changes.iter_mut().zip(&self.graph.connections) {
            if let (Port::Lut(pin), false) = (connection.sink.port, chained[connection.sink.cell]) {
                *change = delays[2] - delays[usize::from(pin)];
            }
        }
    }

    /// The delay of the wire that takes `net` to a LUT input of `cell`, if there is one.
    pub fn wire_delay_into(&self, cell: CellId, net: NetId) -> Option<Picoseconds> {
        let connections = &self.graph.connections;
        let first = connections.partition_point(|connection| connection.sink.cell < cell);
        let mut into_cell =
            (first..connections.len()).take_while(|&index| connections[index].sink.cell == cell);
        let index = into_cell.find(|&index| {
            connections[index].net == net && matches!(connections[index].sink.port, Port::Lut(_))
        })?;
        Some(self.wire_delays[index] - self.pin_changes[index])
    }

    /// When each net leaves its driver, at the latest. It is zero off the timed paths.
    pub fn arrivals(&self, design: &Design) -> TiVec<NetId, Picoseconds> {
        let mut arrivals = design.per_net(0.0f32);
        for (state, graph) in self.clocks.iter().zip(&self.graph.clocks) {
            for edge in &graph.edges {
                let latest = &mut arrivals[self.graph.connections[edge.connection as usize].net];
                *latest = latest.max(state.arrivals[edge.from as usize]);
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

    /// The strain of the clock that is furthest from its target.
    pub fn worst_strain(&self) -> f32 {
        self.clocks().map(|clock| clock.strain()).fold(0.0, f32::max)
    }

    /// For each connection, how much slower it can get before its clock strains more than the
    /// worst one does now. It is infinite off the timed paths.
    pub fn slacks(&self) -> Vec<Picoseconds> {
        self.slacks_at(self.worst_strain())
    }

    fn slacks_at(&self, strain: f32) -> Vec<Picoseconds> {
        let mut slacks = vec![f32::INFINITY; self.wire_delays.len()];
        for (state, graph) in self.clocks.iter().zip(&self.graph.clocks) {
            let mut required = vec![f32::INFINITY; state.arrivals.len()];
            for end in &graph.endpoints {
                required[end.node as usize] = end.share * strain * 1e6 / graph.target_mhz;
            }
            for (edge, delay) in graph.edges.iter().zip(&state.delays).rev() {
                let (from, needed) = (edge.from as usize, required[edge.to as usize] - delay);
                required[from] = required[from].min(needed);
                let slack = &mut slacks[edge.connection as usize];
                *slack = slack.min(needed - state.arrivals[from]);
            }
        }
        slacks
    }
}

impl ClockState {
    fn propagate(&mut self, graph: &ClockGraph, wire_delays: &[Picoseconds]) {
        self.delays.clear();
        self.delays.extend(
            graph.edges.iter().map(|edge| edge.delay + wire_delays[edge.connection as usize]),
        );
        self.arrivals.clone_from(&graph.launches);
        for (edge, delay) in graph.edges.iter().zip(&self.delays) {
            let arrival = self.arrivals[edge.from as usize] + delay;
            let latest = &mut self.arrivals[edge.to as usize];
            *latest = if arrival > *latest { arrival } else { *latest };
        }
        let periods =
            graph.endpoints.iter().map(|end| self.arrivals[end.node as usize] / end.share);
        self.period = periods.fold(0.0, f32::max);
    }
}
