//! Finds the cheapest way from a net's tree to one more sink, and adds it.
//!
//! A* runs over spans only. The way from each local track of the sink's tile to its best pin is
//! priced first, so the search ends as soon as no span can beat the best track that it has reached.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::dedicated::{self, Costs};
use super::lookahead::Lookahead;
use super::prices::Prices;
use super::problem::{Problem, Sink};
use super::tree::{Entry, Node, NodeId, Tree};
use super::wire_map::WireMap;
use crate::device::fabric::{
    Fabric, LocalWire, Pip, Segment, SwitchClass, SwitchId, TileWires, WireId, WireKind,
};
use crate::device::{Picoseconds, Tile};
use crate::timing::SwitchDelays;

/// How much the estimate is overrated for a sink with slack. It saves most of the search.
const GREED: f32 = 0.3;
/// In heavy congestion the prices are far above the estimate, which is then overrated more.
const MAX_GREED: f32 = 1.5;
/// A detour has no more spans than this.
const MAX_DETOUR: usize = 64;

/// What is asked of one sink's route.
#[derive(Clone, Copy, Default)]
pub struct Demand {
    /// From 0, for the cheapest route, towards 1, for the fastest.
    pub criticality: f32,
    /// What a hold check needs.
    pub min_delay: Picoseconds,
}

/// Where a sink's route ends.
#[derive(Clone, Copy)]
pub struct Leaf {
    pub node: NodeId,
    /// The physical pin, for a LUT.
    pub pin: u8,
    pub delay: Picoseconds,
}

/// The best known way to a wire.
#[derive(Clone, Copy)]
struct Label {
    /// Without the delay along the wire itself, which depends on where it is left.
    cost: f32,
    /// With the estimate of all the rest.
    total: f32,
    previous: WireId,
    entry: Entry,
}

/// The way from a local track to a pin.
#[derive(Clone, Copy)]
struct Ending {
    cost: f32,
    switch: SwitchId,
    pin: u8,
}

/// The best complete route so far.
#[derive(Clone, Copy)]
struct Finish {
    from: WireId,
    /// `None` if `from` is a local track of the tree.
    to_track: Option<SwitchId>,
    ending: Ending,
}

pub struct Search {
    fabric: &'static Fabric,
    switches: SwitchDelays,
    lookahead: Lookahead,
    pub prices: Prices,
    /// Wires taken off the heap, in all searches.
    pub pops: u64,
    greed: f32,

    /// The node of each wire in the tree that is being routed.
    node_of: WireMap<NodeId>,
    labels: WireMap<Label>,
    /// The bits of a positive float sort as it does, so a key is a total and then a wire.
    heap: BinaryHeap<Reverse<u64>>,
    /// By the local tracks of the sink's tile.
    endings: Vec<Option<Ending>>,
    tracks: Vec<LocalWire>,

    target: Tile,
    criticality: f32,
    /// The least that a track and a pin cost.
    min_ending: f32,
    best: Option<Finish>,
    best_cost: f32,
}

impl Search {
    pub fn new(&Problem { fabric, delays, .. }: &Problem) -> Self {
        let wires = fabric.wire_count();
        let switches = SwitchDelays::new(delays);
        let prices = Prices::new(wires, delays.routed.local);
        Self {
            fabric,
            lookahead: Lookahead::new(fabric, &switches, &prices),
            switches,
            prices,
            pops: 0,
            greed: GREED,
            node_of: WireMap::new(wires),
            labels: WireMap::new(wires),
            heap: BinaryHeap::new(),
            endings: vec![None; fabric.max_names()],
            tracks: Vec::new(),
            target: Tile::default(),
            criticality: 0.0,
            min_ending: 0.0,
            best: None,
            best_cost: 0.0,
        }
    }

    pub fn hurry(&mut self) {
        self.greed = (self.greed + GREED).min(MAX_GREED);
    }

    /// Sinks can be added to `tree` until another is opened.
    pub fn open(&mut self, tree: &Tree) {
        self.node_of.clear();
        for (id, node) in tree.nodes.iter_enumerated() {
            self.node_of.insert(node.wire, id);
        }
    }

