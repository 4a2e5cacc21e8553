//! Improves a legal placement by cool simulated annealing. The cost is the half-perimeter
//! wirelength (HPWL), plus delay weighted by criticality, plus the demand on each tile's local tracks.
//!
//! Each round analyses the timing, blends the result into the weights, and then anneals the die in
//! parallel strips.

mod annealer;
mod blocks;
mod circuit;
mod groups;
mod loading;
mod state;
mod statistics;
mod strips;
mod table;
#[cfg(test)]
mod tests;
mod tracks;
mod warm_up;

pub use warm_up::warm_up;

use std::ops::Range;

use typed_index_collections::TiVec;

use super::Monitor;
use super::cascades::{Shortcuts, Threshold, TileKeys};
use super::history::{History, Moment, WIRELENGTH};
use super::legalize::CellIndex;
use super::options::Options;
use crate::base::numeric::{Ramp, Rng};
use crate::base::progress::Stage;
use crate::design::{CellId, Design, Placement, Wiring};
use crate::timing::{Criticality, TileKey, Timer, WireDelays};
use blocks::Blocks;
use circuit::Circuit;
use state::State;
use statistics::Statistics;
use strips::Strips;

/// In tiles of wirelength. Hotter would undo the global placement.
const TEMPERATURE: Ramp = Ramp(0.8, 0.12);
/// The slack, as a share of the period, within which paths count as critical. It ends at about the
/// error of the delay table.
const SOFTNESS: Ramp = Ramp(0.045, 0.018);
/// Rounds between two choices of cascades and pins, which gives the cells time to follow.
const ROUNDS_PER_CHOICE: usize = 3;
/// What a cascade counts for while its ends are in different tiles.
const DISCOUNT: Ramp = Ramp(0.9, 0.5);
/// A connection that pulls with less than this share of a net gets no cascade.
const MIN_PULL: f32 = 0.1;
/// A small design gets up to this many times the moves for each cell.
const MAX_EXTRA_SWEEPS: usize = 6;
/// From here on, any round may be the one that is kept.
const KEEP_BEST_FROM: f32 = 0.85;
/// Lines of detail over the whole schedule.
const DETAIL_LINES: usize = 15;

#[derive(Clone)]
pub struct Annealed {
    pub placement: Placement,
    /// The timing of that placement, with the cascades and pins that it counts on.
    pub timer: Timer,
    pub shortcuts: Shortcuts,
}

/// Runs the part `span` of the schedule, the whole of which goes from 0 to 1.
pub fn anneal(
    design: &Design,
    placement: Placement,
    span: Range<f32>,
    options: &Options,
    rng: &mut Rng,
    monitor: &Monitor,
) -> Annealed {
    let work = options.effort.work();
    let wiring = Wiring::of(design);
    let wires = WireDelays::new(design.device.delays());
    let (timer, mut circuit) = rayon::join(
        || Timer::new(design, &wiring),
        || Circuit::new(design, &wiring, &wires, options.relief()),
    );
    let with_cascades = options.cascade && options.timing_driven && design.freedom.rewires;
    let shortcuts = Shortcuts::new(design, timer.graph(), with_cascades);
    let mut state = loading::load(design, &circuit, &placement);
    let mut blocks = Blocks::new(design, &placement);
    let mut strips = Strips::new(design, &circuit);
    let scale = work.worth_of_period * design.nominal_size() as f32 * options.timing_share();
    let mut timing = TimingCost::new(timer, shortcuts, &wires, scale, state.tile_keys());
    let extra_sweeps = design.nominal_size() / design.cells.len().max(1);
    let sweeps = work.sweeps * extra_sweeps.min(MAX_EXTRA_SWEEPS);

    let mut best: Option<Annealed> = None;
    let mut statistics = Statistics::default();
    let first = (span.start * work.rounds as f32) as usize;
    let last = (span.end * work.rounds as f32) as usize;
    for round in first..=last {
        let along = round as f32 / work.rounds as f32;
        let temperature = TEMPERATURE.at(along);
        monitor.observer.progress(along);
        let tiles = state.tile_keys().to_vec();
        rayon::join(|| timing.update(&tiles, round - first, along), || state.measure_all(&circuit));

        monitor.record(|history| record_round(history, along, &wiring, &state, &timing.timer));
        if round == last || round.is_multiple_of(work.rounds.div_ceil(DETAIL_LINES)) {
            let costs = || describe_costs(&circuit, &state, &timing.timer);
            monitor
                .detail(|| format!("round {round:3}  T {temperature:.2}  {}{statistics}", costs()));
            statistics = Statistics::default();
        }

        // Timing goes up and down to the end, so the best of the last rounds is kept.
        let is_candidate = round == last || (along > KEEP_BEST_FROM && options.timing_driven);
        let ratio = timing.timer.worst_period_ratio();
        if is_candidate && best.as_ref().is_none_or(|best| ratio <= best.timer.worst_period_ratio())
        {
            best = Some(Annealed {
                placement: loading::unload(design, &state, &blocks, placement.clone()),
                timer: timing.timer.clone(),
                shortcuts: timing.shortcuts.clone(),
            });
        }
        if round < last {
            circuit.weigh(&timing);
            statistics += blocks.sweep(&circuit, &mut state, temperature, rng);
            statistics += strips.anneal(&circuit, &mut state, temperature, sweeps, rng);
        }
    }
    let mut best = best.expect("the last round is a candidate");
    best.settle_pins(&wires);
    best
}

