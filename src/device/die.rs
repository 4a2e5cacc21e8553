//! The silicon: tiles, pads, global networks and hard blocks, from the generated tables.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::{Bounds, Resource, Site, Tile};

/// Global networks on every die.
pub const GLOBAL_NETWORKS: usize = 8;

/// The last column and the last row of the largest die.
pub const MAX_COORDINATE: u8 = 33;

/// What a tile holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TileKind {
    Logic,
    Io,
    Ram,
    Dsp,
    /// Wiring for the hard blocks of UltraPlus parts.
    Interface,
    Empty,
}

#[derive(Debug, Deserialize)]
pub struct Die {
    pub(super) name: String,
    pub width: u8,
    pub height: u8,
    rows: Vec<String>,
    /// The span wires across each boundary between columns, and between rows.
    pub wires_across: [Vec<u32>; 2],
    pub(super) packages: BTreeMap<String, BTreeMap<String, [u8; 3]>>,
    global_buffers: [[u8; 2]; GLOBAL_NETWORKS],
    global_pads: [Option<[u8; 3]>; GLOBAL_NETWORKS],
    blocks: Vec<HardBlock>,
    port_offsets: BTreeMap<String, BTreeMap<String, [i8; 2]>>,
}

#[derive(Debug, Deserialize)]
struct HardBlock {
    kind: String,
    site: [u8; 3],
    /// Packages in which the block has no supply.
    locked_in: Vec<String>,
    #[serde(default)]
    pads: BTreeMap<String, [u8; 3]>,
    #[serde(default)]
    networks: BTreeMap<String, usize>,
    #[serde(default)]
    exits: BTreeMap<String, [u8; 2]>,
}

impl Die {
    pub fn kind_of(&self, tile: Tile) -> TileKind {
        let row = self.rows.get(usize::from(tile.y));
        match row.and_then(|row| row.as_bytes().get(usize::from(tile.x))) {
            Some(b'L') => TileKind::Logic,
            Some(b'i') => TileKind::Io,
            Some(b'R' | b'r') => TileKind::Ram,
            Some(b'd') => TileKind::Dsp,
            Some(b'p') => TileKind::Interface,
            _ => TileKind::Empty,
        }
    }

    pub fn is_logic(&self, tile: Tile) -> bool {
        self.kind_of(tile) == TileKind::Logic
    }

    /// Every tile, column by column from the bottom.
    pub fn tiles(&self) -> impl Iterator<Item = Tile> + use<> {
        let width = self.width;
        let height = self.height;
        (0..width).flat_map(move |x| (0..height).map(move |y| Tile { x, y }))
    }

    pub fn logic_tiles(&self) -> impl Iterator<Item = Tile> + '_ {
        self.tiles().filter(|&tile| self.is_logic(tile))
    }

    /// Logic tiles in a column. Every die has a ring of other tiles around them.
    pub fn logic_rows(&self) -> usize {
        usize::from(self.height) - 2
    }

    /// The buffer that drives a global network.
    pub fn global_buffer(&self, network: usize) -> Site {
        let [x, y] = self.global_buffers[network];
        Site::new(Resource::GlobalBuffer, [x, y, 0])
    }

    /// The pad that can drive a global network without passing through the fabric. The network of
    /// an oscillator has none.
    pub fn global_pad(&self, network: usize) -> Option<Site> {
        Some(Site::new(Resource::Io, self.global_pads[network]?))
    }

    /// The network that a global buffer, or a global pad, drives.
    pub fn global_network(&self, site: Site) -> Option<usize> {
        let drives = |&n: &usize| site == self.global_buffer(n) || Some(site) == self.global_pad(n);
        (0..GLOBAL_NETWORKS).find(drives)
    }

    /// How far a port's tile lies from its block's site. Block RAMs and DSPs span several tiles.
    pub fn port_offset(&self, resource: Resource, port: &str) -> [i8; 2] {
        let ports = self.port_offsets.iter().find(|(kind, _)| is_kind(kind, resource));
        ports.and_then(|(_, ports)| ports.get(port).copied()).unwrap_or_default()
    }

    fn block_at(&self, site: Site) -> Option<&HardBlock> {
        let place = [site.tile.x, site.tile.y, site.index];
        self.blocks.iter().find(|block| block.site == place && is_kind(&block.kind, site.resource))
    }

    /// The pad that a port of a PLL or an LED driver is wired to.
    pub fn pad_of_port(&self, site: Site, port: &str) -> Option<Site> {
        Some(Site::new(Resource::Io, *self.block_at(site)?.pads.get(port)?))
    }

    /// The number of blocks of a kind, by its name in the database.
    pub fn count_of_kind(&self, kind: &str) -> usize {
        self.blocks.iter().filter(|block| block.kind == kind).count()
    }

    /// The pads of all blocks of a kind, by its name in the database.
    pub fn pads_of_kind(&self, kind: &str) -> impl Iterator<Item = Site> {
        let blocks = self.blocks.iter().filter(move |block| block.kind == kind);
        blocks.flat_map(|block| block.pads.values()).map(|&place| Site::new(Resource::Io, place))
    }

    /// The pads of the LED drivers, which can only pull down.
    pub fn open_drain_pads(&self) -> impl Iterator<Item = Site> {
        self.pads_of_kind("rgba_drv").chain(self.pads_of_kind("rgb_drv"))
    }

    /// The global network that one of [`Resource::global_outputs`] is wired to.
    pub fn network_of_port(&self, site: Site, port: &str) -> Option<usize> {
        match site.resource {
            Resource::Io => self.global_network(site),
            Resource::Pll => {
                self.global_network(self.pad_of_port(site, port.strip_suffix("_GLOBAL")?)?)
            }
            _ => self.block_at(site)?.networks.get(port).copied(),
        }
    }

    /// The only logic tile that can read a port, if there is just one.
    pub fn exit_of_port(&self, site: Site, port: &str) -> Option<Tile> {
        self.block_at(site)?.exits.get(port).map(|&[x, y]| Tile { x, y })
    }

    pub fn bounds(&self) -> Bounds {
        Bounds { lower: Tile::default(), upper: Tile { x: self.width - 1, y: self.height - 1 } }
    }

    pub(super) fn hard_blocks(&self, resource: Resource, package: &str) -> Vec<Site> {
        self.blocks
            .iter()
            .filter(|block| is_kind(&block.kind, resource))
            .filter(|block| !block.locked_in.iter().any(|locked| locked == package))
            .map(|block| Site::new(resource, block.site))
            .collect()
    }
}

fn is_kind(name: &str, resource: Resource) -> bool {
    Resource::of_site_name(name) == Some(resource)
}
