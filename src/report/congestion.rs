//! RUDY (rectangular uniform wire density), from Spindler and Johannes, "Fast and Accurate Routing
//! Demand Estimation for Efficient Routability-driven Placement": each net spreads its HPWL evenly
//! over its bounding box.

use itertools::Itertools;

use crate::design::{Design, Placement, Wiring};
use crate::device::Tile;

/// The share of the tiles that the one figure is the mean of. The single worst tile is too noisy.
const PEAK_SHARE: f32 = 0.02;

/// In tiles of wire for each tile, row by row from the bottom.
pub fn rudy(design: &Design, wiring: &Wiring, placement: &Placement) -> Vec<f32> {
    let die = design.device.die();
    let width = usize::from(die.width);
    let mut demand = vec![0.0; width * usize::from(die.height)];
    for bounds in wiring.boxes(|cell| placement[cell].tile) {
        let density = bounds.half_perimeter() as f32 / bounds.area() as f32;
        for Tile { x, y } in bounds.tiles() {
            demand[usize::from(y) * width + usize::from(x)] += density;
        }
    }
    demand
}

pub fn peak(demand: &[f32]) -> f32 {
    let count = (PEAK_SHARE * demand.len() as f32).ceil() as usize;
    demand.iter().copied().k_largest_by(count, f32::total_cmp).sum::<f32>() / count as f32
}
