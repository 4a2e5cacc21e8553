use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::*;

use super::*;
use crate::graph::Graph;

fn rules_broken(layout: &Layout) -> Vec<Rule> {
    check(layout).unwrap().violations.iter().map(|violation| violation.rule).unique().collect()
}

fn ends(wire: &Wire) -> [usize; 2] {
    [&wire.from, &wire.to].map(|id| id.to_string().parse().unwrap())
}

#[test]
fn both_layouts_of_the_complete_graph_are_legal_and_complete() {
    for count in 1..=26 {
        for layout in [collinear(count), complete(count)] {
            assert_eq!(rules_broken(&layout), [], "{count}");
            let pairs: BTreeSet<_> =
                layout.wires.iter().map(ends).map(|[a, b]| (a.min(b), a.max(b))).collect();
            assert_eq!([pairs.len(), layout.wires.len()], [count * (count - 1) / 2; 2]);
        }
        assert_eq!(check(&collinear(count)).unwrap().tracks, count * count / 4);
    }
}

#[test]
fn the_area_of_the_complete_graph_falls_towards_the_bound() {
    let ratios =
        [16, 64, 144].map(|n| check(&complete(n)).unwrap().area as f64 / (n.pow(4) / 16) as f64);
    assert!(
        ratios[0] > ratios[1] && ratios[1] < 3.0 && ratios[1] > ratios[2] && ratios[2] > 1.0,
        "{ratios:?}"
    );
}

#[test]
fn wises_layout_is_a_butterfly_with_equal_wires_in_each_layer() {
    for (rows, has_knock_knees) in [2usize, 4, 8, 32].into_iter().cartesian_product([true, false]) {
        let layout = butterfly(rows, has_knock_knees);
        let expected = if has_knock_knees && rows > 2 { vec![Rule::KnockKnee] } else { vec![] };
        assert_eq!(rules_broken(&layout), expected, "{rows}");
        // The inputs that reach each node. Two nodes of a layer share all of them or none.
        let mut inputs: BTreeMap<usize, Vec<usize>> =
            (0..rows).map(|row| (row, vec![row])).collect();
        for wire in &layout.wires {
            let [from, to] = ends(wire);
            assert_eq!(wire.length(), (2 << (from / rows)) * if has_knock_knees { 1 } else { 2 });
            let reaching = inputs[&from].clone();
            inputs.entry(to).or_default().extend(reaching);
        }
        for (node, reaching) in inputs {
            let group = 1 << (node / rows);
            let row = node % rows;
            assert!(
                reaching.into_iter().sorted().eq(row / group * group..(row / group + 1) * group)
            );
        }
    }
}

/// The same rules, one point of the grid at a time.
fn naive(layout: &Layout) -> (bool, u64) {
    let mut steps = BTreeSet::new();
    let mut visits = BTreeMap::<Point, Vec<bool>>::new();
    let mut is_legal = true;
    for wire in &layout.wires {
        let mut path = vec![wire.points[0]];
        for target in &wire.points {
            while let Some(last) = path.last().filter(|&last| last != target) {
                path.push([0, 1].map(|axis| last[axis] + (target[axis] - last[axis]).signum()));
            }
        }
        for (&a, &b) in path.iter().tuple_windows() {
            if !steps.insert((a.min(b), a.max(b))) {
                is_legal = false;
                break;
            }
        }
        for (a, at, b) in path.iter().tuple_windows() {
            is_legal &= layout.nodes.iter().all(|node| [node.x, node.y] != *at);
            visits.entry(*at).or_default().push(a[0] != b[0] && a[1] != b[1]);
        }
    }
    let meetings = || visits.values().filter(|bends| bends.len() > 1);
    (is_legal && meetings().all(|bends| !bends.contains(&true)), meetings().count() as u64)
}

fn graph_of(count: usize, edges: &[(usize, usize)]) -> Graph {
    let edges = edges.iter().map(|&(a, b)| (a % count, b % count)).filter(|(a, b)| a != b);
    Graph::from_edges(count, edges.map(|(a, b)| (a as u32, b as u32, 1.0)))
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 400, ..crate::testing::samples::seeded() })]

    #[test]
    fn the_checker_agrees_with_a_walk_along_the_wires(
        places in prop::collection::btree_set([0..7i64, 0..7i64], 6),
        middles in prop::collection::vec(0..7i64, 2..4),
    ) {
        let places = places.into_iter().collect_vec();
        let wire = |(index, &x): (usize, &i64)| {
let a = places[index];
let b = places[index + 3];
            Wire::between(index, index + 3, vec![a, [x, a[1]], [x, b[1]], b])
        };
        let nodes = places.iter().enumerate().map(|(id, &at)| Node::square(id, at, 0)).collect();
        let layout = Layout { nodes, wires: middles.iter().enumerate().map(wire).collect(), ..Layout::default() };
let (is_legal, crossings) = naive(&layout);
let verdict = check(&layout).unwrap();
        prop_assert_eq!(verdict.violations.is_empty(), is_legal);
        prop_assert!(!is_legal || verdict.crossings == crossings);
    }

    #[test]
    fn a_small_bisection_is_the_best_and_no_bound_exceeds_it(
        count in 2..11usize,
        edges in prop::collection::vec((0..10usize, 0..10usize), 0..30),
    ) {
        let graph = graph_of(count, &edges);
        let cut = |half: &[usize]| graph.edges().filter(|it| half.contains(&it.0) != half.contains(&it.1)).map(|it| it.2).sum();
        let width = (0..count).combinations(count / 2).map(|half| cut(&half)).fold(f64::INFINITY, f64::min);
        let found = bisect(&graph, 1);
        let half = found.sides.iter().positions(|&side| side).collect_vec();
        prop_assert!([count / 2, count.div_ceil(2)].contains(&half.len()));
        prop_assert_eq!([found.cut, cut(&half)], [width; 2]);
        prop_assert!(bounds::lower_bound(&graph, width + 1.0).width <= width);
    }
}

#[test]
fn each_rule_is_told_apart() {
    let broken = |change: fn(&mut Layout)| {
        let mut layout = collinear(4);
        change(&mut layout);
        rules_broken(&layout)
    };
    assert!(broken(|it| it.wires[0].points[1][0] += 1).contains(&Rule::Slanted));
    assert_eq!(broken(|it| it.wires[0].to = Id::Number(3)), [Rule::LooseEnd]);
    assert!(broken(|it| it.wires.push(it.wires[0].clone())).contains(&Rule::Overlap));
    assert_eq!(broken(|it| it.nodes.push(Node::square(9, [1, 1], 0))), [Rule::NodesTouch]);
    assert_eq!(
        broken(|it| it.nodes.push(Node::square(9, it.wires[5].points[1], 0))),
        [Rule::ThroughNode]
    );
}

#[test]
fn known_widths_are_found_and_proven() {
    let complete = (0..40).array_combinations().map(|[a, b]| (a, b)).collect_vec();
    let cube =
        (0..128).cartesian_product(0..7).map(|(a, bit)| (a, a ^ 1 << bit)).filter(|it| it.0 < it.1);
    let ring = (0..3000).map(|node| (node, node + 1)).collect_vec();
    for (graph, width) in [
        (graph_of(40, &complete), 400.0),
        (graph_of(128, &cube.collect_vec()), 64.0),
        (graph_of(3000, &ring), 2.0),
    ] {
        let found = bisect(&graph, 1);
        assert_eq!([found.cut, found.bound.width], [width; 2]);
    }
}
