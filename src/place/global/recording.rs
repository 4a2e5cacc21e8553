//! Global placement's part of the history, and of the details.

use super::{Point, Problem};
use crate::base::progress::Stage;
use crate::design::Design;
use crate::place::history::{History, Moment, Places, WIRELENGTH};

/// Frames from the start to just before the end.
const FRAMES: usize = 6;

pub fn record_step(
    history: &mut History,
    design: &Design,
    problem: &Problem,
    start: &str,
    along: f32,
    nodes: &[Point],
) {
    let moment = Moment { stage: Stage::Global, along };
    history.add_point(WIRELENGTH, moment, problem.wirelength(nodes));
    history.add_point("cells without room (%)", moment, overflow_percent(problem, nodes));
    if along * FRAMES as f32 >= history.frames.len() as f32 {
        let spreading = format!("spreading, {:.0}%", 100.0 * along);
        let title = if history.frames.is_empty() { start } else { &spreading };
        history.add_frame(title, moment, design, Places::Loose(nodes.to_vec().into()));
    }
}

pub fn record_end(history: &mut History, design: &Design, nodes: &[Point]) {
    let title = if history.frames.is_empty() { "global placement" } else { "spread" };
    let moment = Moment { stage: Stage::Global, along: 1.0 };
    history.add_frame(title, moment, design, Places::Loose(nodes.to_vec().into()));
}

pub fn describe_step(problem: &Problem, along: f32, nodes: &[Point]) -> String {
    let hpwl = problem.wirelength(nodes);
    let overflow = overflow_percent(problem, nodes);
    format!("{:3.0}%  HPWL {hpwl:6.0}  overflow {overflow:4.1}%", 100.0 * along)
}

fn overflow_percent(problem: &Problem, nodes: &[Point]) -> f32 {
    100.0 * (problem.overflow(nodes) / problem.area().max(1.0))
}
