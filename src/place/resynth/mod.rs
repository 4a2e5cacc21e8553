//! Resynthesis: copies and regroups the logic on critical paths, now that it is known which paths
//! those are.
//!
//! Yosys maps LUTs without knowing of wires, or of how late a carry chain or a RAM delivers. Each
//! pass here times the design, finds the best rewrite of each LUT and each chain that much timing
//! weight flows through, and makes those that pay for their cells. Every net keeps its function.

mod cone;
mod decompose;
mod edit;
mod glitches;
mod lookahead;
mod rewrites;
mod root;
mod shields;
mod timed;
mod truth;

use std::fmt;

use typed_index_collections::TiVec;

use super::Monitor;
use super::options::Options;
use crate::base::text::counted;
use crate::design::{CellId, Design, Positions, Wiring};
use crate::device::Resource;
use crate::timing::WireDelays;
use edit::Editor;
use rewrites::{Change, Rewrite};
use root::Absorbed;
use timed::TimedDesign;

pub struct Plan<'a> {
    pub scope: Scope,
    pub passes: usize,
    /// The most logic cells that the design may end up with.
    pub max_cells: usize,
    pub options: &'a Options,
}

/// What may change, and what is known of the wires.
#[derive(Clone, Copy, PartialEq)]
pub enum Scope {
    /// Only the chains, with every wire at its shortest. A second cut of a chain pays for the first
    /// one again, so the first should not go by the accidents of a rough placement.
    Chains,
    /// All logic, at its positions.
    Spread,
    /// The cells are on their tiles, so that cascades can be counted on.
    Seated,
}

/// What became of the rewrites of one pass.
#[derive(Default)]
struct Outcome {
    regrouped: usize,
    /// Among those: sums that have left their chains, and flip-flops that have lost a control.
    dissolved: usize,
    absorbed: usize,
    lookaheads: usize,
    overlapping: usize,
    too_large: usize,
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { regrouped, dissolved, absorbed, lookaheads, overlapping, too_large } = self;
        write!(f, "{regrouped} regrouped ({dissolved} dissolved, {absorbed} absorbed), ")?;
        let lookaheads = counted(*lookaheads, "lookahead");
        write!(f, "{lookaheads}, {overlapping} overlapping, {too_large} too large")
    }
}

/// Returns, for each cell, which cell it was before, if it is not new.
pub fn resynthesize(
    design: &mut Design,
    positions: &mut Positions,
    plan: &Plan,
    monitor: &Monitor,
) -> TiVec<CellId, Option<CellId>> {
    let wires = WireDelays::new(design.device.delays());
    let mut origins: TiVec<CellId, Option<CellId>> = design.cells.keys().map(Some).collect();
    let mut is_gone = design.per_cell(false);
    let mut cells = design.cells_of(Resource::Logic).count();
    for pass in 1..=plan.passes {
        let wiring = Wiring::of(design);
        let together = (plan.scope == Scope::Chains).then(|| design.per_cell([1.0; 2]));
        let timed_at = together.as_ref().unwrap_or(positions);
        let with_cascades = plan.scope == Scope::Seated && plan.options.cascade;
        let Some(timed) = TimedDesign::new(design, &wiring, &wires, timed_at, with_cascades) else {
            break;
        };
        let mhz = timed.timer.worst_clock().map_or(0.0, |clock| clock.mhz());
        let room = plan.max_cells as i32 - cells as i32;
        let rewrites = rewrites::find(&timed, plan, room);
        let mut editor = Editor { design, positions };
        let outcome = apply_all(&mut editor, &rewrites, room);
        editor.sweep(&mut is_gone);
        cells = design.cells_of(Resource::Logic).filter(|&id| !is_gone[id]).count();
        let most = counted(plan.max_cells, "cell");
        monitor.detail(|| format!("pass {pass} at {mhz:.1} MHz: {outcome}; {cells} of {most}"));
        if outcome.regrouped + outcome.lookaheads == 0 {
            break;
        }
    }
    origins.resize(design.cells.len(), None);
    design.remove_cells(&is_gone);
    *positions = survivors(positions, &is_gone);
    survivors(&origins, &is_gone)
}

fn survivors<T: Copy>(
    values: &TiVec<CellId, T>,
    is_gone: &TiVec<CellId, bool>,
) -> TiVec<CellId, T> {
    values.keys().filter(|&id| !is_gone[id]).map(|id| values[id]).collect()
}

/// `room` is the number of cells that may be added.
fn apply_all(editor: &mut Editor, rewrites: &[Rewrite], mut room: i32) -> Outcome {
    let mut outcome = Outcome::default();
    let mut is_changed = editor.design.per_net(false);
    for rewrite in rewrites {
        // Two rewrites of one stretch of a path would claim the same gain.
        if rewrite.assumed.iter().any(|&net| is_changed[net]) {
            outcome.overlapping += 1;
            continue;
        }
        if rewrite.added_cells > room.max(0) {
            outcome.too_large += 1;
            continue;
        }
        for &net in &rewrite.changed {
            is_changed[net] = true;
        }
        room -= rewrite.added_cells;
        match &rewrite.change {
            Change::Regrouping(regrouping) => {
                editor.regroup(regrouping);
                outcome.regrouped += 1;
                outcome.dissolved += usize::from(regrouping.opens_a_carry);
                outcome.absorbed += usize::from(regrouping.absorbed != Absorbed::Nothing);
            }
            Change::Lookahead(lookahead) => {
                editor.look_ahead(lookahead);
                outcome.lookaheads += 1;
            }
        }
    }
    outcome
}
