//! The wires of a die, the switches between them, and the bits that configure its tiles.
//!
//! Tiles of one kind share a [`Pattern`], so the graph is never expanded: a wire lists the tiles
//! that it touches, and their patterns say where it can go from there. `scripts/devices/fabric.py`
//! describes the table.

mod pattern;
mod ports;
#[cfg(test)]
mod tests;

pub use pattern::{LocalWire, Pattern, SwitchClass, SwitchId, TileBit, WireKind};
pub use ports::BlockLink;

use std::collections::BTreeMap;
use std::io::Read;

use serde::Deserialize;

use super::{Bounds, Die, GLOBAL_NETWORKS, Grid, Resource, Site, Tile};
use crate::base::csr::Csr;
use crate::base::ids::id;
use pattern::StoredPattern;

id! {
    /// A wire, by its number in IceStorm's chip database.
    WireId: u32
}

/// Stands for a name that a tile has no wire for.
const NO_WIRE: u32 = u32::MAX;

/// A switch of one tile: a programmable interconnect point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Pip {
    pub tile: Tile,
    pub switch: SwitchId,
}

/// A wire as one tile knows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Segment {
    pub tile: Tile,
    pub local: LocalWire,
}

/// A bit that belongs to no tile.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
pub struct ExtraBit {
    pub bank: u8,
    pub column: u16,
    pub row: u16,
}

pub struct Fabric {
    /// The die's name in `.asc` files, such as `8k`.
    pub name: &'static str,
    pub die: &'static Die,
    patterns: Vec<Pattern>,
    tiles: Grid<Option<TileEntry>>,
    /// For each tile, the wire of each name in its pattern.
    wires: Vec<u32>,
    segments: Csr<Segment>,
    extents: Vec<Bounds>,
    blocks: BTreeMap<Site, BTreeMap<String, BlockLink>>,
    column_buffers: Grid<Option<Tile>>,
    pad_controls: BTreeMap<Site, Site>,
    /// For each global network, the bit that feeds it from its pad, PLL or oscillator.
    pub pad_to_global_bits: [ExtraBit; GLOBAL_NETWORKS],
}

#[derive(Clone, Copy)]
struct TileEntry {
    pattern: u32,
    first_wire: u32,
}

/// One tile's pattern, with the wires that its names stand for there.
#[derive(Clone, Copy)]
pub struct TileWires<'a> {
    pub pattern: &'a Pattern,
    wires: &'a [u32],
}

#[derive(Deserialize)]
struct Header {
    wires: usize,
    patterns: Vec<StoredPattern>,
    blocks: Vec<StoredBlock>,
    column_buffers: Vec<[u8; 4]>,
    pad_controls: Vec<[u8; 6]>,
    pad_to_global_bits: [ExtraBit; GLOBAL_NETWORKS],
}

#[derive(Deserialize)]
struct StoredBlock {
    kind: String,
    site: [u8; 3],
    links: BTreeMap<String, (u8, u8, String)>,
}

impl Fabric {
    pub(super) fn load(name: &'static str, die: &'static Die, compressed: &[u8]) -> Self {
        const TESTED: &str = "a test reads every embedded table";
        let mut table = Vec::new();
        flate2::read::GzDecoder::new(compressed).read_to_end(&mut table).expect(TESTED);
        let line_end = table.iter().position(|&byte| byte == b'\n').expect(TESTED);
        let header: Header = serde_json::from_slice(&table[..line_end]).expect(TESTED);
        let differences = table[line_end + 1..].as_chunks::<4>().0;

        let mut fabric = Self {
            name,
            die,
            patterns: Vec::new(),
            tiles: Grid::new(die),
            wires: differences.iter().map(|&bytes| u32::from_le_bytes(bytes)).collect(),
            segments: Csr::default(),
            extents: Vec::new(),
            blocks: header.blocks.into_iter().filter_map(StoredBlock::parse).collect(),
            column_buffers: Grid::new(die),
            pad_controls: BTreeMap::new(),
            pad_to_global_bits: header.pad_to_global_bits,
        };
        fabric.add_patterns(header.patterns, header.wires);
        for [buffer_x, buffer_y, x, y] in header.column_buffers {
            fabric.column_buffers[Tile { x, y }] = Some(Tile { x: buffer_x, y: buffer_y });
        }
        for [x, y, index, control_x, control_y, control_index] in header.pad_controls {
            let controls = Site::new(Resource::Io, [control_x, control_y, control_index]);
            fabric.pad_controls.insert(Site::new(Resource::Io, [x, y, index]), controls);
        }
        fabric
    }

