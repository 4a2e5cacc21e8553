//! What the methods promise on whole graphs.

use std::collections::BTreeMap;
use std::sync::Mutex;

use clap::ValueEnum;
use itertools::{Itertools, iproduct};

use super::*;
use crate::base::numeric::stream;
use crate::base::plane::{Rectangle, Vector, to_vectors};
use crate::graph::embed::Measures;
use crate::graph::generate::{garbers, lattice};
use crate::{Placer, Solver};

#[derive(Default)]
struct Listener {
    figures: Mutex<BTreeMap<String, f64>>,
    warnings: Mutex<Vec<String>>,
}

impl Observer for Listener {
    fn figure(&self, name: &str, value: f64) {
        self.figures.lock().unwrap().insert(name.into(), value);
    }

    fn warning(&self, message: &str) {
        self.warnings.lock().unwrap().push(message.into());
    }
}

struct Outcome {
    points: Vec<Vector>,
    measures: Measures,
    figures: BTreeMap<String, f64>,
    warnings: Vec<String>,
}

fn lay_out(graph: &Graph, placer: Placer, adjust: impl FnOnce(&mut Options)) -> Outcome {
    let mut options = Options { placer, ..Options::default() };
    let listener = Listener::default();
    adjust(&mut options);
    let positions = embed(graph, &options, &listener).unwrap();
    Outcome {
        points: to_vectors(&positions),
        measures: Measures::of(graph, &positions),
        figures: listener.figures.into_inner().unwrap(),
        warnings: listener.warnings.into_inner().unwrap(),
    }
}

#[test]
fn every_placer_parts_the_nodes_of_awkward_graphs() {
    let texts =
        ["#@node a", "a b", "a a\nb b", "a b\nb c", "a b 1e15\nb c 1e15\nc d 1e15\n#@fixed a 0 0"];
    for (text, &placer) in iproduct!(texts, Placer::value_variants()) {
        let graph = Graph::from_edge_list(text, "test").unwrap();
        let points = lay_out(&graph, placer, |_| ()).points;
        assert!(points.iter().array_combinations().all(|[a, b]| a != b), "{placer:?} on {text}");
    }
    for &placer in Placer::value_variants() {
        assert!(lay_out(&Graph::from_edges(0, []), placer, |_| ()).points.is_empty());
    }
}

#[test]
fn components_get_room_of_their_own() {
    let rings = (0..50).map(|node| (node, (node + 1) % 50, 1.0));
    let graph =
        Graph::from_edges(64, rings.chain((50..60).map(|node| (node, 50 + (node + 1) % 10, 1.0))));
    for placer in [Placer::Laplacian, Placer::Normalized, Placer::Force] {
        let Outcome { points, measures, warnings, .. } = lay_out(&graph, placer, |_| ());
        assert!(warnings.is_empty() && measures.outlier_distance < 3.0, "{placer:?}");
        let boxes = [0..50, 50..60, 60..61, 61..62, 62..63, 63..64]
            .map(|nodes| Rectangle::around(points[nodes].iter().copied()));
        for [a, b] in boxes.iter().array_combinations() {
            assert!(!(a.lower <= b.upper && b.lower <= a.upper), "{placer:?}");
        }
        assert!(boxes[0].size().max() > 2.0 * boxes[1].size().max());
    }
}

#[test]
fn a_solver_that_has_not_converged_says_so() {
    let board = lattice(20, true, &mut stream(1, 0));
    for solver in [Solver::Fast, Solver::Power] {
        let warnings = |most| {
            let adjust = |options: &mut Options| {
                options.eigensolver.solver = solver;
                options.eigensolver.max_iterations = most;
            };
            lay_out(&board, Placer::Normalized, adjust).warnings
        };
        assert!(warnings(Some(2))[0].contains("not converged"));
        assert_eq!(warnings(None), [""; 0]);
    }
    let cut_short = lay_out(&board, Placer::Newton, |options| options.newton.max_steps = 3);
    assert!(cut_short.warnings[0].contains("not come to rest"));
}

