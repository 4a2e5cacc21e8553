//! The timing graph: for each clock, the paths from its registers to its registers.
//!
//! Paths between two clocks, and to or from pins, have no target and are left out.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use itertools::Itertools;
use typed_index_collections::{TiSlice, TiVec};

use super::PerConnection;
use super::cells::{self, ArcTarget, CellTiming, ClockEdge, DelayModel};
use super::wires::{DelayKey, MAX_PORT_OFFSET, WireClass};
use crate::base::csr::Csr;
use crate::base::ids::id;
use crate::design::{CellId, Design, NetId, Pin, Port, Wiring};
use crate::device::Picoseconds;
use crate::netlist::Name;

id!(ConnectionId: u32);
id! {
    /// A net or a register input, as reached from one [`LaunchGroup`].
    NodeId: u32
}

/// A net's way from its driver to one sink.
#[derive(Clone, Copy, Debug)]
pub struct Connection {
    pub net: NetId,
    pub driver: CellId,
    pub sink: Pin,
    pub delay_key: DelayKey,
}

/// A connection, and a timing arc through the cell at its end.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub from: NodeId,
    pub to: NodeId,
    pub connection: ConnectionId,
    pub delay: Picoseconds,
}

#[derive(Clone, Copy, Debug)]
pub struct Endpoint {
    pub node: NodeId,
    pub cell: CellId,
    /// The share of the period that its paths have: half, if they start on the other edge.
    pub share: f32,
    /// Its paths start on the falling edge.
    pub starts_falling: bool,
}

#[derive(Clone, Debug)]
pub struct ClockGraph {
    pub clock: NetId,
    pub target_mhz: f32,
    pub target_is_default: bool,
    /// When each node's signal leaves a register, and minus infinity if it does not.
    pub launches: TiVec<NodeId, Picoseconds>,
    /// In order of their `to` nodes, which are numbered so that every edge leads upwards.
    pub edges: Vec<Edge>,
    /// The nodes that a register launches, with its cell.
    pub startpoints: Vec<(NodeId, CellId)>,
    pub endpoints: Vec<Endpoint>,
}

#[derive(Debug)]
pub struct TimingGraph {
    /// In the order of their sinks' cells.
    pub connections: PerConnection<Connection>,
    pub clocks: Vec<ClockGraph>,
    /// A net of each combinational loop, at which the loop was cut.
    pub loops: Vec<NetId>,
    /// The multiplexer before an input is part of the arcs from it, and not of the wire.
    pub arcs_include_entry: bool,
}

impl Connection {
    #[inline]
    pub fn ends(&self, positions: &TiSlice<CellId, [f32; 2]>) -> [[f32; 2]; 2] {
        [positions[self.driver], positions[self.sink.cell]]
    }
}

impl TimingGraph {
    pub fn new(design: &Design, wiring: &Wiring, model: DelayModel) -> Self {
        let arcs = Arcs::collect(design, wiring, model);
        let fan_ins = Csr::group(design.nets.len(), &arcs.into_nets);
        let (order, loops) = topological_order(&fan_ins);
        let cones = Cones { design, fan_ins, order, launches: arcs.launches };
        let groups = cones.launch_groups();

        let mut clocks = Vec::new();
        for (clock, captures) in arcs.captures {
            let mut graph = ClockGraph::empty(design, wiring, clock);
            for group in groups.iter().filter(|group| group.edge.clock == clock) {
                cones.add_paths(&mut graph, group, &captures);
            }
            for &(cell, edge, delay) in &arcs.inner_paths {
                if edge.clock == clock {
                    let node = graph.launches.push_and_get_key(delay);
                    graph.endpoints.push(Endpoint {
                        node,
                        cell,
                        share: 1.0,
                        starts_falling: edge.falling,
                    });
                }
            }
            if !graph.endpoints.is_empty() {
                clocks.push(graph);
            }
        }
        let arcs_include_entry = matches!(model, DelayModel::Estimated);
        Self { connections: arcs.connections, clocks, loops, arcs_include_entry }
    }

    pub fn per_connection<T: Clone>(&self, value: T) -> PerConnection<T> {
        vec![value; self.connections.len()].into()
    }

    /// The connection that takes `net` to a LUT input of `cell`.
    pub fn lut_input(&self, cell: CellId, net: NetId) -> Option<ConnectionId> {
        let first = self.connections.raw.partition_point(|it| it.sink.cell < cell);
        let onwards = self.connections.raw[first..].iter();
        let mut into_cell = onwards.take_while(|it| it.sink.cell == cell);
        let offset =
            into_cell.position(|it| it.net == net && matches!(it.sink.port, Port::Lut(_)))?;
        Some((first + offset).into())
    }
}

/// A timing arc as seen from its target.
#[derive(Clone, Copy)]
struct FanIn {
    net: NetId,
    connection: ConnectionId,
    delay: Picoseconds,
}

