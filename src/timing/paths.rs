//! Timing as people read it: the slowest path of each clock, and slack against the targets.

use typed_index_collections::TiVec;

use super::graph::{ClockGraph, Endpoint, NodeId};
use super::{ClockState, Timer, cells};
use crate::design::{CellId, Design, NetId};
use crate::device::Picoseconds;

#[derive(Clone, Debug)]
pub struct Path {
    pub clock: NetId,
    /// The first is the register that launches it, and has no wire.
    pub hops: Vec<Hop>,
    /// It runs between opposite edges of the clock.
    pub has_half_period: bool,
    pub starts_falling: bool,
    /// How much later the clock gets to its start than to its end.
    pub skew: Picoseconds,
}

/// A wire, and the way through the cell at its end.
#[derive(Clone, Copy, Debug)]
pub struct Hop {
    pub net: Option<NetId>,
    pub cell: CellId,
    pub wire: Picoseconds,
    pub logic: Picoseconds,
}

impl Timer {
    /// In the order of [`Timer::clocks`].
    pub fn critical_paths(&self, design: &Design) -> Vec<Path> {
        let clocks = self.graph.clocks.iter().zip(&self.clocks);
        let path = |(graph, state)| self.critical_path(design, graph, state);
        clocks.map(|clock| path(clock).expect("a timed clock has a path")).collect()
    }

    fn critical_path(
        &self,
        design: &Design,
        graph: &ClockGraph,
        state: &ClockState,
    ) -> Option<Path> {
        let period = |end: &Endpoint| state.arrivals[end.node] / end.share;
        let end = graph.endpoints.iter().max_by(|a, b| period(a).total_cmp(&period(b)))?;
        let mut node = end.node;
        let mut hops = Vec::new();
        let mut start = end.cell;
        while let Some(index) = latest_edge_into(graph, state, node) {
            let edge = graph.edges[index];
            let connection = &self.graph.connections[edge.connection];
            let cell = connection.sink.cell;
            let port = connection.sink.port;
            // Like nextpnr, this counts the multiplexer before an input as wire.
            let entry = match self.graph.arcs_include_entry {
                true => cells::entry_delay(&design.cells[cell], port, design.device.delays()),
                false => 0.0,
            };
            let wire = self.wire_delays[edge.connection] + entry;
            hops.push(Hop { net: Some(connection.net), cell, wire, logic: edge.delay - entry });
            node = edge.from;
            start = connection.driver;
        }
        hops.push(Hop { net: None, cell: start, wire: 0.0, logic: graph.launches[node] });
        hops.reverse();
        let skew = state.latency(node).late - state.latency(end.node).early;
        Some(Path {
            clock: graph.clock,
            hops,
            has_half_period: end.share < 1.0,
            starts_falling: end.starts_falling,
            skew,
        })
    }

    /// For each clock, the slack of every register input against its target.
    pub fn endpoint_slacks(&self) -> impl Iterator<Item = Vec<Picoseconds>> {
        self.graph.clocks.iter().zip(&self.clocks).map(|(graph, state)| {
            let slack =
                |end: &Endpoint| end.share * 1e6 / graph.target_mhz - state.arrivals[end.node];
            graph.endpoints.iter().map(slack).collect()
        })
    }

    /// The least slack, against the targets, of the paths that each cell is on.
    pub fn cell_slacks(&self, design: &Design) -> TiVec<CellId, Option<Picoseconds>> {
        let mut least = design.per_cell(f32::INFINITY);
        for (connection, slack) in self.graph.connections.iter().zip(self.slacks_at(1.0)) {
            for cell in [connection.driver, connection.sink.cell] {
                least[cell] = least[cell].min(slack);
            }
        }
        least.into_iter().map(|slack| slack.is_finite().then_some(slack)).collect()
    }
}

fn latest_edge_into(graph: &ClockGraph, state: &ClockState, node: NodeId) -> Option<usize> {
    let arrival = |&index: &usize| state.arrivals[graph.edges[index].from] + state.delays[index];
    let latest = graph.edges_into(node).max_by(|a, b| arrival(a).total_cmp(&arrival(b)));
    // The output of a DSP can have both a register and an input behind it.
    latest.filter(|index| arrival(index) >= state.arrivals[node])
}
