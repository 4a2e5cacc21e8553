//! Resynthesis: copies and regroups the LUTs on critical paths, now that it is known which paths those are.
//!
//! Yosys maps LUTs without knowing of wires, or of how late a carry chain or a RAM delivers. Each
//! pass here times the design, finds the best rewrite of each LUT that much timing weight flows
//! through, and makes those that pay for their cells. Every net keeps its function.

mod cone;
mod decompose;
mod glitches;
mod truth;

use itertools::Itertools;
use rayon::prelude::*;
use typed_index_collections::TiVec;

use super::Monitor;
use super::cascades::{Shortcuts, Threshold};
use crate::design::{
    Cell, CellId, CellKind, Design, LogicCell, Lut, NetId, Port, Positions, Wiring,
};
use crate::device::{Resource, Tile};
use crate::timing::{Criticality, TileKey, Timer, WireDelays};
use cone::{Rewrite, TimedDesign};
use decompose::{Gate, Prices};
use glitches::glitch_sensitive;

/// One per cent more cells has to buy this many per cent of the period.
const CELL_PRICE: f32 = 0.5;
/// The price of a LUT input, and of a tile of wire, as shares of a cell's.
const INPUT_PRICE: f32 = 0.1;
const WIRE_PRICE: f32 = 0.5;
/// The slack, as a share of the period, within which paths count as critical.
const SOFTNESS: f32 = 0.025;
/// A LUT is left alone if even saving two LUT delays would not pay for a cell.
const MAX_LEVELS_SAVED: f32 = 2.0;
/// New LUTs will be neighbours, and some will cascade, so a hop is less than a local track.
const HOP: f32 = 0.6;

pub struct Plan {
    pub passes: usize,
    /// The most logic cells that the design may end up with.
    pub max_cells: usize,
    /// The cells are on their tiles, so that cascades can be counted on.
    pub with_cascades: bool,
}

/// What became of the rewrites of one pass.
#[derive(Default)]
struct Outcome {
    made: usize,
    overlapping: usize,
    too_large: usize,
}

/// Returns, for each cell, which cell it was before, if it is not new.
pub fn resynthesize(
    design: &mut Design,
    positions: &mut Positions,
    plan: &Plan,
    monitor: &Monitor,
) -> TiVec<CellId, Option<CellId>> {
    let wires = WireDelays::new(design.device.delays());
    let mut origins: TiVec<CellId, Option<CellId>> = design.cells.keys().map(Some).collect();
    let mut is_gone = design.per_cell(false);
    let mut cells = design.cells_of(Resource::Logic).count();
    for pass in 1..=plan.passes {
        let wiring = Wiring::of(design);
        let rewrites = find_rewrites(design, &wiring, &wires, positions, plan);
        let room = plan.max_cells as i32 - cells as i32;
        let Outcome { made, overlapping, too_large } =
            apply_all(design, &wiring, positions, &rewrites, room);
        cells += design.cells.len() - origins.len();
        origins.resize(design.cells.len(), None);
        is_gone.resize(design.cells.len(), false);
        cells -= disconnect_unread(design, &mut is_gone);
        monitor.detail(|| {
            format!(
                "pass {pass}: rewrites made {made}, overlapping {overlapping}, \
                 did not fit {too_large}; logic cells {cells} of {}",
                plan.max_cells
            )
        });
        if made == 0 {
            break;
        }
    }
    design.remove_cells(&is_gone);
    *positions = survivors(positions, &is_gone);
    survivors(&origins, &is_gone)
}

fn survivors<T: Copy>(
    values: &TiVec<CellId, T>,
    is_gone: &TiVec<CellId, bool>,
) -> TiVec<CellId, T> {
    values.keys().filter(|&id| !is_gone[id]).map(|id| values[id]).collect()
}

/// `room` is the number of cells that may be added.
fn apply_all(
    design: &mut Design,
    wiring: &Wiring,
    positions: &mut Positions,
    rewrites: &[Rewrite],
    mut room: i32,
) -> Outcome {
    let mut outcome = Outcome::default();
    let mut is_touched = design.per_net(false);
    for rewrite in rewrites {
        let output = design.cells[rewrite.root].logic().and_then(|logic| logic.output);
        let nets = || rewrite.absorbed.iter().copied().chain(output);
        // Two rewrites of one stretch of a path would claim the same gain.
        if nets().any(|net| is_touched[net]) {
            outcome.overlapping += 1;
            continue;
        }
        if rewrite.added_cells > room.max(0) {
            outcome.too_large += 1;
            continue;
        }
        for net in nets().filter(|&net| wiring.sinks(net).len() == 1 || Some(net) == output) {
            is_touched[net] = true;
        }
        room -= rewrite.added_cells;
        apply(design, positions, rewrite);
        outcome.made += 1;
    }
    outcome
}

