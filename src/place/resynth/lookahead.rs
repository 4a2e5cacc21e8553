//! Shortens the way along a carry chain, by carry lookahead.
//!
//! A carry is the majority of two operands and the carry before it, and majority distributes:
//! `M(a, b, M(x, y, c)) = M(M(a, b, x), M(a, b, y), c)`. So one cell can stand for several, if two
//! LUTs work out its operands, and they have the time for that while the carry is on its way up.
//!
//! The chain is cut in two. The upper part goes on top of such a shorter copy of the lower part,
//! which stays for the sake of its sums, if it has any.

use std::ops::Range;

use itertools::Itertools;

use super::timed::TimedDesign;
use crate::design::{CarryInput, CellId, LogicCell, Lut, NetId, Pin};
use crate::device::{CELLS_PER_TILE, Picoseconds, TRACKS_PER_TILE};

/// Operands for more cells than this do not fit a LUT.
const MAX_GROUP: usize = 4;
/// The way from a new LUT to the chain, in local tracks. There is not always room right beside it.
const LUT_TO_CHAIN: f32 = 1.5;
/// Less than this share of a carry's delay is no gain.
const MIN_GAIN: f32 = 0.5;

/// A cut of a chain, and what is to stand below it.
pub struct Lookahead {
    pub chain: usize,
    /// The cells from this one on keep their place at the top.
    pub cut: usize,
    pub carry_into_cut: NetId,
    /// The lower part has no sums, so its cells can be used again.
    pub replaces_lower_part: bool,
    pub stages: Vec<Stage>,
    /// The time saved, less the price of the area.
    pub gain: Picoseconds,
    pub added_cells: i32,
}

/// One cell of the lookahead.
#[derive(Clone)]
pub struct Stage {
    /// The cells of the chain that it stands for.
    pub span: Range<usize>,
    /// `None` for those of the one cell that it copies.
    pub operands: Option<[Lut; 2]>,
    /// When the operands are at its tile.
    ready: Picoseconds,
    luts: i32,
}

/// Stages that stand for the cells up to some one.
#[derive(Clone, Copy, Default)]
struct Prefix {
    /// When their carry is ready.
    time: Picoseconds,
    added_cells: i32,
    /// The cells of the lower part that are saved, if that part can go.
    freed_cells: i32,
    last: Option<Step>,
}

/// A stage, and which of the prefixes that end below it comes before it.
#[derive(Clone, Copy)]
struct Step {
    stage: usize,
    before: usize,
}

impl Prefix {
    fn cells(&self, replaces_lower_part: bool) -> i32 {
        self.added_cells - if replaces_lower_part { self.freed_cells } else { 0 }
    }
}

/// A carry chain, with the times of its carries.
pub struct TimedChain<'a> {
    timed: &'a TimedDesign<'a>,
    index: usize,
    cells: &'a [CellId],
    /// The carry out of each cell but the last.
    carries: Vec<NetId>,
    /// For each of those, when the LUT above it needs it. It is infinite if that does not.
    required: Vec<Picoseconds>,
    /// The lowest cell whose LUT reads a carry.
    first_sum: usize,
    pub flow: f32,
    pub slack: Picoseconds,
    /// From a carry to the next, with its share of the way between tiles.
    ripple: Picoseconds,
    /// From a local track to the carry.
    entry: Picoseconds,
}

impl<'a> TimedChain<'a> {
    /// `None` if it must stay as it is.
    pub fn new(timed: &'a TimedDesign, index: usize) -> Option<Self> {
        let design = timed.design;
        let cells = &design.chains[index][..];
        if !cells.iter().all(|&id| timed.may_change(id)) {
            return None;
        }
        let carry_out = |&id: &CellId| design.cells[id].logic()?.carry_out();
        let carries = cells[..cells.len() - 1].iter().map(carry_out).collect::<Option<Vec<_>>>()?;
        let tap = |(&carry, &above): (&NetId, &CellId)| timed.timer.graph().lut_input(above, carry);
        let taps = carries.iter().zip(&cells[1..]).map(tap).collect_vec();
        let required = carries.iter().zip(&taps).map(|(&carry, tap)| {
            tap.map_or(f32::INFINITY, |id| timed.arrivals[carry] + timed.slacks[id])
        });
        let delays = design.device.delays();
        Some(Self {
            timed,
            index,
            cells,
            required: required.collect(),
            first_sum: 1 + taps.iter().position(Option::is_some)?,
            flow: taps.iter().flatten().map(|&id| timed.weights[id]).sum(),
            slack: taps.iter().flatten().map(|&id| timed.slacks[id]).fold(f32::INFINITY, f32::min),
            carries,
            ripple: delays.carry + delays.carry_between_tiles / CELLS_PER_TILE as f32,
            entry: delays.input_mux + delays.lut_to_carry[2],
        })
    }