#[test]
fn forces_unfold_a_large_grid() {
    const SIDE: usize = 40;
    let points =
        lay_out(&lattice(SIDE as u32, false, &mut stream(1, 0)), Placer::Force, |_| ()).points;
    let turns = iproduct!(1..SIDE, 1..SIDE).map(|(y, x)| {
        let own = points[y * SIDE + x];
        (points[y * SIDE + x - 1] - own).perp(&(points[(y - 1) * SIDE + x] - own)).signum()
    });
    let agreement = turns.sum::<f64>().abs() / ((SIDE - 1) * (SIDE - 1)) as f64;
    assert!(agreement > 0.98, "{agreement}");
}

#[test]
fn newtons_accelerations_take_fewer_steps_to_the_same_solution() {
    let board = lattice(10, true, &mut stream(1, 0));
    let solve = |accelerated, undo_jumps, relax_jumps| {
        lay_out(&board, Placer::Newton, |options| {
            let clip = accelerated;
            let jumps = accelerated;
            options.newton = crate::Newton {
                clip,
                jumps,
                undo_jumps,
                relax_jumps,
                rest: 1e-6,
                max_steps: 100_000,
                ..options.newton
            };
        })
    };
    let steps =
        |outcome: &Outcome| outcome.figures["phase_1_steps"] + outcome.figures["phase_2_steps"];
    let plain = solve(false, false, false);
    assert_eq!(
        plain.points[100..].iter().map(|point| point.x + point.y).collect_vec(),
        [0.0, 10.0, 10.0, 20.0]
    );
    for (undo, relax) in iproduct!([false, true], [false, true]) {
        let quick = solve(true, undo, relax);
        assert!(steps(&quick) < 0.8 * steps(&plain), "{} against {}", steps(&quick), steps(&plain));
        assert!(plain.points.iter().zip(&quick.points).all(|(a, b)| (a - b).norm() < 0.01));
    }
}

#[test]
fn newton_spreads_loose_components_on_the_field() {
    let ring = (0..100).map(|node| (node, (node + 1) % 100, 1.0));
    let graph = Graph::from_edges(102, ring.chain([(100, 101, 1.0)]));
    let Outcome { points, measures, .. } = lay_out(&graph, Placer::Newton, |_| ());
    let field = graph.room();
    assert!(points.iter().all(|point| field.lower <= *point && *point <= field.upper));
    assert!(measures.overlap < 0.3 && points[100] != points[101], "{}", measures.overlap);
}

#[test]
fn newton_does_not_depend_on_the_unit_of_length() {
    let solve = |unit: f64| {
        let text = format!("j a\na b 2\nb c\nc a\nc k\n#@fixed j 0 0\n#@fixed k {unit} {unit}");
        let points =
            lay_out(&Graph::from_edge_list(&text, "test").unwrap(), Placer::Newton, |_| ()).points;
        points.iter().map(|point| point / unit).collect_vec()
    };
    assert!(solve(1.0).iter().zip(solve(1024.0)).all(|(a, b)| (a - b).norm() < 1e-9));
}

#[test]
fn ants_sort_the_classes_and_the_clean_up_completes_them() {
    let graph = garbers(4, 25, 0.4, 0.003, &mut stream(1, 2));
    let mut options = Options::default();
    let found = partition(&graph, &options, &()).unwrap();
    assert_eq!(found.sizes, [25; 4]);
    assert!(found.clusters.chunks(25).all(|class| class.iter().all_equal()));
    assert_eq!(found.cut, graph.edges().filter(|(a, b, _)| a / 25 != b / 25).count() as f64);

    // The heaps alone must be good too, or the clean-up would hide idle ants.
    options.ants.cleanup = false;
    let steps = options.ants.steps_per_vertex;
    let [quick, plain, idle] = [(true, steps), (false, steps), (true, 0)].map(|(hurry, steps)| {
        options.ants.teleport = hurry;
        options.ants.nudge = hurry;
        options.ants.steps_per_vertex = steps;
        let heaps = partition(&graph, &options, &()).unwrap();
        let pairs =
            (0..100).array_combinations().filter(|&[a, b]| heaps.clusters[a] == heaps.clusters[b]);
        let (right, wrong): (Vec<_>, Vec<_>) = pairs.partition(|[a, b]| a / 25 == b / 25);
        assert!(wrong.len() < 50, "{}", wrong.len());
        assert!(heaps.cells.iter().map(|cell| cell.map(f64::to_bits)).all_unique());
        right.len()
    });
    assert!(quick > 500 && quick > plain && plain > 4 * idle, "{quick}, {plain} and {idle}");
}
