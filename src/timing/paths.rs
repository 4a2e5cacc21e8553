//! Timing as people read it: the slowest paths of a group, hop by hop.

use itertools::Itertools;

use super::arcs::Terminal;
use super::graph::{Cone, Edge, GroupId, NodeId};
use super::{ConeState, DelayModel, Timer, cells};
use crate::design::{CellId, Design, NetId, Port};
use crate::device::Picoseconds;

#[derive(Clone, Debug)]
pub struct Path {
    /// The first is the register or the pad that launches it, and has no wire.
    pub hops: Vec<Hop>,
    pub starts_falling: bool,
    pub ends_falling: bool,
    /// The time between its clock edges, or its limit.
    pub requirement: Option<Picoseconds>,
    /// How much later the clock gets to its start than to its end.
    pub skew: Picoseconds,
    /// Before its pin and behind it.
    pub outside: Picoseconds,
    pub uncertainty: Picoseconds,
}

/// A wire, and the way through the cell at its end.
#[derive(Clone, Copy, Debug)]
pub struct Hop {
    pub net: Option<NetId>,
    pub cell: CellId,
    pub passage: Passage,
    pub wire: Picoseconds,
    pub logic: Picoseconds,
}

/// The part of a cell that a path takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Passage {
    Register,
    Pin,
    Lut,
    /// A LUT, and the flip-flop behind it.
    LutAndRegister,
    Carry,
    Block,
}

/// The worst paths to one endpoint.
#[derive(Clone, Copy)]
pub struct EndSlack {
    index: usize,
    /// For a group without a requirement, this is minus the length of the path.
    pub slack: Picoseconds,
    pub cell: CellId,
}

impl Path {
    /// What counts against its requirement.
    pub fn length(&self) -> Picoseconds {
        let inside: Picoseconds = self.hops.iter().map(|hop| hop.wire + hop.logic).sum();
        inside + self.skew + self.outside + self.uncertainty
    }

    pub fn has_half_period(&self) -> bool {
        self.starts_falling != self.ends_falling
    }
}

impl Timer {
    /// The path that sets the period of a group.
    pub fn critical_path(&self, design: &Design, group: GroupId) -> Option<Path> {
        let state = &self.cones[self.graph.groups[group].cone];
        let ends = state.ends.iter().enumerate().filter(|(_, end)| end.group == group);
        let (index, _) =
            ends.max_by(|a, b| state.period_at(a.1).total_cmp(&state.period_at(b.1)))?;
        Some(self.path_to(design, group, index))
    }

    /// One for each input of a register and each pin, the worst first.
    pub fn end_slacks(&self, id: GroupId) -> Vec<EndSlack> {
        let group = self.graph.groups[id];
        let cone = &self.graph.cones[group.cone];
        let state = &self.cones[group.cone];
        let slack = |index: usize| {
            let end = &state.ends[index];
            let allowed = end.share * group.period.unwrap_or(0.0);
            let slack = allowed - state.arrivals[end.node] - end.offset;
            EndSlack { index, slack, cell: cone.endpoints[index].check.terminal.cell }
        };
        let input = |end: &EndSlack| {
            let last = cone.edges[cone.edges_into(state.ends[end.index].node)].first();
            let port = last.map(|edge| self.graph.connections[edge.connection].sink.port);
            (end.cell, port.filter(|port| !matches!(port, Port::Lut(_))))
        };
        let all = state.ends.iter().positions(|end| end.group == id).map(slack);
        all.sorted_by(|a, b| a.slack.total_cmp(&b.slack)).unique_by(input).collect()
    }

    pub fn path_of(&self, design: &Design, group: GroupId, end: EndSlack) -> Path {
        self.path_to(design, group, end.index)
    }

    fn path_to(&self, design: &Design, group: GroupId, index: usize) -> Path {
        let cone = &self.graph.cones[self.graph.groups[group].cone];
        let state = &self.cones[self.graph.groups[group].cone];
        let check = cone.endpoints[index].check;
        let last = latest_edge_into(cone, state, check.node);
        let mut edges =
            std::iter::successors(last, |edge| latest_edge_into(cone, state, edge.from))
                .collect_vec();
        edges.reverse();

        let first_node = edges.first().map_or(check.node, |edge| edge.from);
        let launch_time = |&index: &usize| {
            let start = &cone.startpoints[index];
            state.latencies.starts[index] + start.terminal.outside()[0] + start.delay
        };
        let starts = cone.startpoints_at(first_node);
        let first = starts.max_by(|a, b| launch_time(a).total_cmp(&launch_time(b)));
        let first = first.expect("a path has a start");
        let start = cone.startpoints[first];

        let passage = if start.terminal.is_pin() { Passage::Pin } else { Passage::Register };
        let cell = start.terminal.cell;
        let mut hops = vec![Hop { net: None, cell, passage, wire: 0.0, logic: start.delay }];
        for (position, edge) in edges.iter().enumerate() {
            let passage = self.passage(design, edge, edges.get(position + 1), &check.terminal);
            hops.push(self.hop(design, edge, passage));
        }
        let is_falling = |terminal: Terminal| terminal.edge.is_some_and(|edge| edge.falling);
        let requirement = check.requirement;
        Path {
            hops,
            starts_falling: is_falling(start.terminal),
            ends_falling: is_falling(check.terminal),
            requirement: requirement.basis.sets_time().then_some(requirement.time),
            skew: state.latencies.starts[first] - state.latencies.ends[index],
            outside: start.terminal.outside()[0] + check.terminal.outside()[0],
            uncertainty: requirement.uncertainty,
        }
    }

    fn passage(
        &self,
        design: &Design,
        edge: &Edge,
        next: Option<&Edge>,
        end: &Terminal,
    ) -> Passage {
        let sink = self.graph.connections[edge.connection].sink;
        let onward = next.map(|next| self.graph.connections[next.connection].net);
        match (design.cells[sink.cell].logic(), onward) {
            (_, None) if end.is_pin() => Passage::Pin,
            (_, None) if matches!(sink.port, Port::Lut(_)) => Passage::LutAndRegister,
            (_, None) => Passage::Register,
            (Some(logic), _) if logic.carry_out() == onward => Passage::Carry,
            (Some(_), _) => Passage::Lut,
            (None, _) => Passage::Block,
        }
    }

    fn hop(&self, design: &Design, edge: &Edge, passage: Passage) -> Hop {
        let connection = &self.graph.connections[edge.connection];
        let cell = connection.sink.cell;
        // Like nextpnr, this counts the multiplexer before an input as wire.
        let entry = match self.graph.model {
            DelayModel::Estimated => cells::entry_delay(
                &design.cells[cell],
                connection.sink.port,
                design.device.delays(),
            ),
            DelayModel::Routed => 0.0,
        };
        let wire = self.wire_delays[edge.connection] + entry;
        Hop { net: Some(connection.net), cell, passage, wire, logic: edge.delay - entry }
    }
}

fn latest_edge_into(cone: &Cone, state: &ConeState, node: NodeId) -> Option<Edge> {
    let arrival = |&index: &usize| state.arrivals[cone.edges[index].from] + state.delays[index];
    let latest = cone.edges_into(node).max_by(|a, b| arrival(a).total_cmp(&arrival(b)));
    // The output of a DSP can have both a register and an input behind it.
    latest.filter(|index| arrival(index) >= state.arrivals[node]).map(|index| cone.edges[index])
}