impl Annealed {
    fn settle_pins(&mut self, wires: &WireDelays) {
        let Self { placement, timer, shortcuts } = self;
        let tiles: TiVec<CellId, _> = placement.iter().map(|site| TileKey::of(site.tile)).collect();
        shortcuts.time_tiles(timer, wires, &tiles);
        shortcuts.choose_pins(timer, &tiles);
        shortcuts.time_tiles(timer, wires, &tiles);
    }
}

fn record_round(history: &mut History, along: f32, wiring: &Wiring, state: &State, timer: &Timer) {
    let moment = Moment { stage: Stage::Refine, along };
    let boxes = wiring.boxes(|cell| state.tile_of(CellIndex::of(cell)));
    let length: u32 = boxes.map(|bounds| bounds.half_perimeter()).sum();
    history.add_point(WIRELENGTH, moment, length as f32);
    if let Some(clock) = timer.worst_clock() {
        history.add_point("estimated Fmax (MHz)", moment, clock.mhz());
    }
}

fn describe_costs(circuit: &Circuit, state: &State, timer: &Timer) -> String {
    let speed = timer.worst_clock().map(|clock| format!("  {:.1} MHz", clock.mhz()));
    let hpwl = state.total_hpwl(circuit);
    let tracks = state.total_track_cost(circuit);
    format!("HPWL {hpwl}  tracks {tracks:.0}{}", speed.unwrap_or_default())
}

/// The timing term of the cost: weights, cascades and pins that follow the placement.
struct TimingCost<'a> {
    timer: Timer,
    shortcuts: Shortcuts,
    criticality: Criticality,
    wires: &'a WireDelays,
    /// Tiles of wirelength that the whole period is worth.
    scale: f32,
}

impl<'a> TimingCost<'a> {
    fn new(
        mut timer: Timer,
        shortcuts: Shortcuts,
        wires: &'a WireDelays,
        scale: f32,
        tiles: &TileKeys,
    ) -> Self {
        shortcuts.time_tiles(&mut timer, wires, tiles);
        let criticality = Criticality::of(&timer, SOFTNESS.at(0.0));
        Self { timer, shortcuts, criticality, wires, scale }
    }

    /// The weight at which a connection pulls with `share` of a net.
    fn weight_of_pull(&self, share: f32) -> f32 {
        share / (self.wires.per_tile * self.scale)
    }

    /// `age` counts the rounds that the weights have seen.
    fn update(&mut self, tiles: &TileKeys, age: usize, along: f32) {
        if age.is_multiple_of(ROUNDS_PER_CHOICE) {
            let threshold = Threshold {
                discount: DISCOUNT.at(along),
                min_weight: self.weight_of_pull(MIN_PULL),
            };
            self.shortcuts.choose_cascades(
                self.timer.graph(),
                tiles,
                &self.criticality.weights,
                threshold,
            );
            self.shortcuts.choose_pins(&self.timer, tiles);
        }
        self.shortcuts.time_tiles(&mut self.timer, self.wires, tiles);
        self.criticality.blend(&self.timer, SOFTNESS.at(along));
    }
}
