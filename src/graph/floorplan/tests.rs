use itertools::Itertools;
use proptest::prelude::*;
use rand::RngExt;

use super::bins::Bins;
use super::*;

/// Blocks in a ring of nets, with one net across it and one to a terminal.
fn problem_of(blocks: Vec<Block>, cover: f64) -> Problem {
    let count = blocks.len();
    let ring = (1..count).map(|block| vec![Pin::Block(block - 1), Pin::Block(block)]);
    let others =
        [(0..count).step_by(2).map(Pin::Block).collect(), vec![Pin::Block(0), Pin::Terminal(0)]];
    let nets = ring.chain(others).filter(|net| net.len() > 1).collect();
    let mut problem = Problem {
        outline: [0.0; 2],
        blocks,
        terminals: vec![("pad".into(), [0.0; 2])],
        nets,
        offsets: Vec::new(),
    };
    problem.outline = [(problem.area() / cover).sqrt(); 2];
    problem
}

fn overlapping_pairs(plots: &[Plot]) -> Vec<(usize, usize)> {
    let overlaps =
        |&(a, b): &(usize, usize)| plots[a].depths(&plots[b]).iter().all(|&depth| depth > 1e-7);
    (0..plots.len()).array_combinations().map(|[a, b]| (a, b)).filter(overlaps).collect()
}

/// Judged without the floorplanner's own checks.
fn assert_legal(problem: &Problem, plots: &[Plot]) {
    assert_eq!(overlapping_pairs(plots), []);
    for (block, plot) in problem.blocks.iter().zip(plots) {
        assert!((plot.size[0] * plot.size[1] / block.area - 1.0).abs() < 1e-9);
        assert!(plot.size[0] > block.widths[0] - 1e-9 && plot.size[0] < block.widths[1] + 1e-9);
        assert!(
            (0..2)
                .all(|axis| plot.corner[axis] >= 0.0
                    && plot.end(axis) < problem.outline[axis] + 1e-6)
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 12, ..crate::testing::samples::seeded() })]

    #[test]
    fn a_floorplan_is_legal_or_refused(
        shapes in prop::collection::vec((1.0..9.0, 1.0..9.0, any::<bool>()), 1..14),
        cover in 0.5..0.9f64,
    ) {
        let block = |&(width, height, is_hard): &(f64, f64, bool)| match is_hard {
            true => Block::hard(String::new(), [width, height]),
            false => Block::soft(String::new(), width * height, [0.5, 2.0]),
        };
        let problem = problem_of(shapes.iter().map(block).collect(), cover);
        match plan(&problem, 1) {
            Ok(floorplan) => assert_legal(&problem, &floorplan.plots),
            Err(error) => prop_assert!(shapes.len() < 8, "{error}"),
        }
    }

    #[test]
    fn bins_find_every_overlap_once(seed: u64) {
        let problem = problem_of(vec![Block::hard(String::new(), [1.0; 2]); 200], 0.8);
        let mut rng = stream(seed, 0);
        let mut pair = |most: f64| [(); 2].map(|()| rng.random_range(0.1..most));
        let plots = (0..200).map(|_| Plot { corner: pair(15.0), size: pair(5.0) }).collect_vec();
        let found = Bins::holding(&problem, &plots).pairs(&plots).into_iter().sorted().collect_vec();
        prop_assert_eq!(found, overlapping_pairs(&plots));
    }
}

#[test]
fn an_outline_without_whitespace_is_filled() {
    for block in [Block::hard(String::new(), [2.0; 2]), Block::soft(String::new(), 4.0, [0.3, 3.0])]
    {
        let problem = problem_of(vec![block; 9], 1.0);
        assert_legal(&problem, &plan(&problem, 1).unwrap().plots);
    }
}

#[test]
fn the_judge_sees_each_kind_of_fault() {
    let problem = problem_of(vec![Block::soft(String::new(), 4.0, [0.5, 2.0]); 2], 0.25);
    let fault = |corner, size| {
        problem.fault_in(&[Plot { corner: [0.0; 2], size: [2.0; 2] }, Plot { corner, size }])
    };
    assert_eq!(fault([2.0, 0.0], [2.0; 2]), None);
    for (corner, size) in [
        ([1.9, 0.0], [2.0; 2]),
        ([4.0, 0.0], [2.0; 2]),
        ([2.0, 0.0], [1.0, 4.0]),
        ([2.0, 0.0], [2.0, 1.9]),
    ] {
        assert!(fault(corner, size).is_some(), "{corner:?} {size:?}");
    }
}

#[test]
fn pressure_narrows_a_block_between_two_others() {
    let wall = |x| Block { fixed: Some([x, 0.0]), ..Block::hard(String::new(), [4.0, 10.0]) };
    let blocks = vec![wall(0.0), Block::soft(String::new(), 16.0, [0.1, 10.0]), wall(6.0)];
    let problem = Problem { outline: [10.0; 2], ..problem_of(blocks, 1.0) };
    let [width, _] = forces::arrange(&problem, &mut stream(1, 0))[1].size;
    assert!(width < 2.1, "{width}");
}