    /// `None` if no wires lead there, whoever holds them.
    pub fn connect(&mut self, tree: &mut Tree, sink: &Sink, demand: Demand) -> Option<Leaf> {
        self.target = sink.tile;
        self.criticality = demand.criticality;
        let (node, pin) = if sink.is_dedicated {
            self.connect_dedicated(tree, sink)?
        } else if demand.min_delay > 0.0 {
            let tip = self.grow_detour(tree, demand.min_delay);
            self.connect_by_spans(tree, sink, Some(tip))?
        } else {
            self.connect_by_spans(tree, sink, None)?
        };
        Some(Leaf { node, pin, delay: tree.nodes[node].entry.arrival(&self.switches, sink.tile) })
    }

    #[inline]
    fn blend(&self, delay: Picoseconds, price: Picoseconds) -> f32 {
        self.criticality * delay + (1.0 - self.criticality) * price
    }

    /// The cost of a switch in the sink's tile, and of the wire that it drives.
    #[inline]
    fn step_cost(&self, tile: TileWires, switch: SwitchId, wire: WireId) -> f32 {
        let switch = &tile.pattern.switches[switch];
        let price = self.prices.of(wire, tile.pattern.kind_of(switch.target));
        self.blend(self.switches.along(switch.class, 0), price)
    }

    /// The cost of going on from a wire in the sink's tile, if the tree has it.
    #[inline]
    fn start_cost(&self, tree: &Tree, wire: WireId) -> Option<f32> {
        let node = &tree.nodes[*self.node_of.get(wire)?];
        Some(self.criticality * node.entry.arrival(&self.switches, self.target))
    }

    fn add_node(&mut self, tree: &mut Tree, parent: NodeId, pip: Pip) -> NodeId {
        let (_, wire) = self.fabric.ends(pip);
        let class = self.fabric.tile(pip.tile).pattern.switches[pip.switch].class;
        let before = tree.nodes[parent].entry.arrival(&self.switches, pip.tile);
        let node =
            tree.nodes.push_and_get_key(Node { wire, parent, entry: Entry { pip, class, before } });
        self.node_of.insert(wire, node);
        self.prices.occupy(wire);
        node
    }

    /// The pins of a sink that the net does not hold already, for another input of the same LUT.
    fn open_pins(&self, sink: &Sink) -> impl Iterator<Item = (u8, LocalWire, WireId)> {
        let tile = self.fabric.tile(sink.tile);
        let pins =
            sink.choices().filter_map(move |(pin, local)| Some((pin, local, tile.wire(local)?)));
        pins.filter(|&(.., wire)| !sink.is_lut_input() || !self.node_of.contains(wire))
    }

    fn connect_dedicated(&mut self, tree: &mut Tree, sink: &Sink) -> Option<(NodeId, u8)> {
        let tile = self.fabric.tile(sink.tile);
        let costs = Costs {
            start: &|wire| self.start_cost(tree, wire),
            step: &|switch, wire| self.step_cost(tile, switch, wire),
        };
        let way_to = |(pin, local, _)| {
            let way = dedicated::cheapest_way(tile, local, &costs)?;
            Some((way.cost + self.criticality * sink.pin_delays[usize::from(pin)], way, pin))
        };
        let (_, way, pin) =
            self.open_pins(sink).filter_map(way_to).min_by(|a, b| a.0.total_cmp(&b.0))?;
        let mut node = self.node_of[way.start];
        for switch in way.switches {
            node = self.add_node(tree, node, Pip { tile: sink.tile, switch });
        }
        Some((node, pin))
    }

