//! Shortens the wires of a rough placement, which the cool schedule would leave too long to route.
//!
//! The longer the wires, the hotter it starts. So a good placement is left as it is, and a fair one
//! keeps its outline.

use super::blocks::Blocks;
use super::circuit::Circuit;
use super::statistics::Statistics;
use super::strips::Strips;
use super::{TEMPERATURE, loading};
use crate::base::numeric::{Ramp, Rng};
use crate::base::text::counted;
use crate::design::{Design, Placement, Wiring};
use crate::place::Monitor;
use crate::place::options::Options;
use crate::timing::WireDelays;

/// The mean length of a net in a good placement, in tiles.
const GOOD_LENGTH: f32 = 4.5;
/// The rise in temperature for each tile beyond that.
const HEAT: f32 = 0.5;

pub fn warm_up(
    design: &Design,
    placement: &mut Placement,
    options: &Options,
    rng: &mut Rng,
    monitor: &Monitor,
) {
    let work = options.effort.work();
    let wires = WireDelays::new(design.device.delays());
    let circuit = Circuit::new(design, &Wiring::of(design), &wires, options.relief());
    let mut state = loading::load(design, &circuit, placement);
    let length = state.total_hpwl(&circuit);
    let excess = (length as f32 / circuit.nets.len() as f32 - GOOD_LENGTH).max(0.0);
    let cooling = Ramp(TEMPERATURE.0 + HEAT * excess, TEMPERATURE.0);
    // Each halving of the temperature gets as many rounds as the whole cool schedule.
    let rounds = (libm::log2f(cooling.0 / cooling.1) * work.rounds as f32) as usize;

    let mut blocks = Blocks::new(design, placement);
    let mut strips = Strips::new(design, &circuit);
    let mut statistics = Statistics::default();
    for round in 0..rounds {
        let temperature = cooling.at(round as f32 / rounds as f32);
        statistics += blocks.sweep(&circuit, &mut state, temperature, rng);
        statistics += strips.anneal(&circuit, &mut state, temperature, work.sweeps, rng);
        state.measure_all(&circuit);
    }
    monitor.detail(|| {
        let shortened = state.total_hpwl(&circuit);
        format!("warm-up of {}  HPWL {length} to {shortened}{statistics}", counted(rounds, "round"))
    });
    *placement = loading::unload(design, &state, &blocks, std::mem::take(placement));
}
