//! Builds the cone of one clock: a node for each net and each way of timing that reaches it.

use std::ops::Range;

use rustc_hash::FxHashMap;
use typed_index_collections::TiVec;

use super::arcs::{Arcs, Capture, Direct, FanIn, Launch, Terminal};
use super::exceptions::{CellArc, Exceptions, Pending, Ruling};
use super::graph::{Check, Cone, Edge, Endpoint, GroupId, NodeId, Startpoint};
use super::requirements::{GroupKey, Requirement, Requirements, Rules, Side};
use crate::base::ids::id;
use crate::base::limits;
use crate::design::{CellId, ClockId, Clocks, Design, NetId, Port};
use crate::device::Picoseconds;

id!(TagId: u32);

/// All that decides how a path will be timed.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Tag {
    from: Side,
    pending: Pending,
}

/// How paths come to a node.
#[derive(Clone, Copy)]
enum Entry {
    Launch(Launch),
    Arc(NodeId, FanIn),
}

pub struct ConeBuilder<'a> {
    design: &'a Design,
    arcs: &'a Arcs,
    exceptions: Exceptions<'a>,
    rules: Rules<'a>,
    tags: TiVec<TagId, Tag>,
    tag_ids: FxHashMap<Tag, TagId>,
    group_ids: FxHashMap<GroupKey, GroupId>,
    pub keys: TiVec<GroupId, GroupKey>,
    pub false_ends: Vec<CellId>,
    pub overflow: Option<NetId>,
    /// The cone that is being built, with the tag of each of its nodes and the nodes of each net.
    cone: Cone,
    node_tags: TiVec<NodeId, TagId>,
    nodes_of: TiVec<NetId, Range<usize>>,
}

impl<'a> ConeBuilder<'a> {
    pub fn new(design: &'a Design, clocks: &'a Clocks, arcs: &'a Arcs) -> Self {
        Self {
            design,
            arcs,
            exceptions: Exceptions::new(design, clocks, arcs),
            rules: Rules::new(clocks, &design.timing),
            tags: TiVec::new(),
            tag_ids: FxHashMap::default(),
            group_ids: FxHashMap::default(),
            keys: TiVec::new(),
            false_ends: Vec::new(),
            overflow: None,
            cone: Cone::default(),
            node_tags: TiVec::new(),
            nodes_of: TiVec::new(),
        }
    }

    pub fn build(&mut self, clock: Option<ClockId>) -> Cone {
        let arcs = self.arcs;
        self.cone.clock = clock;
        self.node_tags.clear();
        self.nodes_of = self.design.per_net(0..0);
        let mut entries = Vec::new();
        for &net in &arcs.order {
            self.add_net(net, &mut entries);
        }
        for capture in &arcs.captures {
            self.add_capture(capture, &mut entries);
        }
        for direct in arcs.directs.iter().filter(|it| starts_on(&it.launch, clock)) {
            self.add_direct(direct);
        }
        self.cone.nodes = self.node_tags.len();
        std::mem::take(&mut self.cone).pruned()
    }

    fn add_net(&mut self, net: NetId, entries: &mut Vec<(TagId, Entry)>) {
        let arcs = self.arcs;
        let clock = self.cone.clock;
        entries.clear();
        for launch in arcs.launches[net.index()].iter().filter(|it| starts_on(it, clock)) {
            let mut tag = self.tag_of(launch);
            self.exceptions.settle(&mut tag.pending, net);
            entries.push((self.number(tag), Entry::Launch(*launch)));
        }
        for &fan_in in &arcs.fan_ins[net.index()] {
            for from in self.nodes_of[fan_in.net].clone().map(NodeId::from) {
                let tag = self.tag_after(self.node_tags[from], fan_in, net);
                entries.push((tag, Entry::Arc(from, fan_in)));
            }
        }
        entries.sort_by_key(|&(tag, _)| tag);
        if entries.len() > limits::OVERLAPPING_EXCEPTIONS {
            self.forget_exceptions_if_many(net, entries);
        }
        let first = self.node_tags.len();
        for alike in entries.chunk_by(|a, b| a.0 == b.0) {
            self.add_node(alike);
        }
        self.nodes_of[net] = first..self.node_tags.len();
    }

    /// Each exception that passes through a net can double the tags behind it.
    fn forget_exceptions_if_many(&mut self, net: NetId, entries: &mut [(TagId, Entry)]) {
        if entries.chunk_by(|a, b| a.0 == b.0).count() <= limits::OVERLAPPING_EXCEPTIONS {
            return;
        }
        self.overflow.get_or_insert(net);
        for (tag, _) in &mut *entries {
            *tag = self.number(Tag { from: self.tags[*tag].from, pending: Pending::new() });
        }
        entries.sort_by_key(|&(tag, _)| tag);
    }

