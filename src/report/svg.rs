//! Draws the die with its cells. Hovering over a cell shows its name.

use askama::Template;

use super::Report;
use super::summary::printable;
use crate::design::{Cell, Design, Placement};
use crate::device::{Die, Resource, Site, Tile, TileKind};

/// The side of a tile, and the gap inside it, in the picture's units.
const PITCH: u32 = 28;
const GAP: u32 = 2;
const LEAST_WIDTH: u32 = 620;

#[derive(Template)]
#[template(path = "die.svg", escape = "html")]
struct Picture {
    title: String,
    width: u32,
    die_width: u32,
    die_height: u32,
    tiles: Vec<Shape>,
    cells: Vec<Shape>,
}

struct Shape {
    class: &'static str,
    label: String,
    x: u32,
    y: u32,
    width: u32,
    height: u32,
}

pub fn draw(design: &Design, placement: &Placement, report: &Report) -> String {
    let die = design.device.die();
    let tile = |tile| {
        let class = match die.kind_of(tile) {
            TileKind::Empty => return None,
            TileKind::Logic => "logic-tile",
            TileKind::Io => "io-tile",
            TileKind::Ram | TileKind::Dsp | TileKind::Interface => "block-tile",
        };
        Some(outline(die, tile, 1, class))
    };
    let die_width = u32::from(die.width) * PITCH;
    let picture = Picture {
        title: format!(
            "{} on the {}, wirelength {}",
            printable(&design.name),
            design.device,
            report.wirelength
        ),
        width: die_width.max(LEAST_WIDTH),
        die_width,
        die_height: u32::from(die.height) * PITCH,
        tiles: die.tiles().filter_map(tile).collect(),
        cells: design
            .cells
            .iter()
            .zip(placement)
            .map(|(cell, &site)| shape_of(die, cell, site))
            .collect(),
    };
    picture.render().expect("writing to a string cannot fail")
}

/// A column of `rows` tiles, from `tile` up.
fn outline(die: &Die, tile: Tile, rows: u32, class: &'static str) -> Shape {
    let (x, y) =
        (u32::from(tile.x) * PITCH, (u32::from(die.height - tile.y).saturating_sub(rows)) * PITCH);
    Shape {
        class,
        label: String::new(),
        x: x + GAP / 2,
        y: y + GAP / 2,
        width: PITCH - GAP,
        height: rows * PITCH - GAP,
    }
}

fn shape_of(die: &Die, cell: &Cell, site: Site) -> Shape {
    let class = match cell.logic() {
        Some(logic) if logic.carry_out().is_some() => "carry",
        Some(logic) if logic.flip_flop.is_some() => "flip-flop",
        Some(_) => "lut",
        None if site.resource == Resource::Io => "pin",
        None if site.resource == Resource::GlobalBuffer => "buffer",
        None => "block",
    };
    let (index, inner) = (u32::from(site.index), PITCH - 2 * GAP);
    let (tile, rows) = match site.resource {
        Resource::Ram => (site.tile, 2),
        Resource::Dsp => (site.tile, 4),
        // Two SPRAMs have their site in a corner, and their ports in the four tiles above it.
        Resource::Spram => (site.tile.above(if index % 2 == 1 { 1 } else { 3 }), 2),
        _ => (site.tile, 1),
    };
    let whole = outline(die, tile, rows, class);
    let [dx, dy, width, height] = match site.resource {
        Resource::Logic => {
            [index % 2 * inner / 2, (3 - index / 2) * inner / 4, inner / 2 - 1, inner / 4 - 1]
        }
        Resource::Io => [index * inner / 2, 0, inner / 2 - 1, inner * 2 / 3 - 1],
        Resource::GlobalBuffer => [0, inner * 2 / 3, inner - 1, inner / 3],
        _ => [0, 0, inner, whole.height - GAP],
    };
    let label = format!("{} at {site}", printable(&cell.name));
    Shape { class, label, x: whole.x + GAP / 2 + dx, y: whole.y + GAP / 2 + dy, width, height }
}
