//! Wires up the cascades and the pins that annealing has counted on, once no cell will change its
//! tile again.

use itertools::Itertools;
use typed_index_collections::TiVec;

use super::{CASCADE_PIN, Shortcuts, TileKeys};
use crate::design::{CellId, Design, Placement};
use crate::device::{CELLS_PER_TILE, Resource};
use crate::timing::{TileKey, Timer};

/// A LUT with less slack than this share of the period keeps its pins. Locking more costs the
/// router more than it gains.
const CRITICAL: f32 = 0.04;

/// Returns the number of cascades.
pub fn commit(
    design: &mut Design,
    placement: &mut Placement,
    timer: &Timer,
    shortcuts: &Shortcuts,
) -> usize {
    let tiles: TiVec<CellId, _> = placement.iter().map(|site| TileKey::of(site.tile)).collect();
    let mut next = design.per_cell(None);
    for sink in design.cells.keys() {
        if let Some(id) = shortcuts.cascade_into(timer.graph(), sink, &tiles) {
            next[timer.graph().connections[id].driver] = Some(sink);
        }
    }
    reseat(design, placement, &mut next);
    assign_pins(design, timer, shortcuts, &tiles);
    for (driver, &sink) in next.iter_enumerated() {
        if let Some(sink) = sink {
            connect(design, driver, sink);
        }
    }
    next.iter().flatten().count()
}

fn assign_pins(design: &mut Design, timer: &Timer, shortcuts: &Shortcuts, tiles: &TileKeys) {
    let period = timer.clocks().map(|clock| clock.period).fold(f32::INFINITY, f32::min);
    let slacks = timer.slacks();
    for lut in &shortcuts.luts {
        let cascade = shortcuts.cascade_into(timer.graph(), lut.cell, tiles);
        let pins = shortcuts.best_pins(lut, cascade, &slacks);
        let logic = design.cells[lut.cell].logic_mut().expect("it has a LUT");
        let mut inputs = [None; 4];
        for (new, net) in pins.into_iter().zip(logic.lut.inputs) {
            inputs[new] = net;
        }
        logic.lut = logic.lut.rewired(inputs);
        logic.pins_locked =
            lut.connections.iter().flatten().any(|&id| slacks[id] < CRITICAL * period);
    }
}

fn connect(design: &mut Design, driver: CellId, sink: CellId) {
    let output = design.cells[driver].logic().and_then(|logic| logic.output);
    let output = output.expect("it drives the sink");
    let cascade = design.derive_net(output, "$cascade");
    design.cells[driver].logic_mut().expect("it has a LUT").cascade = Some(cascade);
    let lut = &mut design.cells[sink].logic_mut().expect("it has a LUT").lut;
    debug_assert_eq!(lut.inputs[CASCADE_PIN], Some(output));
    lut.replace_input(output, cascade);
}

/// Gives the cells of each cascade consecutive slots. In a tile with a fixed cell the slots stay
/// as they are, and the cascades are dropped.
fn reseat(design: &Design, placement: &mut Placement, next: &mut TiVec<CellId, Option<CellId>>) {
    let chained = design.chained();
    let mut is_fed = design.per_cell(false);
    for &sink in next.iter().flatten() {
        is_fed[sink] = true;
    }
    let by_site = design.cells_of(Resource::Logic).sorted_by_key(|&id| placement[id]).collect_vec();
    let tiles = by_site.chunk_by(|&a, &b| placement[a].tile == placement[b].tile).collect_vec();
    for cells in tiles {
        if cells.iter().any(|&id| design.cells[id].fixed.is_some()) {
            for &id in cells {
                next[id] = None;
            }
            continue;
        }
        // A chain has the first slots already, and only its last cell can start a cascade.
        let heads = cells.iter().filter(|&&id| !is_fed[id]).sorted_by_key(|&&id| !chained[id]);
        let order = heads.flat_map(|&head| std::iter::successors(Some(head), |&id| next[id]));
        for (id, slot) in order.zip(0..CELLS_PER_TILE as u8) {
            placement[id].index = slot;
        }
    }
}
