//! Shares the first pass, which is half of the search, between two threads.
//!
//! Each routes the nets of one half of the design, blind to the other half. The wires that both
//! take are overused like any others. Later passes are not shared: both threads would give up a
//! contested wire, and meet again on the next best.

use itertools::Itertools;

use super::problem::{Net, Problem};
use super::routes::{Routes, Unreachable};

/// Nothing is routed yet. Each half keeps its nets in `order`.
pub fn route_all(routes: &mut Routes, order: &[usize]) -> Result<(), Unreachable> {
    let (lower, upper) = split(routes.problem, order);
    let (problem, demands) = (routes.problem, routes.demands.clone());
    let route_upper = || {
        let mut twin = Routes { demands, ..Routes::none(problem) };
        twin.route(&upper).map(|()| twin)
    };
    let (below, above) = rayon::join(|| routes.route(&lower), route_upper);
    routes.adopt(below.and(above)?, &upper);
    Ok(())
}

/// At the row that has half of the sinks below it.
fn split(problem: &Problem, order: &[usize]) -> (Vec<usize>, Vec<usize>) {
    let rows = problem.nets.iter().map(|net| mean_row(problem, net)).collect_vec();
    let mut upwards = order.iter().sorted_by(|&&a, &&b| rows[a].total_cmp(&rows[b]));
    let mut sinks_below = 0;
    let middle = upwards.find(|&&net| {
        sinks_below += problem.nets[net].sinks().count();
        2 * sinks_below >= problem.sinks.len()
    });
    let middle_row = middle.map_or(0.0, |&net| rows[net]);
    order.iter().partition(|&&net| rows[net] < middle_row)
}

fn mean_row(problem: &Problem, net: &Net) -> f32 {
    let rows = net.sinks().map(|sink| f32::from(problem.sinks[sink].tile.y));
    rows.sum::<f32>() / net.sinks().count().max(1) as f32
}
