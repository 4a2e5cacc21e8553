//! The timing graph: for each clock, the paths from its registers to its registers.
//!
//! Paths between two clocks, and to or from pins, have no target and are left out.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use typed_index_collections::TiVec;

use super::cells::{self, CellTiming, ClockEdge, Onward};
use super::wires::{Course, Route};
use crate::design::{CellId, Design, FalsePath, NetId, Pin, Port, Wiring};
use crate::device::Picoseconds;
use crate::netlist::Name;
use crate::rows::Rows;

/// A net's way from its driver to one sink.
#[derive(Clone, Copy, Debug)]
pub struct Connection {
    pub net: NetId,
    pub driver: CellId,
    pub sink: Pin,
    pub course: Course,
}

/// A connection, and a passage through the cell at its end.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub from: u32,
    pub to: u32,
    pub connection: u32,
    pub delay: Picoseconds,
}

#[derive(Clone, Copy, Debug)]
pub struct Endpoint {
    pub node: u32,
    /// The share of the period that its paths have: half, if they start on the other edge.
    pub share: f32,
}

/// A node is a net or a register input, as reached from one [`Start`].
#[derive(Clone, Debug)]
pub struct ClockGraph {
    pub clock: NetId,
    pub target_mhz: f32,
    pub target_is_default: bool,
    /// When each node's signal leaves a register, and minus infinity if it does not.
    pub launches: Vec<Picoseconds>,
    /// In order of their `to` nodes, which are numbered so that every edge leads upwards.
    pub edges: Vec<Edge>,
    pub endpoints: Vec<Endpoint>,
}

#[derive(Clone, Debug)]
pub struct TimingGraph {
    pub connections: Vec<Connection>,
    pub clocks: Vec<ClockGraph>,
    /// A net of each combinational loop, at which the loop was cut.
    pub loops: Vec<NetId>,
}

/// A passage as seen from its far end.
#[derive(Clone, Copy)]
struct Feed {
    net: NetId,
    connection: u32,
    delay: Picoseconds,
}

impl TimingGraph {
    pub fn new(design: &Design, wiring: &Wiring) -> Self {
        let mut connections = Vec::with_capacity(4 * design.cells.len());
        let mut launches = design.per_net(None);
        let mut into_nets = Vec::with_capacity(4 * design.cells.len());
        let mut into_registers: BTreeMap<NetId, Vec<(Pin, ClockEdge, Feed)>> = BTreeMap::new();
        for (id, cell) in design.cells.iter_enumerated() {
            let timing = CellTiming::new(design, wiring, cell);
            cell.outputs().for_each(|(port, net)| launches[net] = timing.launch(port));
            cell.inputs().for_each(|(port, net)| {
                let Some(driver) = wiring.driver(net).filter(|_| !cell.is_clock_port(port)) else {
                    return;
                };
                let (sink, connection) = (Pin { cell: id, port }, connections.len() as u32);
                let course = course(design, wiring, net, driver, sink);
                connections.push(Connection { net, driver: driver.cell, sink, course });
                for passage in timing.passages(port) {
                    let feed = Feed { net, connection, delay: passage.delay };
                    match passage.to {
                        Onward::Net(onward) => into_nets.push((onward.index(), feed)),
                        Onward::Register(edge) => {
                            into_registers.entry(edge.clock).or_default().push((sink, edge, feed));
                        }
                    }
                }
            });
        }

        let feeds = Rows::group(design.nets.len(), &into_nets);
        let (order, loops) = topological_order(&feeds);
        let exceptions = |net| {
            let start = wiring.driver(net).map(|pin| &design.cells[pin.cell].name);
            let applies = |path: &FalsePath| start.is_some_and(|name| includes(&path.from, name));
            design.false_paths.iter().positions(applies).collect()
        };
        let launch = |(net, launch): (NetId, &Option<(ClockEdge, Picoseconds)>)| {
            launch.map(|(edge, delay)| (Start { edge, exceptions: exceptions(net) }, delay))
        };
        let launches: TiVec<NetId, _> = launches.iter_enumerated().map(launch).collect();
        let starts: BTreeSet<Start> =
            launches.iter().flatten().map(|it| &it.0).dedup().cloned().collect();
        let cones = Cones { feeds, order, launches };
        let clocks = into_registers.into_iter().filter_map(|(clock, captures)| {
            let target = design.target_of(wiring, clock);
            let mut graph = ClockGraph {
                clock,
                target_mhz: target.unwrap_or(design.default_mhz),
                target_is_default: target.is_none(),
                launches: Vec::new(),
                edges: Vec::new(),
                endpoints: Vec::new(),
            };
            for start in starts.iter().filter(|start| start.edge.clock == clock) {
                let is_timed = |(end, ..): &&(Pin, _, _)| {
                    let ends_here = |&path: &usize| {
                        includes(&design.false_paths[path].to, &design.cells[end.cell].name)
                    };
                    !start.exceptions.iter().any(ends_here)
                };
                cones.add_paths(
                    &mut graph,
                    start,
                    &captures.iter().filter(is_timed).copied().collect_vec(),
                );
            }
            (!graph.endpoints.is_empty()).then_some(graph)
        });
        Self { connections, clocks: clocks.collect(), loops }
    }
}

