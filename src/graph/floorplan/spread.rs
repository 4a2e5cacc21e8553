//! Evens a crowded floorplan out, and keeps the order of its blocks.
//!
//! Pushes and annealing move whitespace from one block to the next. Among thousands, it would not
//! arrive in time.

use itertools::Itertools;

use super::{Plot, Problem};

/// The share of their room that the blocks are to cover, if the outline allows. Annealing needs some slack.
const COVER: f64 = 0.8;

pub fn spread(problem: &Problem, plots: &mut [Plot]) {
    let [width, height] = problem.outline;
    let scale = (problem.area() / (COVER * width * height)).sqrt().min(1.0);
    let mean =
        |axis: usize| plots.iter().map(|it| it.centre()[axis]).sum::<f64>() / plots.len() as f64;
    let room = Plot::around([mean(0), mean(1)], [scale * width, scale * height]);
    let mut blocks = (0..plots.len()).collect_vec();
    halve(problem, &mut blocks, room.within(problem.outline), plots);
}

/// Cuts the room across its longer side, and gives each half of the blocks its share of the area.
fn halve(problem: &Problem, blocks: &mut [usize], room: Plot, plots: &mut [Plot]) {
    if let [block] = *blocks {
        let own = &problem.blocks[block];
        if own.fixed.is_none() {
            let size =
                own.size_near((own.area * room.size[0] / room.size[1]).sqrt(), problem.outline);
            plots[block] = Plot::around(room.centre(), size).within(problem.outline);
        }
        return;
    }
    let axis = usize::from(room.size[1] > room.size[0]);
    blocks.sort_by(|&a, &b| plots[a].centre()[axis].total_cmp(&plots[b].centre()[axis]));
    let (lower, upper) = blocks.split_at_mut(blocks.len() / 2);
    let area = |blocks: &[usize]| blocks.iter().map(|&it| problem.blocks[it].area).sum::<f64>();
    let [first, second] = room.split(axis, [area(lower), area(upper)]);
    halve(problem, lower, first, plots);
    halve(problem, upper, second, plots);
}