    /// Turns the differences in `wires` into numbers, and finds where each wire runs.
    fn add_patterns(&mut self, patterns: Vec<StoredPattern>, wire_count: usize) {
        let mut segments = Vec::with_capacity(self.wires.len());
        let mut first = 0;
        for stored in patterns {
            let names = stored.names.len();
            for (count, &[x, y]) in stored.tiles.iter().enumerate() {
                let tile = Tile { x, y };
                let pattern = self.patterns.len() as u32;
                self.tiles[tile] = Some(TileEntry { pattern, first_wire: first as u32 });
                for local in 0..names {
                    let before = if count == 0 { 0 } else { self.wires[first + local - names] };
                    let wire = self.wires[first + local].wrapping_add(before);
                    self.wires[first + local] = wire;
                    if wire != NO_WIRE {
                        segments.push((wire as usize, Segment { tile, local: local.into() }));
                    }
                }
                first += names;
            }
            self.patterns.push(Pattern::from(stored));
        }
        self.segments = Csr::group(wire_count, &segments);
        let extent = |wire: usize| Bounds::around(self.segments[wire].iter().map(|it| it.tile));
        self.extents =
            (0..wire_count).map(|wire| extent(wire).expect("every wire is in a tile")).collect();
    }

    pub fn wire_count(&self) -> usize {
        self.segments.len()
    }

    /// Every [`LocalWire`] is below this.
    pub fn max_names(&self) -> usize {
        self.patterns.iter().map(|pattern| pattern.names.len()).max().unwrap_or(0)
    }

    /// `None` in the corners of the die, and beyond it.
    #[inline]
    pub fn try_tile(&self, tile: Tile) -> Option<TileWires<'_>> {
        if !self.die.bounds().contains(tile) {
            return None;
        }
        let entry = self.tiles[tile]?;
        let wires = &self.wires[entry.first_wire as usize..];
        Some(TileWires { pattern: &self.patterns[entry.pattern as usize], wires })
    }

    /// For a tile that is known to exist, such as that of a site, a segment or a pip.
    #[inline]
    pub fn tile(&self, tile: Tile) -> TileWires<'_> {
        self.try_tile(tile).expect("the die has that tile")
    }

    #[inline]
    pub fn segments(&self, wire: WireId) -> &[Segment] {
        &self.segments[wire.index()]
    }

    /// The wire of a name in the chip database, such as `lutff_3/in_0`.
    pub fn wire(&self, tile: Tile, name: &str) -> Option<WireId> {
        let wires = self.try_tile(tile)?;
        wires.wire(wires.pattern.local(name)?)
    }

    /// The bounding box of the tiles that a wire touches.
    #[inline]
    pub fn extent(&self, wire: WireId) -> Bounds {
        self.extents[wire.index()]
    }

    /// A wire by one of its names, for messages: `X5/Y8/lutff_3/out`.
    pub fn describe(&self, wire: WireId) -> String {
        let (tile, name) = self.home(wire);
        format!("X{}/Y{}/{name}", tile.x, tile.y)
    }

    /// The tile that a wire belongs to rather than to a neighbour, and its name there.
    pub fn home(&self, wire: WireId) -> (Tile, &str) {
        let named = |it: &Segment| (it.tile, self.tile(it.tile).pattern.name(it.local));
        let is_borrowed = |name: &str| {
            ["neigh_op", "logic_op", "carry_in", "sp4_r_v"].iter().any(|it| name.starts_with(it))
        };
        let names = self.segments(wire).iter().map(named);
        names.min_by_key(|&(tile, name)| (is_borrowed(name), tile)).expect("it is in a tile")
    }

    /// The wire that a pip reads, and the wire that it drives.
    #[inline]
    pub fn ends(&self, pip: Pip) -> (WireId, WireId) {
        let wires = self.tile(pip.tile);
        let switch = &wires.pattern.switches[pip.switch];
        let ends = wires.wire(switch.source).zip(wires.wire(switch.target));
        ends.expect("a tile has both wires of its pips")
    }

    /// The tile whose `ColBufCtrl` bits let the global networks into `tile`.
    pub fn column_buffer(&self, tile: Tile) -> Option<Tile> {
        self.column_buffers[tile]
    }

    /// The tile and slot of a pad's `IE` and `REN` bits, which need not be its own.
    pub fn pad_controls(&self, pad: Site) -> Option<Site> {
        self.pad_controls.get(&pad).copied()
    }
}

impl TileWires<'_> {
    #[inline]
    pub fn wire(&self, local: LocalWire) -> Option<WireId> {
        let wire = self.wires[local.index()];
        (wire != NO_WIRE).then_some(WireId(wire))
    }
}

impl StoredBlock {
    /// `None` for a kind that no cell takes.
    fn parse(self) -> Option<(Site, BTreeMap<String, BlockLink>)> {
        let site = Site::new(Resource::of_site_name(&self.kind)?, self.site);
        let link = |(key, (x, y, name))| (key, BlockLink { tile: Tile { x, y }, name });
        Some((site, self.links.into_iter().map(link).collect()))
    }
}