/// A timing arc that ends at a register.
#[derive(Clone, Copy)]
struct Capture {
    pin: Pin,
    edge: ClockEdge,
    fan_in: FanIn,
}

/// Registers whose paths are timed alike.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct LaunchGroup {
    edge: ClockEdge,
    /// The false paths that start at them.
    false_paths: Vec<usize>,
}

#[derive(Clone)]
struct Launch {
    group: LaunchGroup,
    cell: CellId,
    delay: Picoseconds,
}

/// The timing arcs of all cells, by what they lead to.
struct Arcs {
    connections: PerConnection<Connection>,
    launches: TiVec<NetId, Option<Launch>>,
    /// Each with the index of its net.
    into_nets: Vec<(usize, FanIn)>,
    /// By their clocks.
    captures: BTreeMap<NetId, Vec<Capture>>,
    /// Paths between two registers of one cell.
    inner_paths: Vec<(CellId, ClockEdge, Picoseconds)>,
}

impl Arcs {
    fn collect(design: &Design, wiring: &Wiring, model: DelayModel) -> Self {
        let mut arcs = Self {
            connections: TiVec::with_capacity(4 * design.cells.len()),
            launches: design.per_net(None),
            into_nets: Vec::with_capacity(4 * design.cells.len()),
            captures: BTreeMap::new(),
            inner_paths: Vec::new(),
        };
        for (id, cell) in design.cells.iter_enumerated() {
            let timing = CellTiming::new(design, wiring, cell, model);
            if let Some((edge, delay)) = timing.inner_path() {
                arcs.inner_paths.push((id, edge, delay));
                arcs.captures.entry(edge.clock).or_default();
            }
            for (port, net) in cell.outputs() {
                let Some((edge, delay)) = timing.launch(port) else { continue };
                let false_paths =
                    design.false_paths.iter().positions(|it| includes(&it.from, &cell.name));
                let group = LaunchGroup { edge, false_paths: false_paths.collect() };
                arcs.launches[net] = Some(Launch { group, cell: id, delay });
            }
            for (port, net) in cell.inputs().filter(|&(port, _)| !cell.is_clock_port(port)) {
                let Some(driver) = wiring.driver(net) else { continue };
                let sink = Pin { cell: id, port };
                let delay_key = delay_key(design, wiring, net, driver, sink);
                arcs.add(Connection { net, driver: driver.cell, sink, delay_key }, &timing);
            }
        }
        arcs
    }

    fn add(&mut self, connection: Connection, timing: &CellTiming) {
        let id = self.connections.push_and_get_key(connection);
        for arc in timing.arcs(connection.sink.port) {
            let fan_in = FanIn { net: connection.net, connection: id, delay: arc.delay };
            match arc.to {
                ArcTarget::Net(target) => self.into_nets.push((target.index(), fan_in)),
                ArcTarget::Register(edge) => {
                    let capture = Capture { pin: connection.sink, edge, fan_in };
                    self.captures.entry(edge.clock).or_default().push(capture);
                }
            }
        }
    }
}

fn includes(end: &Option<BTreeSet<Name>>, cell: &Name) -> bool {
    end.as_ref().is_none_or(|cells| cells.contains(cell))
}

fn delay_key(design: &Design, wiring: &Wiring, net: NetId, driver: Pin, sink: Pin) -> DelayKey {
    let class = match driver.port {
        Port::CarryOut => WireClass::Carry,
        Port::Cascade => WireClass::Direct,
        _ if wiring.is_global(net) => WireClass::Direct,
        _ => cells::wire_class_into(&design.cells[sink.cell], sink.port),
    };
    let from = port_offset(design, driver);
    let to = port_offset(design, sink);
    let apart = |axis: usize| (to[axis] - from[axis]).clamp(-MAX_PORT_OFFSET, MAX_PORT_OFFSET);
    DelayKey::new(class, [apart(0), apart(1)])
}

fn port_offset(design: &Design, pin: Pin) -> [i8; 2] {
    let cell = &design.cells[pin.cell];
    let Some(port) = cell.block_pin(pin.port) else { return [0, 0] };
    let offset = design.device.die().port_offset(cell.resource(), &port.name);
    // A few blocks have ports across the die, which no table of offsets covers.
    offset.map(|along| along.clamp(-2, MAX_PORT_OFFSET))
}

/// Nets in an order that puts each after its fan-in, and the nets where loops made that impossible.
fn topological_order(fan_ins: &Csr<FanIn>) -> (Vec<NetId>, Vec<NetId>) {
    #[derive(Clone, Copy, PartialEq)]
    enum Visit {
        New,
        Open,
        Done,
    }
    let mut visits: TiVec<NetId, _> = vec![Visit::New; fan_ins.len()].into();
    let mut order = Vec::with_capacity(fan_ins.len());
    let mut loops = Vec::new();
    let mut stack = Vec::new();
    for root in visits.keys() {
        if visits[root] == Visit::New {
            stack.push((root, fan_ins[root.index()].iter()));
        }
        while let Some((net, rest)) = stack.last_mut() {
            visits[*net] = Visit::Open;
            let Some(&FanIn { net: next, .. }) = rest.next() else {
                visits[*net] = Visit::Done;
                order.push(*net);
                stack.pop();
                continue;
            };
            match visits[next] {
                Visit::New => stack.push((next, fan_ins[next.index()].iter())),
                Visit::Open => loops.push(next),
                Visit::Done => {}
            }
        }
    }
    (order, loops)
}

