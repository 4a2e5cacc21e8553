//! Copies and regroups the LUTs on critical paths, now that it is known which paths those are.
//!
//! Yosys maps LUTs without knowing of wires, or of how late a carry chain or a RAM delivers. Each
//! pass here times the design, finds the best rewrite of each LUT that much timing weight flows
//! through, and makes those that pay for their cells. Every net keeps its function.

use itertools::Itertools;
use rayon::prelude::*;
use typed_index_collections::TiVec;

use super::cone::{Rewrite, Survey};
use super::decompose::{Gate, Prices};
use super::glitches::glitch_sensitive;
use crate::design::{
    Cell, CellId, CellKind, Design, LogicCell, Lut, NetId, Port, Positions, Wiring,
};
use crate::device::{Resource, Tile};
use crate::global::continuous_delay;
use crate::timing::{Shortcuts, Spot, Timer, WireDelays};

/// One per cent more cells has to buy this many per cent of the period.
const CELL_PRICE: f32 = 0.5;
/// The price of a LUT input, and of a tile of wire, as shares of a cell's.
const INPUT_PRICE: f32 = 0.1;
const WIRE_PRICE: f32 = 0.5;
/// The slack, as a share of the period, within which paths count as critical.
const SOFTNESS: f32 = 0.025;
/// A LUT is left alone if even saving two LUT delays would not pay for a cell.
const MOST_LEVELS_SAVED: f32 = 2.0;
/// New LUTs will be neighbours, and some will cascade, so a hop is less than a local track.
const HOP: f32 = 0.6;

pub struct Plan {
    pub passes: usize,
    /// The most logic cells that the design may end up with.
    pub most_cells: usize,
    /// The cells are on their tiles, so that cascades can be counted on.
    pub with_cascades: bool,
}

/// Returns, for each cell, which cell it was before, if it is not new.
pub fn restructure(
    design: &mut Design,
    positions: &mut Positions,
    plan: &Plan,
) -> TiVec<CellId, Option<CellId>> {
    let wires = WireDelays::new(design.device.delays());
    let mut origins: TiVec<CellId, Option<CellId>> = design.cells.keys().map(Some).collect();
    let mut is_gone = design.per_cell(false);
    let mut cells = design.cells_of(Resource::Logic).count();
    for _ in 0..plan.passes {
        let wiring = Wiring::of(design);
        let rewrites = find_rewrites(design, &wiring, &wires, positions, plan);
        let (mut is_touched, mut room) =
            (design.per_net(false), plan.most_cells as i32 - cells as i32);
        let before = design.cells.len();
        let mut applied = 0;
        for rewrite in rewrites {
            // Two rewrites of one stretch of a path would claim the same gain.
            let output = design.cells[rewrite.root].logic().and_then(|logic| logic.output);
            let nets = || rewrite.absorbed.iter().copied().chain(output);
            let is_dying = |net: &NetId| wiring.sinks(*net).len() == 1 || Some(*net) == output;
            if rewrite.added_cells > room.max(0) || nets().any(|net| is_touched[net]) {
                continue;
            }
            nets().filter(is_dying).for_each(|net| is_touched[net] = true);
            room -= rewrite.added_cells;
            apply(design, positions, &rewrite);
            applied += 1;
        }
        origins.resize(design.cells.len(), None);
        is_gone.resize(design.cells.len(), false);
        cells = cells + design.cells.len() - before - disconnect_unread(design, &mut is_gone);
        if applied == 0 {
            break;
        }
    }
    design.remove_cells(&is_gone);
    let kept = || is_gone.iter().map(|&gone| !gone);
    *positions =
        positions.iter().zip(kept()).filter_map(|(&at, keep)| keep.then_some(at)).collect();
    origins.into_iter().zip(kept()).filter_map(|(origin, keep)| keep.then_some(origin)).collect()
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
    if !timer.graph.loops.is_empty() {
        return Vec::new();
    }
    timer.level_pins(design);
    let mut weights = vec![0.0; timer.graph.connections.len()];
    let retime = |timer: &mut Timer, weights: &mut [f32], step| {
        timer.update_with(|c| {
            continuous_delay(wires, c.course, [c.driver, c.sink.cell].map(|cell| positions[cell]))
        });
        timer.blend_weights(weights, SOFTNESS, step);
    };
    retime(&mut timer, &mut weights, 1.0);
    if plan.with_cascades {
        let spots =
            positions.iter().map(|&[x, y]| Spot::of(Tile { x: x as u8, y: y as u8 })).collect_vec();
        Shortcuts::new(design, &timer, true)
            .choose_cascades(&mut timer, &spots, &weights, 0.0, 0.0);
        retime(&mut timer, &mut weights, 1.0);
    }

    let mut flows = design.per_cell(0.0);
    for (connection, weight) in timer
        .graph
        .connections
        .iter()
        .zip(&weights)
        .filter(|(c, _)| matches!(c.sink.port, Port::Lut(_)))
    {
        flows[connection.sink.cell] += weight;
    }
    let (chained, is_sensitive) = (design.chained(), glitch_sensitive(design, wiring));
    let delays = design.device.delays();
    let lut = delays.input_mux + delays.lut_to_output[2];
    let cell_price = CELL_PRICE / design.cells.len() as f32;
    let least_flow = cell_price / (MOST_LEVELS_SAVED * lut);
    let is_root = |&id: &CellId| {
        flows[id] > least_flow && !chained[id] && !is_sensitive[id] && !design.cells[id].is_kept()
    };
    let roots = design.cells.keys().filter(is_root).collect_vec();

    let arrivals = timer.arrivals(design);
    let survey = Survey { design, wiring, timer: &timer, wires, positions, arrivals, chained };
    let search = |&root: &CellId| {
        let (per_lut, hop) = (cell_price / flows[root], HOP * delays.to_data[0][0]);
        survey.best_rewrite(
            root,
            Prices {
                lut,
                hop,
                per_lut: per_lut * (1.0 - 4.0 * INPUT_PRICE),
                per_input: per_lut * INPUT_PRICE,
            },
            per_lut * WIRE_PRICE,
        )
    };
    let mut rewrites: Vec<Rewrite> = roots.par_iter().filter_map(search).collect();
    rewrites.sort_by(|a, b| (b.gain * flows[b.root]).total_cmp(&(a.gain * flows[a.root])));
    rewrites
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
    let (mut readers, mut drivers, chained) =
        (design.per_net(0u32), design.per_net(None), design.chained());
    for (id, cell) in design.cells.iter_enumerated() {
        cell.inputs().for_each(|(_, net)| readers[net] += 1);
        if let Some(LogicCell { output: Some(net), flip_flop: None, .. }) =
            cell.logic().filter(|_| !chained[id] && !cell.is_kept())
        {
            drivers[*net] = Some(id);
        }
    }
    let (mut unread, mut count) =
        (readers.keys().filter(|&net| readers[net] == 0).collect_vec(), 0);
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
