//! What the cells of a logic tile share: flip-flop controls, local tracks and the carry-in.

use itertools::Itertools;

use super::Violations;
use super::layout::{Layout, Placed};
use super::nets::Nets;
use crate::device::{Resource, TRACKS_PER_TILE};

const CONTROL_NAMES: [&str; 3] = ["clock", "enable", "set/reset"];

/// What a logic cell asks of its tile.
struct Demand<'a> {
    placed: Placed<'a>,
    lut_inputs: usize,
    /// In the order of [`CONTROL_NAMES`].
    controls: [Option<u32>; 3],
    has_flip_flop: bool,
    is_falling: bool,
    has_constant_carry: bool,
}

impl<'a> Demand<'a> {
    fn of(placed: Placed<'a>) -> Self {
        let mut lut_inputs = 0;
        let mut controls = [None; 3];
        for connection in &placed.cell.connections {
            let Some(net) = connection.bits.first().and_then(|bit| bit.net()) else { continue };
            match connection.port.as_str() {
                "I0" | "I1" | "I2" | "I3" => lut_inputs += 1,
                "CLK" => controls[0] = Some(net),
                "CEN" => controls[1] = Some(net),
                "SR" => controls[2] = Some(net),
                _ => {}
            }
        }
        let parameters = &placed.cell.parameters;
        Self {
            placed,
            lut_inputs,
            controls,
            has_flip_flop: parameters.is_set("DFF_ENABLE"),
            is_falling: parameters.is_set("NEG_CLK"),
            has_constant_carry: parameters.is_set("CIN_CONST"),
        }
    }
}

pub fn check(layout: &Layout, nets: &Nets, violations: &mut Violations) {
    let mut cells = layout.of_resource(Resource::Logic).map(Demand::of).collect_vec();
    cells.sort_unstable_by_key(|cell| {
        let site = cell.placed.site;
        u32::from_be_bytes([0, site.tile.x, site.tile.y, site.index])
    });
    for tile in cells.chunk_by(|a, b| a.placed.site.tile == b.placed.site.tile) {
        let first_flip_flop = tile.iter().find(|cell| cell.has_flip_flop);
        for cell in tile {
            check_constant_carry(cell, violations);
            match first_flip_flop {
                Some(first) if cell.has_flip_flop => check_same_controls(first, cell, violations),
                _ => check_no_controls(cell, violations),
            }
        }
        let controls = first_flip_flop.into_iter().flat_map(|cell| cell.controls).flatten();
        check_tracks(tile, controls.filter(|&net| !nets.is_global(net)).count(), violations);
    }
}

fn check_constant_carry(cell: &Demand, violations: &mut Violations) {
    if cell.has_constant_carry && cell.placed.site.index != 0 {
        violations.add(format!("{} has a constant carry-in", cell.placed), "only lc0 can make one");
    }
}

fn check_same_controls(a: &Demand, b: &Demand, violations: &mut Violations) {
    let other_net = a.controls.iter().zip(&b.controls).position(|(a, b)| a != b);
    let other_edge = (a.is_falling != b.is_falling).then_some("clock edge");
    if let Some(control) = other_net.map(|control| CONTROL_NAMES[control]).or(other_edge) {
        violations.add(
            format!("{} and {} differ in their {control}", a.placed, b.placed),
            "the flip-flops of a tile share their controls",
        );
    }
}

/// The router would bring such a net to the whole tile's control input.
fn check_no_controls(cell: &Demand, violations: &mut Violations) {
    if cell.controls.iter().any(Option::is_some) {
        violations.add(
            format!("{} has no flip-flop, but has a control connected", cell.placed),
            "the controls belong to the tile's flip-flops",
        );
    }
}

fn check_tracks(tile: &[Demand], local_controls: usize, violations: &mut Violations) {
    let tracks = local_controls + tile.iter().map(|cell| cell.lut_inputs).sum::<usize>();
    if tracks > TRACKS_PER_TILE
        && let Some(first) = tile.first()
    {
        violations.add(
            format!("the tile of {} needs {tracks} local tracks", first.placed),
            &format!("a tile has {TRACKS_PER_TILE}"),
        );
    }
}
