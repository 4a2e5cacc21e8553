//! Chooses the rewrites of a pass: for each LUT and each chain, the one that pays best.

use itertools::Itertools;
use rayon::prelude::*;

use super::cone::{Regrouping, best_regrouping};
use super::lookahead::{Cuts, Lookahead, TimedChain};
use super::root::{Absorbed, Root};
use super::timed::TimedDesign;
use super::{Plan, Scope};
use crate::design::{CellId, NetId};
use crate::place::options::Options;

/// A LUT is left alone if even saving two LUT delays would not pay for a cell.
const MAX_LEVELS_SAVED: f32 = 2.0;
/// The most slack that one pass seeks for the chains, as a share of the period. Beyond that, other
/// paths have taken over.
const MAX_AIM: f32 = 0.15;
/// The aims to choose among.
const AIMS: usize = 16;

pub struct Rewrite {
    pub change: Change,
    /// The share of the period that it saves, less the price of its area.
    worth: f32,
    pub added_cells: i32,
    /// The nets whose timing it counts on, and those whose timing it changes.
    pub assumed: Vec<NetId>,
    pub changed: Vec<NetId>,
}

pub enum Change {
    Regrouping(Box<Regrouping>),
    Lookahead(Lookahead),
}

/// The best first. `room` is the number of cells that may be added.
pub fn find(timed: &TimedDesign, plan: &Plan, room: i32) -> Vec<Rewrite> {
    let Plan { options, scope, .. } = *plan;
    let cells = timed.design.cells.len();
    let search =
        Search { timed, options, cell_price: options.effort.work().cell_price / cells as f32 };
    let mut rewrites = Vec::new();
    if scope != Scope::Chains {
        rewrites.par_extend((0..cells).into_par_iter().filter_map(|it| search.of_cell(it.into())));
    }
    if options.lookahead {
        rewrites.extend(search.of_chains(room));
    }
    rewrites.sort_by(|a, b| b.worth.total_cmp(&a.worth));
    rewrites
}

struct Search<'a> {
    timed: &'a TimedDesign<'a>,
    options: &'a Options,
    /// The share of the period that one more cell has to save.
    cell_price: f32,
}

impl Search<'_> {
    fn of_cell(&self, cell: CellId) -> Option<Rewrite> {
        let Self { timed, options, cell_price } = *self;
        let search = |root: Root| {
            let prices = timed.prices(cell_price / root.flow);
            let regrouping = best_regrouping(timed, &root, prices, options.dissolve)?;
            Some((regrouping.gain * root.flow, regrouping))
        };
        let found = self.roots_at(cell)?.filter_map(search);
        let (worth, regrouping) = found.max_by(|a, b| a.0.total_cmp(&b.0))?;

        let output = timed.design.cells[cell].logic()?.output;
        let inner = regrouping.inner.iter().copied();
        let is_its_own = |&net: &NetId| timed.wiring.sinks(net).len() == 1 && !timed.is_carry(net);
        Some(Rewrite {
            worth,
            added_cells: regrouping.added_cells,
            assumed: inner.clone().chain(output).collect(),
            changed: inner.filter(is_its_own).chain(output).collect(),
            change: Change::Regrouping(Box::new(regrouping)),
        })
    }

    /// Those that enough timing weight flows through. `None` if the cell must stay as it is.
    fn roots_at(&self, cell: CellId) -> Option<impl Iterator<Item = Root>> {
        let Self { timed, options, cell_price } = *self;
        let min_flow = cell_price / (MAX_LEVELS_SAVED * timed.lut_delay());
        if timed.flows[cell] <= min_flow || !timed.may_change(cell) {
            return None;
        }
        if timed.chained[cell] && !options.dissolve {
            return None;
        }
        let flip_flop = timed.design.cells[cell].logic()?.flip_flop;
        let flip_flop = flip_flop.filter(|_| options.absorb && !timed.must_keep_controls[cell]);
        let choices = flip_flop.into_iter().flat_map(|it| Absorbed::choices(&it));
        let choices = [Absorbed::Nothing].into_iter().chain(choices);
        let is_promising = move |root: &Root| match root.absorbed {
            Absorbed::Nothing => root.flow > min_flow,
            _ => root.control_flow > min_flow,
        };
        Some(choices.filter_map(move |it| Root::new(timed, cell, it)).filter(is_promising))
    }

    /// A chain that is made faster than the others gains nothing, so all aim at the same slack: the
    /// most that there is room for.
    fn of_chains(&self, room: i32) -> Vec<Rewrite> {
        let timed = self.timed;
        let most = MAX_AIM * timed.timer.worst_clock().map_or(0.0, |clock| clock.period);
        let chains = (0..timed.design.chains.len()).into_par_iter();
        let critical =
            chains.filter_map(|it| TimedChain::new(timed, it)).filter(|it| it.slack < most);
        let all: Vec<Cuts> = critical.filter_map(TimedChain::cuts).collect();

        let fits = |aim| all.iter().map(|cuts| cuts.cells_for(aim)).sum::<i32>() <= room;
        let step = most / AIMS as f32;
        let aim = (1..=AIMS).rev().map(|steps| steps as f32 * step).find(|&aim| fits(aim));
        all.iter().filter_map(|cuts| self.of_chain(cuts, aim.unwrap_or(step))).collect()
    }

    fn of_chain(&self, cuts: &Cuts, aim: f32) -> Option<Rewrite> {
        let design = self.timed.design;
        let flow = cuts.chain.flow;
        let lookahead = cuts.best(self.cell_price / flow, aim)?;
        let cells = design.chains[lookahead.chain].iter().map(|&id| &design.cells[id]);
        let nets = cells.flat_map(|cell| cell.outputs()).map(|(_, net)| net).collect_vec();
        Some(Rewrite {
            worth: lookahead.gain * flow,
            added_cells: lookahead.added_cells,
            assumed: nets.clone(),
            changed: nets,
            change: Change::Lookahead(lookahead),
        })
    }
}