    /// `None` if it has no stages.
    pub fn cuts(self) -> Option<Cuts<'a>> {
        let stages = self.all_stages()?;
        let prefixes = self.fastest_prefixes(&stages);
        let lateness = Lateness::of(&self, &stages);
        let mut cuts = Vec::new();
        for at in (2..self.cells.len()).filter(|&at| lateness.required[at].is_finite()) {
            cuts.extend(prefixes[at].iter().map(|&prefix| Cut {
                at,
                prefix,
                saved: lateness.present() - lateness.after(at, prefix.time),
                cells: prefix.cells(self.has_no_sums_below(at)),
            }));
        }
        cuts.retain(|cut| cut.saved > MIN_GAIN * self.ripple);
        cuts.sort_by(|a, b| a.cells.cmp(&b.cells).then(b.saved.total_cmp(&a.saved)));
        cuts.dedup_by(|larger, smaller| larger.saved <= smaller.saved);
        Some(Cuts { chain: self, stages, prefixes, cuts })
    }

    fn has_no_sums_below(&self, cut: usize) -> bool {
        self.first_sum >= cut
    }

    fn logic(&self, position: usize) -> &LogicCell {
        self.timed.design.cells[self.cells[position]].logic().expect("a chain has logic cells")
    }

    /// In order of their last cells. For each, the copy of that cell comes first.
    fn all_stages(&self) -> Option<Vec<Stage>> {
        let mut stages = Vec::new();
        for top in 0..self.carries.len() {
            let operands = self.logic(top).lut.inputs[1..3].iter().flatten();
            let times = operands.map(|&net| self.timed.time_at(self.cells[top], net));
            let ready = times.fold(0.0, f32::max);
            stages.push(Stage { span: top..top + 1, operands: None, ready, luts: 0 });

            // The top carry, as a function of the carry out of `bottom`.
            let mut through = *self.timed.gate(self.carries[top])?;
            for bottom in (top.saturating_sub(MAX_GROUP - 1)..top).rev() {
                let carry = self.carries[bottom];
                let [_, first, second, _] = self.logic(bottom).lut.inputs;
                let with = |operand| through.absorbing(carry, &self.operand(operand));
                let span = bottom..top + 1;
                if let [Some(first), Some(second)] = [first, second].map(with) {
                    stages.push(self.stage(span.clone(), [first, second]));
                }
                let Some(wider) = through.absorbing(carry, self.timed.gate(carry)?) else { break };
                through = wider;
                if bottom == 0 {
                    // The majority of two opposite constants and a signal is that signal.
                    let starts_at_one = self.logic(0).carry?.input == CarryInput::Constant(true);
                    stages.push(self.stage(span, [through, Lut::constant(!starts_at_one)]));
                }
            }
        }
        stages.retain(|stage| self.has_known_times(stage));
        Some(stages)
    }

    /// New LUTs are only for operands that are known to have the time for them. Of a pin without
    /// a constraint, nothing is known.
    fn has_known_times(&self, stage: &Stage) -> bool {
        let new_luts = stage.operands.iter().flatten().filter(|lut| lut.buffered().is_none());
        new_luts.flat_map(Lut::support).all(|net| self.timed.is_timed(net))
    }

    fn operand(&self, net: Option<NetId>) -> Lut {
        let Some(net) = net else { return Lut::constant(false) };
        let gate = self.timed.gate(net).filter(|gate| gate.support().next().is_none());
        gate.copied().unwrap_or(Lut::buffer(net))
    }

    fn stage(&self, span: Range<usize>, operands: [Lut; 2]) -> Stage {
        let cell = self.cells[span.end - 1];
        let operands = operands.map(|lut| self.reaching_back(lut, cell));
        let needs_lut = |lut: &&Lut| lut.buffered().is_none() && lut.support().next().is_some();
        let way =
            self.timed.lut_delay() + LUT_TO_CHAIN * self.timed.design.device.delays().routed.local;
        let ready = |lut: &Lut| {
            let latest = self.latest_input(lut, cell).map_or(0.0, |(time, _)| time);
            latest + if needs_lut(&lut) { way } else { 0.0 }
        };
        Stage {
            span,
            ready: ready(&operands[0]).max(ready(&operands[1])),
            luts: operands.iter().filter(needs_lut).count() as i32,
            operands: Some(operands),
        }
    }

    /// Takes in the drivers of the latest inputs, such as the inverters of a subtraction.
    fn reaching_back(&self, mut lut: Lut, cell: CellId) -> Lut {
        let wider = |lut: &Lut| {
            let (_, net) = self.latest_input(lut, cell)?;
            let gate = self.timed.gate(net)?;
            let reads_a_carry = gate.support().any(|input| self.timed.is_carry(input));
            lut.absorbing(net, gate).filter(|_| !reads_a_carry)
        };
        while lut.buffered().is_none()
            && let Some(next) = wider(&lut)
        {
            lut = next;
        }
        lut
    }

    fn latest_input(&self, lut: &Lut, cell: CellId) -> Option<(Picoseconds, NetId)> {
        let times = lut.support().map(|net| (self.timed.time_at(cell, net), net));
        times.max_by(|a, b| a.0.total_cmp(&b.0))
    }

    fn time_after(&self, carry: Picoseconds, stage: &Stage) -> Picoseconds {
        (carry + self.ripple).max(stage.ready + self.entry)
    }

    /// For each number of cells, the ways to stand for them that no other beats in time and area.
    fn fastest_prefixes(&self, stages: &[Stage]) -> Vec<Vec<Prefix>> {
        let mut prefixes = vec![vec![Prefix::default()]];
        for (_, ending_here) in &stages.iter().enumerate().chunk_by(|(_, stage)| stage.span.end) {
            let mut found = Vec::new();
            for (index, stage) in ending_here {
                let freed = self.cells_freed_by(stage);
                let added = 1 + stage.luts;
                for (before, prefix) in prefixes[stage.span.start].iter().enumerate() {
                    found.push(Prefix {
                        time: self.time_after(prefix.time, stage),
                        added_cells: prefix.added_cells + added,
                        freed_cells: prefix.freed_cells + freed,
                        last: Some(Step { stage: index, before }),
                    });
                }
            }
            let cells = |prefix: &Prefix| prefix.cells(self.has_no_sums_below(prefixes.len()));
            found.sort_by(|a, b| cells(a).cmp(&cells(b)).then(a.time.total_cmp(&b.time)));
            found.dedup_by(|larger, smaller| larger.time >= smaller.time);
            prefixes.push(found);
        }
        prefixes
    }

    /// If the lower part goes. A cell that hosts a LUT stays, unless the stage has taken that in.
    fn cells_freed_by(&self, stage: &Stage) -> i32 {
        let Some(operands) = &stage.operands else { return 1 };
        let is_freed = |&position: &usize| {
            let logic = self.logic(position);
            let is_taken_in = |net| {
                let is_own = |pin: &Pin| pin.cell == self.cells[position];
                let is_read = operands.iter().any(|lut| lut.inputs.contains(&Some(net)));
                logic.flip_flop.is_none()
                    && !is_read
                    && self.timed.wiring.sinks(net).iter().all(is_own)
            };
            logic.output.is_none_or(is_taken_in)
        };
        stage.span.clone().filter(is_freed).count() as i32
    }

    /// The cells get other neighbours, which may have other controls, or too many inputs.
    fn fits_its_tiles(&self, lookahead: &Lookahead) -> bool {
        let bare = LogicCell::default();
        let lower = lookahead.stages.iter().map(|stage| match stage.operands {
            None if lookahead.replaces_lower_part => self.logic(stage.span.start),
            _ => &bare,
        });
        let upper = (lookahead.cut..self.cells.len()).map(|position| self.logic(position));
        lower.chain(upper).collect_vec().chunks(CELLS_PER_TILE).all(|tile| {
            let mut sets = tile.iter().filter_map(|logic| logic.controls());
            let controls = sets.clone().next().map_or(0, |set| set.nets().count());
            let inputs: usize = tile.iter().map(|it| it.lut.connected_inputs().max(2)).sum();
            sets.all_equal() && inputs + controls <= TRACKS_PER_TILE
        })
    }
}