    fn add_capture(&mut self, capture: &Capture, entries: &mut Vec<(TagId, Entry)>) {
        entries.clear();
        for &fan_in in &self.arcs.capture_arcs[capture.arcs.clone()] {
            let nodes = self.nodes_of[fan_in.net].clone().map(NodeId::from);
            entries.extend(nodes.map(|from| (self.node_tags[from], Entry::Arc(from, fan_in))));
        }
        entries.sort_by_key(|&(tag, _)| tag);
        for alike in entries.chunk_by(|a, b| a.0 == b.0) {
            let node = self.add_node(alike);
            self.add_checks(node, capture.terminal, Some(capture.port), 0.0);
        }
    }

    fn add_direct(&mut self, &Direct { launch, capture, setup }: &Direct) {
        let tag = self.number(self.tag_of(&launch));
        let node = self.add_node(&[(tag, Entry::Launch(launch))]);
        self.add_checks(node, capture, None, setup);
    }

    fn add_node(&mut self, alike: &[(TagId, Entry)]) -> NodeId {
        let node = self.node_tags.push_and_get_key(alike[0].0);
        for &(_, entry) in alike {
            match entry {
                Entry::Launch(Launch { terminal, delay, .. }) => {
                    self.cone.startpoints.push(Startpoint { node, terminal, delay });
                }
                Entry::Arc(from, FanIn { connection, delay, .. }) => {
                    self.cone.edges.push(Edge { from, to: node, connection, delay });
                }
            }
        }
        node
    }

    fn add_checks(
        &mut self,
        node: NodeId,
        terminal: Terminal,
        port: Option<Port>,
        inner_setup: Picoseconds,
    ) {
        let Tag { from, ref pending } = self.tags[self.node_tags[node]];
        let ruling = match self.exceptions.are_none() {
            true => Ruling::default(),
            false => self.exceptions.at_end(pending, self.cone.clock, &terminal, port),
        };
        if ruling.is_left_out {
            return;
        }
        if ruling.is_false.contains(&true) {
            self.false_ends.push(terminal.cell);
        }
        let to = Side::of(&terminal);
        let Requirements { setup, hold } = self.rules.requirements(from, to, &ruling);
        let mut check = |requirement: Requirement| {
            let key = GroupKey { from: from.domain(), to: to.domain(), basis: requirement.basis };
            let group =
                *self.group_ids.entry(key).or_insert_with(|| self.keys.push_and_get_key(key));
            Check { node, group, from, terminal, requirement, inner_setup }
        };
        self.cone.endpoints.extend(setup.map(|it| Endpoint { check: check(it), share: 1.0 }));
        self.cone.hold_points.extend(hold.map(check));
    }

    fn tag_of(&self, launch: &Launch) -> Tag {
        let pending = self.exceptions.at_start(&launch.terminal, launch.port);
        Tag { from: Side::of(&launch.terminal), pending }
    }

    fn tag_after(&mut self, before: TagId, fan_in: FanIn, net: NetId) -> TagId {
        if self.exceptions.are_none() {
            return before;
        }
        let sink = self.arcs.connections[fan_in.connection].sink;
        let arc = CellArc { cell: sink.cell, input: sink.port, output: self.arcs.outputs[net] };
        let mut tag = self.tags[before].clone();
        self.exceptions.cross(&mut tag.pending, arc, net, self.cone.clock);
        if tag == self.tags[before] { before } else { self.number(tag) }
    }

    fn number(&mut self, tag: Tag) -> TagId {
        *self.tag_ids.entry(tag).or_insert_with_key(|tag| self.tags.push_and_get_key(tag.clone()))
    }
}

fn starts_on(launch: &Launch, clock: Option<ClockId>) -> bool {
    launch.terminal.edge.map(|edge| edge.clock) == clock
}

impl Cone {
    /// Without the nodes that lead to no check.
    fn pruned(mut self) -> Self {
        let mut is_live = self.per_node(false);
        for check in self.endpoints.iter().map(|end| &end.check).chain(&self.hold_points) {
            is_live[check.node] = true;
        }
        for edge in self.edges.iter().rev() {
            is_live[edge.from] |= is_live[edge.to];
        }
        let mut new_ids = TiVec::<NodeId, NodeId>::with_capacity(self.nodes);
        self.nodes = 0;
        for &is_live in &is_live {
            new_ids.push(self.nodes.into());
            self.nodes += usize::from(is_live);
        }

        self.edges.retain(|edge| is_live[edge.to]);
        self.startpoints.retain(|start| is_live[start.node]);
        let of_edges = self.edges.iter_mut().flat_map(|edge| [&mut edge.from, &mut edge.to]);
        let of_starts = self.startpoints.iter_mut().map(|start| &mut start.node);
        let checks =
            self.endpoints.iter_mut().map(|end| &mut end.check).chain(&mut self.hold_points);
        for node in of_edges.chain(of_starts).chain(checks.map(|check| &mut check.node)) {
            *node = new_ids[*node];
        }
        self
    }
}
