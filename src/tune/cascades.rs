//! Wires up the cascades and the input pins that refinement has counted on, once no cell will
//! change its tile again.

use itertools::Itertools;
use typed_index_collections::TiVec;

use crate::design::{Carry, CarryInput, CellId, Design, Placement};
use crate::device::{CELLS_PER_TILE, Resource};
use crate::timing::{CASCADE_PIN, Shortcuts, Spot, Timer};

/// A LUT with less slack than this share of the period keeps its pins. Locking more costs the
/// router more than it gains.
const CRITICAL: f32 = 0.04;

pub fn wire_up(
    design: &mut Design,
    placement: &mut Placement,
    timer: &Timer,
    shortcuts: &Shortcuts,
) {
    let spots = placement.iter().map(|site| Spot::of(site.tile)).collect_vec();
    let mut next: TiVec<CellId, Option<CellId>> = design.per_cell(None);
    for id in design.cells.keys() {
        next[id] = shortcuts
            .cascade_from(timer, id)
            .filter(|sink| spots[sink.index()] == spots[id.index()]);
    }
    reseat(design, placement, &mut next);

    let period = timer.clocks().map(|clock| clock.period).fold(f32::INFINITY, f32::min);
    for (id, pins, slack) in shortcuts.pin_orders(timer, &spots) {
        let logic = design.cells[id].logic_mut().expect("it has a LUT");
        let mut inputs = [None; 4];
        (0..4).for_each(|old| inputs[pins[old]] = logic.lut.inputs[old]);
        logic.lut = logic.lut.rewired(inputs);
        // The router picks any pins for a plain LUT, but leaves `I0` and `I3` of an adder alone.
        if slack < CRITICAL * period {
            logic.carry = Some(Carry { input: CarryInput::Open, output: None });
        }
    }

    for (driver, sink) in next.iter_enumerated().filter_map(|(driver, &sink)| Some((driver, sink?)))
    {
        let output = design.cells[driver]
            .logic()
            .and_then(|logic| logic.output)
            .expect("it drives the sink");
        let cascade = design.derive_net(output, "$cascade");
        design.cells[driver].logic_mut().expect("it has a LUT").cascade = Some(cascade);
        let lut = &mut design.cells[sink].logic_mut().expect("it has a LUT").lut;
        debug_assert_eq!(lut.inputs[CASCADE_PIN], Some(output));
        lut.replace_input(output, cascade);
    }
}

/// Gives the cells of each cascade consecutive slots. In a tile with a fixed cell the slots stay
/// as they are, and the cascades are dropped.
fn reseat(design: &Design, placement: &mut Placement, next: &mut TiVec<CellId, Option<CellId>>) {
    let chained = design.chained();
    let mut is_fed = design.per_cell(false);
    next.iter().flatten().for_each(|&sink| is_fed[sink] = true);
    let by_site = design.cells_of(Resource::Logic).sorted_by_key(|&id| placement[id]).collect_vec();
    let tiles = by_site.chunk_by(|&a, &b| placement[a].tile == placement[b].tile).collect_vec();
    for cells in tiles {
        if cells.iter().any(|&id| design.cells[id].fixed.is_some()) {
            cells.iter().for_each(|&id| next[id] = None);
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