fn includes(end: &Option<BTreeSet<Name>>, cell: &Name) -> bool {
    end.as_ref().is_none_or(|cells| cells.contains(cell))
}

fn course(design: &Design, wiring: &Wiring, net: NetId, driver: Pin, sink: Pin) -> Course {
    let route = match driver.port {
        Port::CarryOut => Route::Carry,
        Port::Cascade => Route::Direct,
        _ if wiring.is_global(net) => Route::Direct,
        _ => cells::route_to(&design.cells[sink.cell], sink.port),
    };
    let [from, to] = [driver, sink].map(|pin| {
        let cell = &design.cells[pin.cell];
        let offset = |name| design.device.die().port_offset(cell.resource(), name);
        // A few blocks have ports across the die, which no table of offsets covers.
        cell.block_pin(pin.port)
            .map_or([0, 0], |pin| offset(&pin.name).map(|along| along.clamp(-2, 4)))
    });
    Course::new(route, [0, 1].map(|axis| (to[axis] - from[axis]).clamp(-4, 4)))
}

/// Nets in an order that puts each after its feeds, and the nets where loops made that impossible.
fn topological_order(feeds: &Rows<Feed>) -> (Vec<NetId>, Vec<NetId>) {
    #[derive(Clone, Copy, PartialEq)]
    enum Visit {
        New,
        Open,
        Done,
    }
    let mut visits = vec![Visit::New; feeds.len()];
    let (mut order, mut loops, mut stack) =
        (Vec::with_capacity(feeds.len()), Vec::new(), Vec::new());
    for root in 0..feeds.len() {
        stack.extend((visits[root] == Visit::New).then(|| (root, feeds[root].iter())));
        while let Some((net, rest)) = stack.last_mut() {
            visits[*net] = Visit::Open;
            match rest.next().map(|feed| feed.net) {
                Some(next) if visits[next.index()] == Visit::New => {
                    stack.push((next.index(), feeds[next.index()].iter()))
                }
                Some(next) => loops.extend((visits[next.index()] == Visit::Open).then_some(next)),
                None => {
                    visits[*net] = Visit::Done;
                    order.push(NetId::from(*net));
                    stack.pop();
                }
            }
        }
    }
    (order, loops)
}

/// Registers whose paths are timed alike.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Start {
    edge: ClockEdge,
    /// The false paths that start at them.
    exceptions: Vec<usize>,
}

struct Cones {
    feeds: Rows<Feed>,
    order: Vec<NetId>,
    launches: TiVec<NetId, Option<(Start, Picoseconds)>>,
}

impl Cones {
    /// Adds the paths from the registers of `start` to `captures`.
    fn add_paths(
        &self,
        graph: &mut ClockGraph,
        start: &Start,
        captures: &[(Pin, ClockEdge, Feed)],
    ) {
        let mut is_captured = vec![false; self.feeds.len()];
        captures.iter().for_each(|(.., feed)| is_captured[feed.net.index()] = true);
        for net in self.order.iter().rev() {
            if is_captured[net.index()] {
                self.feeds[net.index()]
                    .iter()
                    .for_each(|feed| is_captured[feed.net.index()] = true);
            }
        }

        let mut node_of = vec![None; self.feeds.len()];
        for &net in self.order.iter().filter(|net| is_captured[net.index()]) {
            let launch = self.launches[net].as_ref().filter(|it| it.0 == *start).map(|it| it.1);
            node_of[net.index()] = graph.add_node(launch, self.feeds[net.index()].iter(), &node_of);
        }
        // The inputs of a LUT end at one flip-flop, so they share a node.
        let same_register = |a: &(Pin, _, _), b: &(Pin, _, _)| {
            a.0.cell == b.0.cell && matches!((a.0.port, b.0.port), (Port::Lut(_), Port::Lut(_)))
        };
        for inputs in captures.chunk_by(same_register) {
            let node = graph.add_node(None, inputs.iter().map(|(.., feed)| feed), &node_of);
            let share = if inputs[0].1 == start.edge { 1.0 } else { 0.5 };
            graph.endpoints.extend(node.map(|node| Endpoint { node, share }));
        }
    }
}

impl ClockGraph {
    /// Adds a node if a path reaches it.
    fn add_node<'a>(
        &mut self,
        launch: Option<Picoseconds>,
        feeds: impl Iterator<Item = &'a Feed>,
        node_of: &[Option<u32>],
    ) -> Option<u32> {
        let (to, edges_before) = (self.launches.len() as u32, self.edges.len());
        self.edges.extend(feeds.filter_map(|&Feed { net, connection, delay }| {
            Some(Edge { from: node_of[net.index()]?, to, connection, delay })
        }));
        let is_reached = launch.is_some() || self.edges.len() > edges_before;
        is_reached.then(|| {
            self.launches.push(launch.unwrap_or(f32::NEG_INFINITY));
            to
        })
    }
}
