use std::f64::consts::PI;

use itertools::{Itertools, iproduct};
use rand::RngExt;

use super::*;
use crate::base::numeric::{Rng, stream};

const TIGHT: Accuracy = Accuracy { tolerance: 1e-6, max_iterations: 200_000 };
const SOLVERS: [fn(&Pencil, Accuracy, &mut Rng) -> Solution; 2] = [lobpcg, power_iteration];

fn unweighted(nodes: u32, edges: impl IntoIterator<Item = (u32, u32)>) -> Graph {
    Graph::from_edges(nodes as usize, edges.into_iter().map(|(a, b)| (a, b, 1.0)))
}

fn path(nodes: u32) -> Graph {
    unweighted(nodes, (0..nodes).tuple_windows())
}

/// The solution has these eigenvalues, and its vectors are orthonormal and off the constant mode.
fn assert_solves(pencil: &Pencil, solution: &Solution, values: [f64; 2]) {
    let [a, b] = [0, 1].map(|k| &solution.modes[k].vector);
    for (mode, value) in solution.modes.iter().zip(values) {
        assert!((mode.value / value - 1.0).abs() < 1e-6, "{} for {value}", mode.value);
        assert!(mode.error <= 2.0 * TIGHT.tolerance, "{}", mode.error);
        assert!(pencil.dot(&mode.vector, &vec![1.0; a.len()]).abs() < 1e-6);
        assert!((pencil.dot(&mode.vector, &mode.vector) - 1.0).abs() < 1e-6);
    }
    assert!(pencil.dot(a, b).abs() < 1e-6);
}

#[test]
fn known_spectra_are_found_with_their_repeats() {
    let wave = |angle: f64| 2.0 - 2.0 * angle.cos();
    let cycle = unweighted(40, (0..40).map(|node| (node, (node + 1) % 40)));
    let complete = unweighted(20, iproduct!(0..20, 0..20).filter(|(a, b)| a < b));
    let star = unweighted(30, (1..30).map(|leaf| (0, leaf)));
    let cube = unweighted(64, iproduct!(0..64, 0..6).map(|(a, bit)| (a, a | 1 << bit)));
    // The Laplacian's values, then the normalized ones.
    let cases = [
        (
            path(30),
            [wave(PI / 30.0), wave(PI / 15.0)],
            [1.0, 2.0].map(|k| wave(k * PI / 29.0) / 2.0),
        ),
        (cycle, [wave(PI / 20.0); 2], [wave(PI / 20.0) / 2.0; 2]),
        (complete, [20.0; 2], [20.0 / 19.0; 2]),
        (star, [1.0; 2], [1.0; 2]),
        (cube, [2.0; 2], [1.0 / 3.0; 2]),
    ];
    for (graph, plain, normalized) in cases {
        for (is_normalized, values) in [(false, plain), (true, normalized)] {
            let pencil = Pencil::new(&graph, is_normalized);
            assert_solves(&pencil, &dense(&pencil), values);
            for solver in SOLVERS {
                assert_solves(&pencil, &solver(&pencil, TIGHT, &mut stream(1, 0)), values);
            }
        }
    }
}

#[test]
fn the_sparse_solvers_agree_with_the_dense_one() {
    for (seed, normalized) in iproduct!(0..6, [false, true]) {
        let mut rng = stream(seed, 0);
        // A random tree and some more edges.
        let edges: Vec<_> = (1..60)
            .chain(20..60)
            .map(|node| (node, rng.random_range(0..node), rng.random_range(0.2..5.0)))
            .collect();
        let graph = Graph::from_edges(60, edges);
        let pencil = Pencil::new(&graph, normalized);
        let exact = dense(&pencil).modes;
        for solver in SOLVERS {
            let solution = solver(&pencil, TIGHT, &mut rng);
            assert_solves(&pencil, &solution, [exact[0].value, exact[1].value]);
            for (found, exact) in solution.modes.iter().zip(&exact) {
                assert!(pencil.dot(&found.vector, &exact.vector).abs() > 0.999);
            }
        }
    }
}

#[test]
fn a_long_path_takes_few_iterations_but_defeats_power_iteration() {
    let graph = path(5000);
    let pencil = Pencil::new(&graph, false);
    let accuracy = Accuracy { tolerance: 1e-4, max_iterations: 100 };
    let [fast, slow] = SOLVERS.map(|solver| solver(&pencil, accuracy, &mut stream(1, 0)));
    assert!(fast.modes.iter().all(|mode| mode.error <= 1e-4), "{}", fast.iterations);
    assert!((fast.modes[0].value / (PI / 5000.0).powi(2) - 1.0).abs() < 1e-4);
    assert!(slow.modes[0].error > 0.1);
}