#[derive(Clone, Copy)]
struct Cut {
    at: usize,
    prefix: Prefix,
    saved: Picoseconds,
    cells: i32,
}

/// The lookaheads that a chain could have.
pub struct Cuts<'a> {
    pub chain: TimedChain<'a>,
    stages: Vec<Stage>,
    prefixes: Vec<Vec<Prefix>>,
    /// Each takes more cells than the one before it, and saves more.
    cuts: Vec<Cut>,
}

impl Cuts<'_> {
    /// The cells that it takes to get this slack, or as near to it as can be.
    pub fn cells_for(&self, slack: Picoseconds) -> i32 {
        let enough = self.cuts.iter().find(|cut| self.chain.slack + cut.saved >= slack);
        let cut = enough.or(self.cuts.last()).filter(|_| self.chain.slack < slack);
        cut.map_or(0, |cut| cut.cells)
    }

    /// More than `useful_slack` counts for nothing.
    pub fn best(&self, per_cell: Picoseconds, useful_slack: Picoseconds) -> Option<Lookahead> {
        let useful = useful_slack - self.chain.slack;
        let gain = |cut: &Cut| cut.saved.min(useful) - per_cell * cut.cells as f32;
        let paying = self.cuts.iter().filter(|cut| gain(cut) > 0.0);
        let best_first = paying.sorted_by(|a, b| gain(b).total_cmp(&gain(a)));
        let mut lookaheads = best_first.map(|cut| self.lookahead(cut, gain(cut)));
        lookaheads.find(|lookahead| self.chain.fits_its_tiles(lookahead))
    }

    fn lookahead(&self, cut: &Cut, gain: Picoseconds) -> Lookahead {
        let Self { chain, stages, prefixes, .. } = self;
        let before = |step: &Step| prefixes[stages[step.stage].span.start][step.before].last;
        let downwards = std::iter::successors(cut.prefix.last, before);
        let mut stages = downwards.map(|step| stages[step.stage].clone()).collect_vec();
        stages.reverse();
        Lookahead {
            chain: chain.index,
            cut: cut.at,
            carry_into_cut: chain.carries[cut.at - 1],
            replaces_lower_part: chain.has_no_sums_below(cut.at),
            stages,
            gain,
            added_cells: cut.cells,
        }
    }
}

