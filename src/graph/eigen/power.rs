//! Power iteration, as in Koren, "On Spectral Graph Drawing".
//!
//! The lowest modes of `M⁻¹L` are the highest of `I - M⁻¹L/g`, where `g` bounds the eigenvalues.
//! With the degrees as masses, that moves each node half way to the centroid of its neighbours.
//!
//! It stops on the residual, not once the direction stops changing: on a long graph the direction
//! hardly changes long before it is right.

use rand::RngExt;

use super::{Accuracy, Mode, Pencil, Solution};
use crate::base::numeric::Rng;

/// Judging a vector costs as much as a step.
const STEPS_PER_CHECK: usize = 16;

pub fn power_iteration(pencil: &Pencil, accuracy: Accuracy, rng: &mut Rng) -> Solution {
    let nodes = pencil.graph.nodes();
    let bound = pencil.upper_bound();
    let mut found = vec![orthonormal(pencil, vec![1.0; nodes], &[])];
    let mut solution = Solution { modes: Vec::new(), iterations: 0 };
    // What the first mode is off by stays in the residual of the second.
    for tolerance in [accuracy.tolerance / 4.0, accuracy.tolerance].into_iter().take(nodes - 1) {
        let mut vector: Vec<f64> = (0..nodes).map(|_| rng.random_range(-1.0..1.0)).collect();
        let mut steps = 0;
        let mode: Mode = loop {
            vector = orthonormal(pencil, vector, &found);
            let image = pencil.apply(&vector);
            let is_last = steps == accuracy.max_iterations;
            if is_last || steps % STEPS_PER_CHECK == 0 {
                let mode = pencil.judge(vector.clone(), &image);
                if is_last || mode.error <= tolerance {
                    break mode;
                }
            }
            for (entry, pull) in vector.iter_mut().zip(image) {
                *entry -= pull / bound;
            }
            steps += 1;
        };
        found.push(vector);
        solution.modes.push(mode);
        solution.iterations += steps;
    }
    solution
}

fn orthonormal(pencil: &Pencil, mut vector: Vec<f64>, others: &[Vec<f64>]) -> Vec<f64> {
    for other in others {
        let along = pencil.dot(&vector, other);
        for (entry, other) in vector.iter_mut().zip(other) {
            *entry -= along * other;
        }
    }
    let length = pencil.dot(&vector, &vector).sqrt().max(f64::MIN_POSITIVE);
    for entry in &mut vector {
        *entry /= length;
    }
    vector
}
