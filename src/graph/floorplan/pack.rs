//! The last resort for an outline with hardly any whitespace: packings that ignore the wires.

use itertools::Itertools;

use super::problem::ROUNDING;
use super::{Plot, Problem};

/// The search for a free corner takes time with the cube of the blocks.
const MAX_PACKED: usize = 500;

/// Each may or may not be legal.
pub fn packings(problem: &Problem) -> impl Iterator<Item = Option<Vec<Plot>>> {
    let blocks = &problem.blocks;
    let largest_first =
        (0..blocks.len()).sorted_by(|&a, &b| blocks[b].area.total_cmp(&blocks[a].area));
    let order = largest_first.collect_vec();
    let mut slices = vec![Plot::default(); blocks.len()];
    slice(problem, &order, Plot { corner: [0.0; 2], size: problem.outline }, &mut slices);
    let by_corners = (0..2).filter(|_| blocks.len() <= MAX_PACKED);
    let rows = in_rows(problem);
    [Some(slices), Some(rows)]
        .into_iter()
        .chain(by_corners.map(move |axis| into_corners(problem, &order, axis)))
}

/// Cuts the room across its longer side, for two sets of about equal area. It suits soft blocks.
fn slice(problem: &Problem, blocks: &[usize], room: Plot, plots: &mut [Plot]) {
    if let &[block] = blocks {
        let own = &problem.blocks[block];
        let size = own.size_near((own.area * room.size[0] / room.size[1]).sqrt(), room.size);
        plots[block] = Plot { size, ..room };
    } else if !blocks.is_empty() {
        let mut halves = [Vec::new(), Vec::new()];
        let mut areas = [0.0; 2];
        for &block in blocks {
            let lighter = usize::from(areas[1] < areas[0]);
            halves[lighter].push(block);
            areas[lighter] += problem.blocks[block].area;
        }
        let [first, second] = room.split(usize::from(room.size[1] > room.size[0]), areas);
        slice(problem, &halves[0], first, plots);
        slice(problem, &halves[1], second, plots);
    }
}

/// Fills rows from below, with the tallest blocks first. It suits many small blocks.
fn in_rows(problem: &Problem) -> Vec<Plot> {
    let outline = problem.outline;
    let pitch = problem.pitch();
    let sizes = problem.blocks.iter().map(|block| block.size_near(block.area / pitch, outline));
    let mut plots = sizes.map(|size| Plot { size, corner: [0.0; 2] }).collect_vec();
    let mut corner = [0.0; 2];
    let mut top = 0.0f64;
    for plot in plots.iter_mut().sorted_by(|a, b| b.size[1].total_cmp(&a.size[1])) {
        if corner[0] + plot.size[0] > outline[0] {
            corner = [0.0, top];
        }
        plot.corner = corner;
        corner[0] = plot.end(0);
        top = top.max(plot.end(1));
    }
    plots
}

/// Each block takes the free corner that is lowest along `axis`. It suits hard blocks.
fn into_corners(problem: &Problem, order: &[usize], axis: usize) -> Option<Vec<Plot>> {
    let mut plots = vec![Plot::default(); order.len()];
    let mut placed = Vec::<Plot>::new();
    for &block in order.iter().sorted_by_key(|&&block| problem.blocks[block].fixed.is_none()) {
        let own = &problem.blocks[block];
        let widths = [own.widths[0], own.area.sqrt(), own.widths[1], own.area / own.widths[0]];
        let sizes = widths.map(|width| own.size_near(width, problem.outline));
        let beside = |it: &Plot| {
            [
                [it.end(0), it.corner[1]],
                [it.corner[0], it.end(1)],
                [it.end(0), 0.0],
                [0.0, it.end(1)],
            ]
        };
        let corners = own.fixed.map_or_else(
            || placed.iter().flat_map(beside).chain([[0.0; 2]]).collect(),
            |at| vec![at],
        );
        let is_free = |plot: &Plot| {
            (0..2).all(|axis| plot.end(axis) <= problem.outline[axis] * (1.0 + ROUNDING))
                && placed.iter().all(|other| plot.depths(other).iter().any(|&depth| depth <= 0.0))
        };
        let options = corners
            .into_iter()
            .cartesian_product(sizes)
            .map(|(corner, size)| Plot { corner, size });
        let rank = |plot: &Plot| [plot.corner[axis], plot.corner[1 - axis]].map(f64::to_bits);
        plots[block] = options.sorted_by_key(rank).find(is_free)?;
        placed.push(plots[block]);
    }
    Some(plots)
}