/// The logic between the registers.
struct Cones<'a> {
    design: &'a Design,
    fan_ins: Csr<FanIn>,
    order: Vec<NetId>,
    launches: TiVec<NetId, Option<Launch>>,
}

impl Cones<'_> {
    fn launch_groups(&self) -> BTreeSet<&LaunchGroup> {
        self.launches.iter().flatten().map(|launch| &launch.group).dedup().collect()
    }

    fn is_false_path(&self, group: &LaunchGroup, capture: &Capture) -> bool {
        let name = &self.design.cells[capture.pin.cell].name;
        group.false_paths.iter().any(|&path| includes(&self.design.false_paths[path].to, name))
    }

    /// For each net, whether it leads to one of `captures`.
    fn fan_in_cone(&self, captures: &[&Capture]) -> TiVec<NetId, bool> {
        let mut is_in_cone = self.design.per_net(false);
        for capture in captures {
            is_in_cone[capture.fan_in.net] = true;
        }
        for &net in self.order.iter().rev() {
            if is_in_cone[net] {
                for fan_in in &self.fan_ins[net.index()] {
                    is_in_cone[fan_in.net] = true;
                }
            }
        }
        is_in_cone
    }

    /// Adds the paths from the registers of `group` to `captures`.
    fn add_paths(&self, graph: &mut ClockGraph, group: &LaunchGroup, captures: &[Capture]) {
        let captures = captures.iter().filter(|it| !self.is_false_path(group, it)).collect_vec();
        let is_in_cone = self.fan_in_cone(&captures);

        let mut node_of = self.design.per_net(None);
        for &net in self.order.iter().filter(|&&net| is_in_cone[net]) {
            let launch = self.launches[net].as_ref().filter(|launch| launch.group == *group);
            let fan_ins = self.fan_ins[net.index()].iter();
            node_of[net] = graph.add_node(launch.map(|launch| launch.delay), fan_ins, &node_of);
            if let Some((node, launch)) = node_of[net].zip(launch) {
                graph.startpoints.push((node, launch.cell));
            }
        }
        for inputs in captures.chunk_by(|a, b| share_a_lut(a.pin, b.pin)) {
            let fan_ins = inputs.iter().map(|capture| &capture.fan_in);
            let Some(node) = graph.add_node(None, fan_ins, &node_of) else { continue };
            let share = if inputs[0].edge == group.edge { 1.0 } else { 0.5 };
            graph.endpoints.push(Endpoint {
                node,
                cell: inputs[0].pin.cell,
                share,
                starts_falling: group.edge.falling,
            });
        }
    }
}

/// The inputs of a LUT end at one flip-flop, so they share an endpoint.
fn share_a_lut(a: Pin, b: Pin) -> bool {
    a.cell == b.cell && matches!((a.port, b.port), (Port::Lut(_), Port::Lut(_)))
}

impl ClockGraph {
    fn empty(design: &Design, wiring: &Wiring, clock: NetId) -> Self {
        let target = design.target_of(wiring, clock);
        Self {
            clock,
            target_mhz: target.unwrap_or(design.default_mhz),
            target_is_default: target.is_none(),
            launches: TiVec::new(),
            edges: Vec::new(),
            startpoints: Vec::new(),
            endpoints: Vec::new(),
        }
    }

    #[inline(always)]
    pub fn per_node<T: Clone>(&self, value: T) -> TiVec<NodeId, T> {
        vec![value; self.launches.len()].into()
    }

    /// The indices of the edges into a node.
    pub fn edges_into(&self, node: NodeId) -> Range<usize> {
        let first = self.edges.partition_point(|edge| edge.to < node);
        first..first + self.edges[first..].iter().take_while(|edge| edge.to == node).count()
    }

    /// Adds a node if a path reaches it.
    fn add_node<'a>(
        &mut self,
        launch: Option<Picoseconds>,
        fan_ins: impl Iterator<Item = &'a FanIn>,
        node_of: &TiVec<NetId, Option<NodeId>>,
    ) -> Option<NodeId> {
        let to = self.launches.next_key();
        let mut is_reached = launch.is_some();
        for &FanIn { net, connection, delay } in fan_ins {
            if let Some(from) = node_of[net] {
                self.edges.push(Edge { from, to, connection, delay });
                is_reached = true;
            }
        }
        if !is_reached {
            return None;
        }
        self.launches.push(launch.unwrap_or(f32::NEG_INFINITY));
        Some(to)
    }
}
