//! Draws the die with its cells. Hovering over a cell shows its name.

use askama::Template;

use super::Report;
use super::geometry::{self, PITCH, Plot};
use crate::base::text::printable;
use crate::design::{Cell, Design, Placement};
use crate::device::Site;

const MIN_WIDTH: u32 = 620;

#[derive(Template)]
#[template(path = "die.svg", escape = "html")]
struct Picture {
    title: String,
    width: u32,
    die_width: u32,
    die_height: u32,
    tiles: Vec<(&'static str, Plot)>,
    cells: Vec<(&'static str, Plot, String)>,
}

pub fn draw(design: &Design, placement: &Placement, report: &Report) -> String {
    let die = design.device.die();
    let shape = |(cell, &site): (&Cell, &Site)| {
        let label = format!("{} at {site}", printable(&cell.name));
        (geometry::class_of(cell), geometry::plot_of(die, site), label)
    };
    let name = printable(&design.name);
    let die_width = u32::from(die.width) * PITCH;
    let picture = Picture {
        title: format!("{name} on the {}, wirelength {}", design.device, report.wirelength),
        width: die_width.max(MIN_WIDTH),
        die_width,
        die_height: u32::from(die.height) * PITCH,
        tiles: geometry::tiles(die).collect(),
        cells: design.cells.iter().zip(placement).map(shape).collect(),
    };
    picture.render().expect("writing to a string cannot fail")
}
