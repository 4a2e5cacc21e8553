//! Says where a placement could not be routed, in the user's terms.

use itertools::Itertools;

use crate::base::error::{Error, ErrorKind, list_names};
use crate::design::{Design, Placement};
use crate::device::{Bounds, Tile};

/// The region leaves out this share of the overused wires on each side, as strays.
const STRAYS: f32 = 0.1;
const NAMED_MODULES: usize = 4;

#[derive(Debug)]
pub struct Congestion {
    overused: usize,
    region: Bounds,
    /// Those with the most cells in the region first.
    modules: Vec<String>,
}

impl Congestion {
    /// `tiles` has one for each overused wire.
    pub(super) fn around(tiles: &[Tile], design: &Design, placement: &Placement) -> Self {
        let strays = (STRAYS * tiles.len() as f32) as usize;
        let core = |along: fn(&Tile) -> u8| {
            let sorted = tiles.iter().map(along).sorted_unstable().collect_vec();
            (sorted[strays], sorted[sorted.len() - 1 - strays])
        };
        let (left, right) = core(|tile| tile.x);
        let (bottom, top) = core(|tile| tile.y);
        let region =
            Bounds { lower: Tile { x: left, y: bottom }, upper: Tile { x: right, y: top } };

        let inside = design.cells.keys().filter(|&id| region.contains(placement[id].tile));
        let counts = inside.map(|id| design.instance_of(id)).counts();
        let largest_first = counts.into_iter().sorted_by(|a, b| (b.1, &a.0).cmp(&(a.1, &b.0)));
        let name =
            |(path, _): (String, _)| if path.is_empty() { design.name.to_string() } else { path };
        Self {
            overused: tiles.len(),
            region,
            modules: largest_first.take(NAMED_MODULES).map(name).collect(),
        }
    }

    /// The caller adds the remedy.
    pub fn to_error(&self) -> Error {
        let Self { overused, region, modules } = self;
        let error = Error::new(ErrorKind::Unroutable, "the design is too congested to route")
            .note(format!("Wires that several nets still need: {overused}, mostly in {region}."));
        match modules.is_empty() {
            true => error,
            false => error.note(format!("The cells there belong to {}.", list_names(modules))),
        }
    }
}
