//! What the cells of a logic tile share: flip-flop controls, local tracks and the carry-in.

use itertools::Itertools;

use super::Violations;
use super::layout::{Layout, Placed};
use super::nets::Nets;
use crate::device::{Resource, TRACKS_PER_TILE};

const CONTROLS: [(&str, &str); 3] = [("CLK", "clock"), ("CEN", "enable"), ("SR", "set/reset")];
const LUT_INPUTS: [&str; 4] = ["I0", "I1", "I2", "I3"];

pub fn check(layout: &Layout, nets: &Nets, violations: &mut Violations) {
    let mut cells = layout.of_resource(Resource::Logic).collect_vec();
    cells.sort_unstable_by_key(|placed| (placed.site.tile, placed.site.index));
    for tile in cells.chunk_by(|a, b| a.site.tile == b.site.tile) {
        let mut first_flip_flop = None;
        for &placed in tile {
            check_constant_carry(placed, violations);
            match (placed.cell.parameters.is_set("DFF_ENABLE"), first_flip_flop) {
                (true, None) => first_flip_flop = Some(placed),
                (true, Some(first)) => check_same_controls(first, placed, violations),
                (false, _) => check_no_controls(placed, violations),
            }
        }
        let controls = first_flip_flop.into_iter().flat_map(control_nets);
        check_tracks(tile, controls.filter(|&net| !nets.is_global(net)).count(), violations);
    }
}

fn control_nets(placed: Placed) -> impl Iterator<Item = u32> {
    CONTROLS.iter().filter_map(move |(port, _)| placed.cell.net(port))
}

fn check_constant_carry(placed: Placed, violations: &mut Violations) {
    if placed.site.index != 0 && placed.cell.parameters.is_set("CIN_CONST") {
        violations.add(format!("{placed} has a constant carry-in"), "only lc0 can make one");
    }
}

fn check_same_controls(a: Placed, b: Placed, violations: &mut Violations) {
    let is_falling = |placed: Placed| placed.cell.parameters.is_set("NEG_CLK");
    let other_net = CONTROLS.iter().find(|(port, _)| a.cell.net(port) != b.cell.net(port));
    let other_edge = (is_falling(a) != is_falling(b)).then_some("clock edge");
    if let Some(control) = other_net.map(|&(_, control)| control).or(other_edge) {
        violations.add(
            format!("{a} and {b} differ in their {control}"),
            "the flip-flops of a tile share their controls",
        );
    }
}

/// The router would bring such a net to the whole tile's control input.
fn check_no_controls(placed: Placed, violations: &mut Violations) {
    if control_nets(placed).next().is_some() {
        violations.add(
            format!("{placed} has no flip-flop, but has a control connected"),
            "the controls belong to the tile's flip-flops",
        );
    }
}

fn check_tracks(tile: &[Placed], local_controls: usize, violations: &mut Violations) {
    let inputs = |placed: &Placed| LUT_INPUTS.iter().filter_map(|i| placed.cell.net(i)).count();
    let tracks = local_controls + tile.iter().map(inputs).sum::<usize>();
    if let (true, Some(first)) = (tracks > TRACKS_PER_TILE, tile.first()) {
        violations.add(
            format!("the tile of {first} needs {tracks} local tracks"),
            &format!("a tile has {TRACKS_PER_TILE}"),
        );
    }
}