    /// From any wire of the tree, or from `only_from` alone.
    fn connect_by_spans(
        &mut self,
        tree: &mut Tree,
        sink: &Sink,
        only_from: Option<NodeId>,
    ) -> Option<(NodeId, u8)> {
        self.labels.clear();
        self.heap.clear();
        self.best = None;
        self.best_cost = f32::INFINITY;
        self.price_endings(sink);
        self.price_tracks(tree, only_from.is_none());
        match only_from {
            Some(node) => self.seed(tree, node),
            None => {
                for node in tree.nodes.keys() {
                    self.seed(tree, node);
                }
            }
        }
        while let Some(Reverse(key)) = self.heap.pop() {
            let total = f32::from_bits((key >> 32) as u32);
            let wire = WireId::from(key as u32 as usize);
            if total >= self.best_cost {
                break;
            }
            if total == self.labels[wire].total {
                self.expand(wire);
            }
        }

        let Finish { from, to_track, ending } = self.best?;
        let mut node = self.add_path(tree, from);
        for switch in to_track.into_iter().chain([ending.switch]) {
            node = self.add_node(tree, node, Pip { tile: sink.tile, switch });
        }
        Some((node, ending.pin))
    }

    /// Adds the labelled wires from the tree to `end`.
    fn add_path(&mut self, tree: &mut Tree, end: WireId) -> NodeId {
        if let Some(&node) = self.node_of.get(end) {
            return node;
        }
        let Label { previous, entry, .. } = self.labels[end];
        let parent = self.add_path(tree, previous);
        self.add_node(tree, parent, entry.pip)
    }

    /// Finds the best pin for each local track.
    fn price_endings(&mut self, sink: &Sink) {
        for track in self.tracks.drain(..) {
            self.endings[track.index()] = None;
        }
        let tile = self.fabric.tile(sink.tile);
        let pins: smallvec::SmallVec<[_; 4]> = self.open_pins(sink).collect();
        for (pin, local, wire) in pins {
            let is_from_track = |&&switch: &&SwitchId| {
                tile.pattern.kind_of(tile.pattern.switches[switch].source) == WireKind::LocalTrack
            };
            let mut switches = tile.pattern.fan_in(local).iter().filter(is_from_track).peekable();
            let Some(&&first) = switches.peek() else { continue };
            let cost = self.step_cost(tile, first, wire)
                + self.criticality * sink.pin_delays[usize::from(pin)];
            for &switch in switches {
                let track = tile.pattern.switches[switch].source;
                match self.endings[track.index()] {
                    Some(known) if known.cost <= cost => continue,
                    Some(_) => {}
                    None => self.tracks.push(track),
                }
                self.endings[track.index()] = Some(Ending { cost, switch, pin });
            }
        }
    }

    /// Adds the cost of each track to its ending. One that the tree holds is a route already.
    fn price_tracks(&mut self, tree: &Tree, may_share: bool) {
        let tile = self.fabric.tile(self.target);
        let delay = self.switches.along(SwitchClass::Local, 0);
        self.min_ending = f32::INFINITY;
        for index in 0..self.tracks.len() {
            let track = self.tracks[index];
            let Some((wire, ending)) = tile.wire(track).zip(self.endings[track.index()].take())
            else {
                continue;
            };
            match self.start_cost(tree, wire) {
                Some(cost) if may_share => {
                    self.offer(cost + ending.cost, Finish { from: wire, to_track: None, ending })
                }
                Some(_) => {}
                None => {
                    let cost =
                        ending.cost + self.blend(delay, self.prices.of(wire, WireKind::LocalTrack));
                    self.endings[track.index()] = Some(Ending { cost, ..ending });
                    self.min_ending = self.min_ending.min(cost);
                }
            }
        }
    }

    #[inline]
    fn offer(&mut self, cost: f32, finish: Finish) {
        if cost < self.best_cost {
            self.best_cost = cost;
            self.best = Some(finish);
        }
    }

    #[inline]
    fn seed(&mut self, tree: &Tree, node: NodeId) {
        let Node { wire, entry, .. } = tree.nodes[node];
        let kind = match entry.class.span() {
            Some(kind) => kind,
            None if node == Tree::ROOT => WireKind::Pin,
            None => return,
        };
        self.relax(wire, kind, wire, entry, self.criticality * entry.before);
    }

