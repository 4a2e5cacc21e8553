//! Improves a legal placement by cool annealing. The cost is wirelength, plus weighted delay, plus
//! the demand on each tile's local tracks.
//!
//! Each round analyses the timing, blends the result into the weights, and then anneals the die in
//! parallel strips.

mod annealer;
mod blocks;
mod circuit;
mod groups;
mod loading;
mod state;
mod strips;
mod table;
#[cfg(test)]
mod tests;
mod tracks;

use std::ops::Range;

use rand::SeedableRng;

use crate::design::{Design, Placement, Wiring};
use crate::knob;
use crate::numeric::{Rng, geometric};
use crate::options::Options;
use crate::timing::{Shortcuts, Spot, Timer, WireDelays};
use annealer::{Annealer, Region};
use blocks::Blocks;
use circuit::Circuit;
use strips::Strips;

/// A stretch of the annealing schedule, which runs from 0 to 1.
pub struct Leg<'a> {
    pub span: Range<f32>,
    pub options: &'a Options,
}

#[derive(Clone)]
pub struct Refined {
    pub placement: Placement,
    /// The timing of that placement, with the cascades and pins that it counts on.
    pub timer: Timer,
    pub shortcuts: Shortcuts,
}

pub fn refine(
    design: &Design,
    placement: Placement,
    leg: &Leg,
    rng: &mut Rng,
    progress: &(dyn Fn(f32) + Sync),
) -> Refined {
    let (options, work, wiring) = (leg.options, leg.options.effort.work(), Wiring::of(design));
    let wires = WireDelays::new(design.device.delays());
    let (timer, mut circuit) =
        rayon::join(|| Timer::new(design, &wiring), || Circuit::new(design, &wiring, &wires));
    let shortcuts = Shortcuts::new(design, &timer, options.cascade && options.timing_driven);
    let mut state = loading::load(design, &circuit, &placement);
    let mut blocks = Blocks::new(design, &placement);
    let mut strips = Strips::new(design, &circuit);
    let scale =
        if options.timing_driven { knob!("TRADE", 4.0) * design.cells.len() as f32 } else { 0.0 };
    let mut steering =
        Steering::new(Refined { placement, timer, shortcuts }, &wires, scale, state.spots());
    let mut best: Option<Refined> = None;

    let [first, last] =
        [leg.span.start, leg.span.end].map(|along| (along * work.rounds as f32) as usize);
    for round in first..=last {
        let along = round as f32 / work.rounds as f32;
        progress(along);
        let spots = state.spots().to_vec();
        rayon::join(
            || steering.review(&spots, round - first, along),
            || state.measure_all(&circuit),
        );

        // Timing goes up and down to the end, so the best of the last rounds is kept.
        let now = &mut steering.now;
        let is_candidate = round == last || (along > knob!("KEEP", 0.85) && options.timing_driven);
        if is_candidate
            && best
                .as_ref()
                .is_none_or(|best| now.timer.worst_strain() <= best.timer.worst_strain())
        {
            blocks.seat(&mut now.placement);
            loading::unload(design, &state, &mut now.placement);
            best = Some(now.clone());
        }
        if round < last {
            let temperature = geometric(knob!("T0", 1.0), knob!("T1", 0.15), along);
            circuit.weigh(&now.timer, &steering.weights, scale);
            if round % knob!("BLOCKS", 1) as usize == 0 {
                let whole = Region::of_die(design.device.die());
                blocks.sweep(&mut Annealer::new(
                    &circuit,
                    &mut state,
                    whole,
                    temperature,
                    Rng::from_rng(rng),
                ));
            }
            strips.anneal(&circuit, &mut state, temperature, work.sweeps, rng);
        }
    }
    steering.conclude(best.expect("the last round is a candidate"))
}

/// The timing side of annealing: weights, cascades and pins that follow the placement.
struct Steering<'a> {
    now: Refined,
    wires: &'a WireDelays,
    weights: Vec<f32>,
    /// Tiles of wirelength that the whole period is worth.
    scale: f32,
}

impl<'a> Steering<'a> {
    fn new(mut now: Refined, wires: &'a WireDelays, scale: f32, spots: &[Spot]) -> Self {
        let mut weights = vec![0.0; now.timer.graph.connections.len()];
        now.timer.update(wires, spots);
        now.timer.blend_weights(&mut weights, knob!("S0", 0.05), 1.0);
        Self { now, wires, weights, scale }
    }

    /// `age` counts the rounds that the weights have seen.
    fn review(&mut self, spots: &[Spot], age: usize, along: f32) {
        let Refined { timer, shortcuts, .. } = &mut self.now;
        if age.is_multiple_of(knob!("CHOOSE", 3) as usize) {
            let least = knob!("CLEAST", 0.1) / (self.wires.per_tile * self.scale);
            let hope = geometric(knob!("H0", 0.7), knob!("H1", 0.3), along);
            shortcuts.choose_cascades(timer, spots, &self.weights, hope, least);
            shortcuts.choose_pins(timer, spots);
        }
        timer.update(self.wires, spots);
        let step = (1.0 / (age + 2) as f32).max(knob!("STEP", 0.1));
        timer.blend_weights(
            &mut self.weights,
            geometric(knob!("S0", 0.05), knob!("S1", 0.02), along),
            step,
        );
    }

    fn conclude(self, mut best: Refined) -> Refined {
        let Refined { placement, timer, shortcuts } = &mut best;
        let spots: Vec<Spot> = placement.iter().map(|site| Spot::of(site.tile)).collect();
        if knob!("ALLCASC", 0) > 0.0 {
            shortcuts.add_idle_cascades(timer, &spots, &self.weights);
        }
        timer.update(self.wires, &spots);
        shortcuts.choose_pins(timer, &spots);
        timer.update(self.wires, &spots);
        best
    }
}
