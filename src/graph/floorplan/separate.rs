//! Removes slight overlaps exactly, by longest paths in a graph of constraints for each axis.
//!
//! Only pairs that overlap get a constraint. Parting them may make others overlap, which then get
//! theirs, until none does.

use itertools::Itertools;

use super::bins::Bins;
use super::problem::ROUNDING;
use super::{Plot, Problem};
use crate::base::csr::Csr;

/// `None` if a row of blocks is longer than the outline.
pub fn separate(problem: &Problem, wanted: &[Plot]) -> Option<Vec<Plot>> {
    let mut plots = wanted.to_vec();
    let mut before = [Vec::new(), Vec::new()];
    loop {
        let known = before[0].len() + before[1].len();
        for (a, b) in Bins::holding(problem, &plots).pairs(&plots) {
            let depths = wanted[a].depths(&wanted[b]);
            let axis = usize::from(depths[1] < depths[0]);
            let is_first = wanted[a].centre()[axis] <= wanted[b].centre()[axis];
            before[axis].push(if is_first { (a, b) } else { (b, a) });
        }
        for pairs in &mut before {
            pairs.sort_unstable();
            pairs.dedup();
        }
        if before[0].len() + before[1].len() == known {
            return Some(plots);
        }
        for (axis, pairs) in before.iter().enumerate() {
            for (plot, start) in plots.iter_mut().zip(line_up(problem, wanted, axis, pairs)?) {
                plot.corner[axis] = start;
            }
        }
    }
}

/// Starts near the wanted ones, with the first of each pair wholly before the second.
fn line_up(
    problem: &Problem,
    wanted: &[Plot],
    axis: usize,
    pairs: &[(usize, usize)],
) -> Option<Vec<f64>> {
    let followers = Csr::group(wanted.len(), pairs);
    let slack = ROUNDING * problem.outline[axis] / 2.0;
    let centre = |block: usize| wanted[block].centre()[axis];
    let order = (0..wanted.len()).sorted_by(|&a, &b| centre(a).total_cmp(&centre(b))).collect_vec();
    let fixed = |block: usize| problem.blocks[block].fixed.map(|corner| corner[axis]);

    let mut latest = vec![0.0; wanted.len()];
    for &block in order.iter().rev() {
        let end =
            followers[block].iter().map(|&it| latest[it]).fold(problem.outline[axis], f64::min);
        latest[block] = fixed(block).unwrap_or(end - wanted[block].size[axis]);
    }
    let mut starts = vec![0.0f64; wanted.len()];
    for block in order {
        if starts[block] > latest[block] + slack {
            return None;
        }
        let start = fixed(block)
            .unwrap_or(wanted[block].corner[axis].min(latest[block]).max(starts[block]));
        starts[block] = start;
        for &it in &followers[block] {
            starts[it] = starts[it].max(start + wanted[block].size[axis]);
        }
    }
    Some(starts)
}