    /// Labels a wire and queues it, if that is better than all that is known.
    #[inline]
    fn relax(&mut self, wire: WireId, kind: WireKind, previous: WireId, entry: Entry, cost: f32) {
        let (nearest, rest) = self.lookahead.from(wire, kind, self.target);
        let own_delay = self.switches.between(entry.class, entry.pip.tile, nearest);
        let weight = 1.0 + self.greed * (1.0 - self.criticality);
        let total = cost
            + self.criticality * own_delay
            + weight * self.blend(rest.delay, rest.price)
            + self.min_ending;
        if total >= self.best_cost || self.labels.get(wire).is_some_and(|it| it.total <= total) {
            return;
        }
        self.labels.insert(wire, Label { cost, total, previous, entry });
        self.heap.push(Reverse(u64::from(total.to_bits()) << 32 | wire.index() as u64));
    }

    fn expand(&mut self, wire: WireId) {
        self.pops += 1;
        let fabric = self.fabric;
        let label @ Label { cost, entry, .. } = self.labels[wire];
        // It is never entered again, or two labels could lead to each other.
        self.labels.insert(wire, Label { total: f32::NEG_INFINITY, ..label });
        for &Segment { tile, local } in fabric.segments(wire) {
            let wires = fabric.tile(tile);
            let pattern = wires.pattern;
            let own_delay = self.switches.between(entry.class, entry.pip.tile, tile);
            let cost = cost + self.criticality * own_delay;
            if tile == self.target {
                for &switch in pattern.to_tracks(local) {
                    if let Some(ending) = self.endings[pattern.switches[switch].target.index()] {
                        self.offer(
                            cost + ending.cost,
                            Finish { from: wire, to_track: Some(switch), ending },
                        );
                    }
                }
            }
            for &id in pattern.to_spans(local) {
                let switch = &pattern.switches[id];
                let Some(next) = wires.wire(switch.target).filter(|&it| !self.node_of.contains(it))
                else {
                    continue;
                };
                let kind = pattern.kind_of(switch.target);
                let price = (1.0 - self.criticality) * self.prices.of(next, kind);
                let entry = Entry {
                    pip: Pip { tile, switch: id },
                    class: switch.class,
                    before: entry.before + own_delay,
                };
                self.relax(next, kind, wire, entry, cost + price);
            }
        }
    }

    /// Adds spans that stay near the sink, until any route on from the last takes `min_delay`.
    fn grow_detour(&mut self, tree: &mut Tree, min_delay: Picoseconds) -> NodeId {
        let ending =
            self.switches.along(SwitchClass::Local, 0) + self.switches.along(SwitchClass::Input, 0);
        let mut tip = Tree::ROOT;
        for _ in 0..MAX_DETOUR {
            let Node { wire, entry, .. } = tree.nodes[tip];
            if entry.arrival(&self.switches, entry.pip.tile) + ending >= min_delay {
                break;
            }
            let Some(pip) = self.cheapest_span_from(wire) else { break };
            tip = self.add_node(tree, tip, pip);
        }
        tip
    }

    fn cheapest_span_from(&self, wire: WireId) -> Option<Pip> {
        let mut best = None;
        for (pip, next, kind) in self.free_spans_from(wire) {
            let price =
                self.prices.of(next, kind) + self.lookahead.from(next, kind, self.target).1.price;
            // A span at the edge of the die can be a dead end.
            if best.is_none_or(|(_, least)| price < least) && self.free_spans_from(next).count() > 2
            {
                best = Some((pip, price));
            }
        }
        best.map(|(pip, _)| pip)
    }

    fn free_spans_from(&self, wire: WireId) -> impl Iterator<Item = (Pip, WireId, WireKind)> {
        let in_tile = |&Segment { tile, local }: &Segment| {
            let wires = self.fabric.tile(tile);
            wires.pattern.to_spans(local).iter().filter_map(move |&switch| {
                let target = wires.pattern.switches[switch].target;
                Some((Pip { tile, switch }, wires.wire(target)?, wires.pattern.kind_of(target)))
            })
        };
        let spans = self.fabric.segments(wire).iter().flat_map(in_tile);
        spans.filter(|&(_, next, _)| !self.node_of.contains(next))
    }
}