/// How late the worst sum of a chain is, in the parts that a cut would leave.
struct Lateness {
    /// For each cut: that of the sums below it.
    below: Vec<Picoseconds>,
    /// That of the sums from there on, by their own operands.
    above: Vec<Picoseconds>,
    /// When those need the carry into the cut.
    required: Vec<Picoseconds>,
}

impl Lateness {
    fn of(chain: &TimedChain, stages: &[Stage]) -> Self {
        let copies = stages.iter().filter(|stage| stage.operands.is_none()).collect_vec();
        let mut below = vec![f32::NEG_INFINITY; 2];
        let mut time = 0.0;
        for (stage, required) in copies.iter().zip(&chain.required) {
            time = chain.time_after(time, stage);
            below.push(below[below.len() - 1].max(time - required));
        }
        let cells = chain.cells.len();
        let mut above = vec![f32::NEG_INFINITY; cells + 1];
        let mut required = vec![f32::INFINITY; cells + 1];
        for cut in (1..cells).rev() {
            let by_operands = copies.get(cut).map_or(0.0, |stage| stage.ready + chain.entry);
            above[cut] = above[cut + 1].max(by_operands - required[cut + 1]);
            required[cut] = chain.required[cut - 1].min(required[cut + 1] - chain.ripple);
        }
        Self { below, above, required }
    }

    fn present(&self) -> Picoseconds {
        self.below[self.below.len() - 1]
    }

    /// `carry` is when the carry into the cut would be ready.
    fn after(&self, cut: usize, carry: Picoseconds) -> Picoseconds {
        self.below[cut].max(self.above[cut]).max(carry - self.required[cut])
    }
}
