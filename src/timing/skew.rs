//! Clocks that reach their registers at different times, and the hold checks that this can break.

use typed_index_collections::TiVec;

use super::graph::{ClockGraph, Endpoint, NodeId};
use super::{ClockState, ClockTrees, ConnectionId, Timer};
use crate::design::{CellId, Design, NetId, Pin};
use crate::device::Picoseconds;

/// The tables have the slower edge of each delay. For hold, data counts with this share of it.
const FASTEST: f32 = 0.75;

/// When a clock gets to a cell, which can have two pins on it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Latency {
    pub early: Picoseconds,
    pub late: Picoseconds,
}

/// The earliest path to one input of a register.
pub struct HoldCheck {
    pub slack: Picoseconds,
    pub launch: CellId,
    pub capture: CellId,
    /// From the end to the start.
    pub connections: Vec<ConnectionId>,
}

impl Timer {
    /// It takes effect with the next update. `wire_delay` is that from the driver of a pin's net.
    pub fn set_clock_latencies(
        &mut self,
        design: &Design,
        trees: &ClockTrees,
        wire_delay: impl Fn(Pin) -> Picoseconds,
    ) {
        for (state, graph) in self.clocks.iter_mut().zip(&self.graph.clocks) {
            let ends = graph.endpoints.iter().map(|end| (end.node, end.cell));
            let mut latencies = graph.per_node(Latency::default());
            for (node, cell) in graph.startpoints.iter().copied().chain(ends) {
                latencies[node] = latency(design, trees, cell, graph.clock, &wire_delay);
            }
            let first = latencies[graph.endpoints[0].node];
            let nodes = graph
                .startpoints
                .iter()
                .map(|it| it.0)
                .chain(graph.endpoints.iter().map(|it| it.node));
            let is_ideal =
                first.early == first.late && nodes.into_iter().all(|node| latencies[node] == first);
            state.latencies = if is_ideal { TiVec::new() } else { latencies };
        }
    }

    /// The checks that fail, for each clock. Paths between opposite edges have half a period to spare.
    pub fn hold_violations(&self, design: &Design) -> Vec<Vec<HoldCheck>> {
        let clocks = self.graph.clocks.iter().zip(&self.clocks);
        clocks.map(|(graph, state)| self.hold_violations_of(design, graph, state)).collect()
    }

    fn hold_violations_of(
        &self,
        design: &Design,
        graph: &ClockGraph,
        state: &ClockState,
    ) -> Vec<HoldCheck> {
        // For each node: when it changes at the earliest, and through which edge.
        let mut earliest = graph.per_node((f32::INFINITY, None));
        for &(node, _) in &graph.startpoints {
            earliest[node].0 = state.latency(node).early + FASTEST * graph.launches[node];
        }
        for (index, edge) in graph.edges.iter().enumerate() {
            let arrival =
                earliest[edge.from].0 + FASTEST * (self.wire_delays[edge.connection] + edge.delay);
            if arrival < earliest[edge.to].0 {
                earliest[edge.to] = (arrival, Some(index));
            }
        }

        let mut violations = Vec::new();
        for end in graph.endpoints.iter().filter(|end| end.share == 1.0) {
            let required = state.latency(end.node).late + hold_time(design, end);
            for last in graph.edges_into(end.node).map(|index| graph.edges[index]) {
                // The arc of that edge is a set-up time, which is no delay.
                let slack =
                    earliest[last.from].0 + FASTEST * self.wire_delays[last.connection] - required;
                if slack < 0.0 {
                    let edges = std::iter::successors(Some(last), |edge| {
                        Some(graph.edges[earliest[edge.from].1?])
                    });
                    let connections: Vec<_> = edges.map(|edge| edge.connection).collect();
                    let launch = self.graph.connections[connections[connections.len() - 1]].driver;
                    violations.push(HoldCheck { slack, launch, capture: end.cell, connections });
                }
            }
        }
        violations
    }
}

impl HoldCheck {
    /// The wire delay that would mend it.
    pub fn missing_delay(&self) -> Picoseconds {
        -self.slack / FASTEST
    }
}

impl ClockState {
    pub(super) fn latency(&self, node: NodeId) -> Latency {
        self.latencies.get(node).copied().unwrap_or_default()
    }

    /// Launches later by the clock's latency, and takes that of the capture off the last edge.
    pub(super) fn apply_skew(&mut self, graph: &ClockGraph) {
        if self.latencies.is_empty() {
            return;
        }
        for &(node, _) in &graph.startpoints {
            self.arrivals[node] += self.latencies[node].late;
        }
        for end in &graph.endpoints {
            for index in graph.edges_into(end.node) {
                self.delays[index] -= self.latencies[end.node].early;
            }
        }
    }
}

fn latency(
    design: &Design,
    trees: &ClockTrees,
    id: CellId,
    clock: NetId,
    wire_delay: impl Fn(Pin) -> Picoseconds,
) -> Latency {
    let cell = &design.cells[id];
    let mut latency = Latency { early: f32::INFINITY, late: 0.0 };
    for (port, net) in cell.clock_inputs().filter(|&(_, net)| trees.clock_of(net) == clock) {
        let time = trees.latency(net, Pin { cell: id, port }, &wire_delay);
        latency.early = latency.early.min(time);
        latency.late = latency.late.max(time);
    }
    latency
}

/// That of a logic cell is zero.
fn hold_time(design: &Design, end: &Endpoint) -> Picoseconds {
    let Some(block) = design.cells[end.cell].block() else { return 0.0 };
    let holds = &design.device.delays().routed.block_holds;
    holds.get(block.resource.site_name()).copied().unwrap_or(0.0)
}
