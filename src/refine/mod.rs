//! Improves a legal placement by cool annealing on wirelength plus weighted delay.
//!
//! In each round the die is cut into strips, which anneal in parallel, each against a copy of the
//! rest and with a random stream of its own. The cuts shift and turn between rounds, and timing is
//! analysed anew. The number of strips depends on the design alone, so threads change nothing.

mod annealer;
mod blocks;
mod circuit;
mod groups;
mod state;
mod table;

use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use crate::design::{Design, Placement, Wiring};
use crate::device::{CELLS_PER_TILE, Die, Resource, Tile};
use crate::knob;
use crate::legalize::{self, Grid, Member};
use crate::numeric::{Rng, geometric};
use crate::timing::Timer;
use annealer::{Annealer, Region};
use blocks::Blocks;
use circuit::Circuit;
use state::State;

pub fn refine(
    design: &Design,
    mut placement: Placement,
    work: f32,
    mut rng: Rng,
    progress: &(dyn Fn(f32) + Sync),
) -> Placement {
    let (die, wiring) = (design.device.die(), Wiring::of(design));
    let mut timer = Timer::new(design, &wiring);
    let mut circuit = Circuit::new(design, &wiring, &timer.graph);
    let mut state = load(design, &circuit, &placement);
    let mut blocks = Blocks::new(design, &placement);
    let strips = if design.cells.len() > knob!("FOUR", 100000) as usize {
        4
    } else {
        knob!("STRIPS", 2) as usize
    };
    let mut copies: Vec<State> = (0..strips).map(|_| State::new(&circuit, die)).collect();
    let mut weights = vec![0.0; timer.graph.connections.len()];
    let whole =
        Region { lower: Tile::default(), upper: Tile { x: die.width - 1, y: die.height - 1 } };

    let rounds = (knob!("R", 150) * work) as usize;
    for round in 0..rounds {
        let fraction = round as f32 / rounds as f32;
        progress(fraction);
        let temperature = geometric(knob!("T0", 1.0), knob!("T1", 0.15), fraction);
        timer.update(&circuit.wires, state.spots());
        let step = (1.0 / (round + 1) as f32).max(knob!("STEP", 0.1));
        timer.blend_weights(
            &mut weights,
            geometric(knob!("S0", 0.05), knob!("S1", 0.02), fraction),
            step,
        );
        circuit.weigh(&timer.graph, &weights, knob!("TRADE", 3.0) * design.cells.len() as f32);

        blocks.sweep(&mut Annealer::new(
            &circuit,
            &mut state,
            whole,
            temperature,
            Rng::from_rng(&mut rng),
        ));
        let regions = cut_into_strips(&state, whole, strips, round % 2, &mut rng);
        let jobs: Vec<_> = copies
            .iter_mut()
            .zip(&regions)
            .map(|(copy, &region)| (copy, region, Rng::from_rng(&mut rng)))
            .collect();
        let stats: Vec<_> = jobs
            .into_par_iter()
            .map(|(copy, region, rng)| {
                copy.copy_from(&state);
                let mut annealer = Annealer::new(&circuit, copy, region, temperature, rng);
                annealer.run(knob!("SWEEPS", 8) as usize);
                annealer.stats
            })
            .collect();
        for (copy, region) in copies.iter().zip(regions) {
            for tile in region.tiles() {
                state.tiles[tile] = copy.tiles[tile];
                copy.tiles[tile]
                    .cells
                    .members()
                    .iter()
                    .for_each(|&cell| state.set_tile(cell, tile));
            }
        }
        state.measure_all(&circuit);
        if knob!("TRACE", 0) > 0.0 && round % (rounds / 15) == 0 {
            eprintln!(
                "{round} T {temperature:.2} wl {} mhz {:.1} ties {} {:?}",
                state.wirelength(),
                12.0 / timer.worst_strain(),
                circuit.ties.items().len(),
                &stats[0][..4]
            );
        }
    }
    blocks.seat(&mut placement);
    unload(design, die, &state, &mut placement);
    placement
}

fn load(design: &Design, circuit: &Circuit, placement: &Placement) -> State {
    let die = design.device.die();
    let mut state = State::new(circuit, die);
    die.logic_tiles().for_each(|tile| state.tiles[tile].usable = true);
    for chain in &design.chains {
        let height = chain.len().div_ceil(CELLS_PER_TILE);
        for (position, &id) in chain.iter().enumerate() {
            let (contents, row) = (&mut state.tiles[placement[id].tile], position / CELLS_PER_TILE);
            contents.cells.hold(id.index() as Member, circuit.demands[id.index() as Member]);
            (contents.below, contents.above) = (row as u8, (height - 1 - row) as u8);
        }
    }
    let chained = design.chained();
    let (fixed, loose): (Vec<_>, Vec<_>) =
        design.cells_of(Resource::Logic).partition(|&id| design.cells[id].fixed.is_some());
    for id in fixed {
        let contents = &mut state.tiles[placement[id].tile];
        contents.pinned = true;
        if !chained[id] {
            contents.cells.hold(id.index() as Member, circuit.demands[id.index() as Member]);
        }
    }
    for id in loose.into_iter().filter(|&id| !chained[id]) {
        state.tiles[placement[id].tile]
            .cells
            .add(id.index() as Member, circuit.demands[id.index() as Member]);
    }
    placement.iter().zip(0..).for_each(|(site, cell)| state.set_tile(cell, site.tile));
    state.measure_all(circuit);
    state
}

fn unload(design: &Design, die: &Die, state: &State, placement: &mut Placement) {
    let mut tiles = Grid::new(die);
    die.logic_tiles().for_each(|tile| tiles[tile] = state.tiles[tile].cells);
    legalize::seat(design, &tiles, placement);
}

/// Strips across `axis` with about as many cells in each.
fn cut_into_strips(
    state: &State,
    whole: Region,
    strips: usize,
    axis: usize,
    rng: &mut Rng,
) -> Vec<Region> {
    let line_of = |tile: Tile| if axis == 0 { tile.x } else { tile.y };
    let at_line = |tile: Tile, line: u8| {
        if axis == 0 { Tile { x: line, ..tile } } else { Tile { y: line, ..tile } }
    };
    let mut below = vec![0.0; usize::from(line_of(whole.upper)) + 2];
    whole.tiles().for_each(|tile| {
        below[usize::from(line_of(tile)) + 1] += f32::from(state.tiles[tile].cells.count)
    });
    (1..below.len()).for_each(|line| below[line] += below[line - 1]);
    let (total, shift) = (below[below.len() - 1], rng.random_range(-0.1..0.1f32));
    let cut = |strip: usize| match strip {
        0 => 0,
        _ if strip == strips => below.len() - 1,
        _ => {
            let wanted = total * (strip as f32 + shift) / strips as f32;
            (1..below.len() - 1)
                .min_by_key(|&line| (below[line] - wanted).abs() as u32)
                .unwrap_or(1)
        }
    };
    let strip = |index| Region {
        lower: at_line(whole.lower, cut(index) as u8),
        upper: at_line(whole.upper, cut(index + 1) as u8 - 1),
    };
    (0..strips).map(strip).collect()
}