/// The rewrites that pay, best first.
fn find_rewrites(
    design: &Design,
    wiring: &Wiring,
    wires: &WireDelays,
    positions: &Positions,
    plan: &Plan,
) -> Vec<Rewrite> {
    let mut timer = Timer::new(design, wiring);
    if !timer.graph().loops.is_empty() {
        return Vec::new();
    }
    let mut shortcuts = Shortcuts::new(design, timer.graph(), plan.with_cascades);
    shortcuts.level_pins(design, timer.graph());
    shortcuts.time_positions(&mut timer, wires, positions);
    if plan.with_cascades {
        choose_cascades(&mut shortcuts, &timer, positions);
        shortcuts.time_positions(&mut timer, wires, positions);
    }
    let flows = lut_criticalities(design, &timer);

    let chained = design.chained();
    let is_sensitive = glitch_sensitive(design, wiring);
    let delays = design.device.delays();
    let lut = delays.input_mux + delays.lut_to_output[2];
    let cell_price = CELL_PRICE / design.cells.len() as f32;
    let min_flow = cell_price / (MAX_LEVELS_SAVED * lut);
    let is_root = |&id: &CellId| {
        flows[id] > min_flow && !chained[id] && !is_sensitive[id] && !design.cells[id].is_kept()
    };
    let roots = design.cells.keys().filter(is_root).collect_vec();

    let arrivals = timer.arrivals(design);
    let timed = TimedDesign {
        design,
        wiring,
        timer: &timer,
        shortcuts: &shortcuts,
        wires,
        positions,
        arrivals,
        chained,
    };
    let search = |&root: &CellId| {
        let per_cell = cell_price / flows[root];
        let prices = Prices {
            lut,
            hop: HOP * delays.to_data[0][0],
            per_lut: per_cell * (1.0 - 4.0 * INPUT_PRICE),
            per_input: per_cell * INPUT_PRICE,
        };
        timed.best_rewrite(root, prices, per_cell * WIRE_PRICE)
    };
    let mut rewrites: Vec<Rewrite> = roots.par_iter().filter_map(search).collect();
    rewrites.sort_by(|a, b| (b.gain * flows[b.root]).total_cmp(&(a.gain * flows[a.root])));
    rewrites
}

/// Only between cells that share a tile now.
fn choose_cascades(shortcuts: &mut Shortcuts, timer: &Timer, positions: &Positions) {
    let tile_key = |&[x, y]: &[f32; 2]| TileKey::of(Tile { x: x as u8, y: y as u8 });
    let tiles: TiVec<CellId, _> = positions.iter().map(tile_key).collect();
    let weights = Criticality::of(timer, SOFTNESS).weights;
    let threshold = Threshold { discount: 0.0, min_weight: 0.0 };
    shortcuts.choose_cascades(timer.graph(), &tiles, &weights, threshold);
}

/// The timing weight that flows through each LUT.
fn lut_criticalities(design: &Design, timer: &Timer) -> TiVec<CellId, f32> {
    let mut flows = design.per_cell(0.0);
    let weights = Criticality::of(timer, SOFTNESS).weights;
    for (connection, weight) in timer.graph().connections.iter().zip(weights) {
        if matches!(connection.sink.port, Port::Lut(_)) {
            flows[connection.sink.cell] += weight;
        }
    }
    flows
}

fn apply(design: &mut Design, positions: &mut Positions, rewrite: &Rewrite) {
    let mut signals = rewrite.leaves.clone();
    let lut_of = |gate: &Gate, signals: &[NetId]| {
        Lut {
            inputs: [0, 1, 2, 3].map(|pin| gate.inputs.get(pin).map(|&input| signals[input])),
            table: gate.table,
        }
        .reduced()
    };
    let (last, helpers) = rewrite.network.gates.split_last().expect("a network has a gate");
    for gate in helpers {
        let output = design.add_helper_net(rewrite.absorbed[0]);
        let logic =
            LogicCell { lut: lut_of(gate, &signals), output: Some(output), ..LogicCell::default() };
        design.cells.push(Cell::new(design.nets[output].name.clone(), CellKind::Logic(logic)));
        positions.push(positions[rewrite.root]);
        signals.push(output);
    }
    design.cells[rewrite.root].logic_mut().expect("a root is a LUT").lut = lut_of(last, &signals);
}

/// Marks and empties the LUTs that nothing reads any more, and counts them.
fn disconnect_unread(design: &mut Design, is_gone: &mut TiVec<CellId, bool>) -> usize {
    let mut readers = design.per_net(0u32);
    let mut drivers = design.per_net(None);
    let chained = design.chained();
    for (id, cell) in design.cells.iter_enumerated() {
        cell.inputs().for_each(|(_, net)| readers[net] += 1);
        if let Some(LogicCell { output: Some(net), flip_flop: None, .. }) =
            cell.logic().filter(|_| !chained[id] && !cell.is_kept())
        {
            drivers[*net] = Some(id);
        }
    }
    let mut unread = readers.keys().filter(|&net| readers[net] == 0).collect_vec();
    let mut count = 0;
    while let Some(net) = unread.pop() {
        let Some(id) = drivers[net] else { continue };
        let logic = std::mem::take(design.cells[id].logic_mut().expect("it has a LUT"));
        for input in logic.lut.inputs.into_iter().flatten() {
            readers[input] -= 1;
            unread.extend((readers[input] == 0).then_some(input));
        }
        is_gone[id] = true;
        count += 1;
    }
    count
}