#[test]
fn tiny_blocks_end_outside_the_large_ones() {
    let side = |block| if block % 20 == 0 { 30.0 } else { 1.0 };
    let problem = problem_of(
        (0..80).map(|block| Block::hard(String::new(), [side(block); 2])).collect(),
        0.6,
    );
    let plots = forces::arrange(&problem, &mut stream(1, 0));
    let is_inside = |&(a, b): &(usize, usize)| {
        side(a) != side(b) && plots[a].depths(&plots[b]).iter().all(|&it| it > 0.5)
    };
    let inside = overlapping_pairs(&plots).into_iter().filter(is_inside).collect_vec();
    assert!(inside.len() < 4, "{inside:?}");
}

#[test]
fn a_fixed_block_stays() {
    let mut problem = problem_of(vec![Block::hard(String::new(), [2.0, 3.0]); 6], 0.44);
    problem.blocks[0].fixed = Some([3.0, 2.5]);
    let plots = plan(&problem, 1).unwrap().plots;
    assert_legal(&problem, &plots);
    assert_eq!(plots[0].corner, [3.0, 2.5]);
}

#[test]
fn many_blocks_are_planned_with_regard_to_their_wires() {
    let blocks =
        (0..600).map(|k| Block::soft(String::new(), f64::from(10 + k * 37 % 90), [0.4, 2.5]));
    let problem = problem_of(blocks.collect(), 0.85);
    let floorplan = plan(&problem, 1).unwrap();
    assert_legal(&problem, &floorplan.plots);
    assert!(!floorplan.ignores_wires);
}

#[test]
fn thousands_of_hard_blocks_can_always_be_packed() {
    let size = |k: u32| [3 + k % 7, 3 + k % 5].map(f64::from);
    let problem = problem_of((0..3000).map(|k| Block::hard(String::new(), size(k))).collect(), 0.9);
    let mut packings = pack::packings(&problem).flatten();
    assert_legal(&problem, &packings.find(|plots| problem.fault_in(plots).is_none()).unwrap());
}

/// A block `a` of 8 by 4, a soft block `s`, and a terminal `p`.
fn with_pins(nets: &str, places: &str) -> Problem {
    let blocks = "a hardrectilinear 4 (0, 0) (0, 4) (8, 4) (8, 0)\n\
                  s softrectangular 16 0.25 4\np terminal";
    bookshelf::read(("blocks", blocks), ("nets", nets), ("pl", places), &()).unwrap()
}

#[test]
fn wires_end_at_the_pins() {
    let plots = [
        Plot { corner: [10.0, 20.0], size: [8.0, 4.0] },
        Plot { corner: [0.0, 1.0], size: [2.0, 8.0] },
    ];
    for (pins, length) in [
        ("a B\np B", 14.0 + 22.0),
        ("a B : %-50 %25\np B : %50 %50", 10.0 + 23.0),
        ("a B : -4 1\np B", 10.0 + 23.0),
        ("s B :%50 %-50\np B", 2.0 + 1.0),
        ("a B : %-50 %0\na B : %50 %50", 8.0 + 2.0),
        ("a B : %left %0\np B", 14.0 + 22.0),
    ] {
        let problem = with_pins(&format!("NetDegree : 2\n{pins}"), "p 0 0");
        assert_eq!(problem.wirelength(&plots), length, "{pins}");
    }
}

#[test]
fn pins_turn_and_flip_with_their_block() {
    let nets = "NetDegree : 2\na B : %50 %25\np B";
    for (name, position) in [
        ("N", [8.0, 3.0]),
        ("W", [1.0, 8.0]),
        ("S", [0.0, 1.0]),
        ("E", [3.0, 0.0]),
        ("FN", [0.0, 3.0]),
        ("FW", [3.0, 8.0]),
        ("FS", [8.0, 1.0]),
        ("FE", [1.0, 0.0]),
    ] {
        let problem = with_pins(nets, &format!("p 0 0\na 0 0 : {name} /FIXED"));
        let block = &problem.blocks[0];
        let plot = Plot { corner: [0.0; 2], size: [block.widths[0], block.height.unwrap()] };
        assert_eq!(block.pin_position(&plot, problem.offsets[0]), position, "{name}");
        assert_mentions_orientation(&problem, plot, name);
    }
    let mut problem = with_pins(nets, "p 0 0");
    problem.blocks[0].may_turn = true;
    let turned = Plot { corner: [0.0; 2], size: [4.0, 8.0] };
    assert_eq!(problem.blocks[0].pin_position(&turned, problem.offsets[0]), [3.0, 0.0]);
    assert_mentions_orientation(&problem, turned, "E");
}

fn assert_mentions_orientation(problem: &Problem, plot: Plot, name: &str) {
    let written = bookshelf::write(problem, &[plot]);
    assert!(written.contains(&format!(") : {name}")), "{written}");
}

#[test]
fn blocks_meet_at_the_sides_that_have_the_pins() {
    for [x, y] in [[50, 0], [-50, 0], [0, 50], [0, -50]] {
        let nets = format!("NetDegree : 2\na B : %{x} %{y}\ns B : %{} %{}", -x, -y);
        let problem = Problem { outline: [30.0; 2], ..with_pins(&nets, "p 0 0") };
        let length = plan(&problem, 1).unwrap().wirelength;
        assert!(length < 0.5, "{x} {y}: {length}");
    }
}
