//! The route of a net as a tree of points, one wherever it enters, leaves or turns on a wire.
//! `assets/routes.js` reads it.

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::wire_use::{is_from_left, tile_number};
use crate::design::{Design, Pin, Placement};
use crate::device::Tile;
use crate::device::fabric::{Fabric, Pip, WireId, WireKind};

/// The number of the point that stands for the driver. The listed points follow from 1.
const DRIVER: usize = 0;

/// The points; the point at which each sink is fed; and how many span-4 wires, span-12 wires and
/// local tracks it takes.
///
/// A point is three numbers: how far back in the list its parent is, a [`Link`], and its tile.
#[derive(Serialize)]
pub struct Route(Vec<usize>, Vec<usize>, [usize; 3]);

/// What leads to a point from its parent.
#[derive(Clone, Copy)]
enum Link {
    /// A cell's output, which its own tile and those around it can read.
    Direct,
    Span4,
    Span12,
    Global,
}

impl Route {
    pub fn new(design: &Design, placement: &Placement, pips: &[Pip], sinks: &[Pin]) -> Self {
        let fabric = design.device.fabric();
        let mut tree = Tree::new(fabric);
        for &pip in pips {
            tree.add(pip);
        }
        // A sink that no switch feeds, such as a carry's, is wired straight to the driver.
        let end = |pin: &Pin| {
            let port = design.cells[pin.cell].port_name(pin.port);
            let wire = fabric.port_wire(placement[pin.cell], port);
            wire.and_then(|wire| tree.entries.get(&wire)).map_or(DRIVER, |entry| entry.point)
        };
        let ends = sinks.iter().map(end).collect();
        let count = |kind| pips.iter().filter(|&&pip| kinds(fabric, pip).1 == kind).count();
        let counts = [WireKind::Span4, WireKind::Span12, WireKind::LocalTrack].map(count);
        Self(tree.points.into_flattened(), ends, counts)
    }
}

/// Where the signal gets onto a wire.
#[derive(Clone, Copy)]
struct Entry {
    point: usize,
    tile: Tile,
}

struct Tree {
    fabric: &'static Fabric,
    points: Vec<[usize; 3]>,
    entries: FxHashMap<WireId, Entry>,
    /// Switches that read one wire in one tile share a point.
    taps: FxHashMap<(WireId, Tile), usize>,
}

impl Tree {
    fn new(fabric: &'static Fabric) -> Self {
        Self { fabric, points: Vec::new(), entries: Default::default(), taps: Default::default() }
    }

    fn add(&mut self, pip: Pip) {
        let (source, target) = self.fabric.ends(pip);
        let link = match kinds(self.fabric, pip).0 {
            WireKind::Span4 => Link::Span4,
            WireKind::Span12 => Link::Span12,
            WireKind::Global => Link::Global,
            WireKind::LocalTrack | WireKind::GlobalTap | WireKind::Pin => Link::Direct,
        };
        let point = match self.entries.get(&source).copied() {
            Some(entry) => self.follow(source, link, entry, pip.tile),
            None => self.tap(source, link, DRIVER, pip.tile),
        };
        self.entries.insert(target, Entry { point, tile: pip.tile });
    }

    /// Goes along `wire` from where it is driven to the tile `to`.
    fn follow(&mut self, wire: WireId, link: Link, from: Entry, to: Tile) -> usize {
        let mut reached = from;
        for tile in self.turns(wire, from.tile, to).into_iter().chain([to]) {
            if tile != reached.tile {
                reached = Entry { point: self.tap(wire, link, reached.point, tile), tile };
            }
        }
        reached.point
    }

    fn turns(&self, wire: WireId, from: Tile, to: Tile) -> Vec<Tile> {
        if from.y == to.y {
            return Vec::new();
        }
        // A vertical span also has switches in the column to its left.
        if self.fabric.segments(wire).iter().any(|&it| is_from_left(self.fabric, it)) {
            let x = self.fabric.home(wire).0.x;
            return vec![Tile { x, ..from }, Tile { x, ..to }];
        }
        // The spans of the IO ring go round the corners of the die.
        let starts_at_side = from.x == 0 || from.x == self.fabric.die.width - 1;
        vec![if starts_at_side { Tile { y: to.y, ..from } } else { Tile { x: to.x, ..from } }]
    }

    fn tap(&mut self, wire: WireId, link: Link, parent: usize, tile: Tile) -> usize {
        let next = self.points.len() + 1;
        let point = *self.taps.entry((wire, tile)).or_insert(next);
        if point == next {
            self.points.push([point - parent, link as usize, tile_number(self.fabric.die, tile)]);
        }
        point
    }
}

/// Those of the wire that a pip reads, and of the wire that it drives.
fn kinds(fabric: &Fabric, pip: Pip) -> (WireKind, WireKind) {
    let pattern = fabric.tile(pip.tile).pattern;
    let switch = &pattern.switches[pip.switch];
    (pattern.kind_of(switch.source), pattern.kind_of(switch.target))
}
