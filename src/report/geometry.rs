//! Where tiles and sites are in a picture of the die, whose origin is at the upper left.

use serde::Serialize;

use crate::design::Cell;
use crate::device::{Die, Resource, Site, Tile, TileKind};

/// The side of a tile, and the gap inside it, in the picture's units.
pub const PITCH: u32 = 28;
const GAP: u32 = 2;

/// Left, top, width and height.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Plot(pub u32, pub u32, pub u32, pub u32);

impl Plot {
    pub fn centre(self) -> [f32; 2] {
        [2 * self.0 + self.2, 2 * self.1 + self.3].map(|twice| twice as f32 / 2.0)
    }
}

/// Each tile that holds anything, with its class in the style sheets.
pub fn tiles(die: &Die) -> impl Iterator<Item = (&'static str, Plot)> {
    die.tiles().filter_map(|tile| {
        let class = match die.kind_of(tile) {
            TileKind::Empty => return None,
            TileKind::Logic => "logic-tile",
            TileKind::Io => "io-tile",
            TileKind::Ram | TileKind::Dsp | TileKind::Interface => "block-tile",
        };
        Some((class, column(die, tile, 1)))
    })
}

pub fn class_of(cell: &Cell) -> &'static str {
    match (cell.logic(), cell.resource()) {
        (Some(logic), _) if logic.carry_out().is_some() => "carry",
        (Some(logic), _) if logic.flip_flop.is_some() => "flip-flop",
        (Some(_), _) => "lut",
        (None, Resource::Io) => "pin",
        (None, Resource::GlobalBuffer) => "buffer",
        (None, _) => "block",
    }
}

/// `rows` tiles, from `tile` up.
fn column(die: &Die, tile: Tile, rows: u32) -> Plot {
    let top = u32::from(die.height - tile.y).saturating_sub(rows);
    Plot(
        u32::from(tile.x) * PITCH + GAP / 2,
        top * PITCH + GAP / 2,
        PITCH - GAP,
        rows * PITCH - GAP,
    )
}

pub fn plot_of(die: &Die, site: Site) -> Plot {
    let index = u32::from(site.index);
    let inner = PITCH - 2 * GAP;
    let (tile, rows) = match site.resource {
        Resource::Ram => (site.tile, 2),
        Resource::Dsp => (site.tile, 4),
        // Two SPRAMs have their site in a corner, and their ports in the four tiles above it.
        Resource::Spram => (site.tile.above(if index % 2 == 1 { 1 } else { 3 }), 2),
        _ => (site.tile, 1),
    };
    let Plot(left, top, _, whole_height) = column(die, tile, rows);
    let [dx, dy, width, height] = match site.resource {
        Resource::Logic => {
            [index % 2 * inner / 2, (3 - index / 2) * inner / 4, inner / 2 - 1, inner / 4 - 1]
        }
        Resource::Io => [index * inner / 2, 0, inner / 2 - 1, inner * 2 / 3 - 1],
        Resource::GlobalBuffer => [0, inner * 2 / 3, inner - 1, inner / 3],
        Resource::Ram | Resource::Dsp | Resource::Spram => [0, 0, inner, whole_height - GAP],
        // The small blocks have no tile of their own, and several may name the same one.
        _ => [index % 3 * inner / 3, index / 3 * inner / 3, inner / 3 - 1, inner / 3 - 1],
    };
    Plot(left + GAP / 2 + dx, top + GAP / 2 + dy, width, height)
}

/// The picture's point for a position in tiles.
pub fn point_of(die: &Die, [x, y]: [f32; 2]) -> [f32; 2] {
    [x + 0.5, f32::from(die.height) - 0.5 - y].map(|tiles| tiles * PITCH as f32)
}
