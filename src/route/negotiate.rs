//! The passes: route, time, raise the prices of what is overused, and rip up what crosses it.
//!
//! Once no wire is overused, a few more rounds reroute the critical connections and lengthen those
//! that break a hold check. The best legal routing is kept.

use itertools::Itertools;
use typed_index_collections::TiVec;

use super::effort::{Effort, Verdict};
use super::halves;
use super::problem::{Problem, SinkId};
use super::routes::{Routes, Unreachable};
use crate::base::error::{Error, Result};
use crate::base::progress::Observer;
use crate::design::{CellId, Design, Pin, Placement, Routing};
use crate::device::fabric::WireId;
use crate::device::{Picoseconds, Tile};
use crate::timing::{DelayModel, HoldCheck, PerConnection, Skew, TileKey, Timer, WireDelays};

/// Even the most critical sink must mind the prices a little, or two would never part.
const MAX_CRITICALITY: f32 = 0.99;
/// From this pass on, the maximum falls by this factor in each: a route comes before its speed.
const PATIENT_PASSES: usize = 30;
const CRITICALITY_DECAY: f32 = 0.98;
/// For false paths, and the inputs of blocks that have no timing.
const UNTIMED_CRITICALITY: f32 = 0.2;
/// A clock on ordinary wires has the least skew when every branch is fast.
const CLOCK_CRITICALITY: f32 = 0.9;
/// The design is timed again once this share of the sinks has been rerouted.
const RETIMING_SHARE: f32 = 0.002;

/// Rounds for speed, and the slack, as a share of the period, below which they reroute a sink.
const SPEED_ROUNDS: usize = 3;
const NEAR_CRITICAL: f32 = 0.03;
/// Rounds in all, for as long as hold checks fail.
const MAX_ROUNDS: usize = 12;
/// Differences in delay below this are rounding.
const TOLERANCE: Picoseconds = 1.0;

/// A routing without overuse.
pub struct Solution {
    pub routing: Routing,
    /// The physical pin of each sink.
    pub pins: TiVec<SinkId, u8>,
}

/// Lower is better, by the first field that differs.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Score {
    binding_hold_violations: usize,
    misses_setup: bool,
    /// Between clocks whose relation is only inferred.
    other_hold_violations: usize,
    period_ratio: f32,
}

pub struct Negotiation<'a> {
    design: &'a Design,
    placement: &'a Placement,
    problem: &'a Problem,
    observer: &'a dyn Observer,
    routes: Routes<'a>,
    /// Of the nets of the problem.
    order: Vec<usize>,
    timer: Timer,
    /// The sinks that a clock goes through or to.
    is_on_clock: TiVec<SinkId, bool>,
    sinks_of_connections: PerConnection<Option<SinkId>>,
    /// As shares of the period. It is infinite off the timed paths.
    slacks: TiVec<SinkId, f32>,
    max_criticality: f32,
}

impl<'a> Negotiation<'a> {
    pub fn new(
        design: &'a Design,
        placement: &'a Placement,
        problem: &'a Problem,
        seed: u64,
        observer: &'a dyn Observer,
    ) -> Self {
        let (routes, timer) = rayon::join(
            || Routes::none(problem),
            || Timer::with_model(design, &problem.wiring, DelayModel::Routed),
        );
        let mut order = (0..problem.nets.len()).collect_vec();
        // A prime, so that neighbouring seeds start far apart.
        let start = seed.wrapping_sub(1).wrapping_mul(7919) % order.len().max(1) as u64;
        order.rotate_left(start as usize);
        let sinks = problem.sinks.len();
        Self {
            design,
            placement,
            problem,
            observer,
            routes,
            order,
            sinks_of_connections: timer
                .graph()
                .connections
                .iter()
                .map(|it| problem.sink_of(it.sink))
                .collect(),
            is_on_clock: clock_sinks(design, problem, &timer),
            timer,
            slacks: vec![f32::INFINITY; sinks].into(),
            max_criticality: MAX_CRITICALITY,
        }
    }

    /// The inner error has a tile for each wire that stayed overused.
    pub fn run(mut self) -> Result<Result<Solution, Vec<Tile>>> {
        self.time_by_estimate();
        halves::route_all(&mut self.routes, &self.order).map_err(|it| self.explain(it))?;
        let overused = self.negotiate(Effort::first())?;
        if !overused.is_empty() {
            return Ok(Err(overused
                .into_iter()
                .map(|wire| self.problem.fabric.extent(wire).middle())
                .collect()));
        }

        let later_effort = Effort::after(self.routes.search.pops);
        let mut best: Option<(Score, Solution)> = None;
        for round in 0..=MAX_ROUNDS {
            self.time_routes();
            let violations = self.timer.hold_timing(self.design).violations;
            let score = self.score(&violations);
            let too_fast = self.demand_detours(&violations);
            self.report_round(round, violations.len());
            if best.as_ref().is_none_or(|(best, _)| score < *best) {
                best = Some((score, self.solution()));
            }
            let has_gained = round < SPEED_ROUNDS && self.speed_up()?;
            if round == MAX_ROUNDS || (!has_gained && too_fast.is_empty()) {
                break;
            }
            self.reroute(|sink| too_fast.binary_search(&sink).is_ok())?;
            if !self.negotiate(later_effort)?.is_empty() {
                break;
            }
        }
        Ok(Ok(best.expect("the first round has a solution").1))
    }

    /// Returns the wires that are still overused when it gives up.
    fn negotiate(&mut self, mut effort: Effort) -> Result<Vec<WireId>> {
        let mut stale = usize::MAX;
        let mut rerouted = self.routes.leaves.len();
        loop {
            let pops = self.routes.search.pops;
            let overused = self.routes.search.prices.end_pass();
            let verdict = effort.review(overused.len(), rerouted, pops);
            let pass = effort.passes();
            if self.observer.wants_details() {
                self.observer.detail(&format!(
                    "pass {pass:3}  overused wires {}  pops {pops}",
                    overused.len()
                ));
            }
            match verdict {
                Verdict::Stop => return Ok(overused.to_vec()),
                Verdict::Hurry => self.routes.search.hurry(),
                Verdict::GoOn => {}
            }
            if pass > PATIENT_PASSES {
                self.max_criticality *= CRITICALITY_DECAY;
            }
            if stale as f32 > RETIMING_SHARE * self.routes.leaves.len() as f32
                || pass > PATIENT_PASSES
            {
                self.time_routes();
                stale = 0;
            }
            let mended = self.routes.mend(&self.order, effort.pass_limit());
            rerouted = mended.map_err(|it| self.explain(it))?;
            stale += rerouted;
        }
    }

    fn reroute(&mut self, is_chosen: impl Fn(SinkId) -> bool) -> Result<()> {
        for position in 0..self.order.len() {
            let net = self.order[position];
            let sinks =
                self.problem.nets[net].sinks().filter(|&sink| is_chosen(sink)).collect_vec();
            if !sinks.is_empty() {
                self.routes.reroute(net, sinks).map_err(|it| self.explain(it))?;
            }
        }
        Ok(())
    }

    /// Reroutes the nearly critical sinks. Returns whether one of them got faster.
    fn speed_up(&mut self) -> Result<bool> {
        let is_critical = |sink: &SinkId| self.slacks[*sink] < NEAR_CRITICAL;
        let critical = self.routes.leaves.keys().filter(is_critical).collect_vec();
        let before = critical.iter().map(|&sink| self.routes.delay_of(sink)).collect_vec();
        self.reroute(|sink| critical.binary_search(&sink).is_ok())?;
        let has_gained = |(&sink, before): (&SinkId, Picoseconds)| {
            self.routes.delay_of(sink) < before - TOLERANCE
        };
        Ok(critical.iter().zip(before).any(has_gained))
    }

    fn explain(&self, Unreachable(sink): Unreachable) -> Error {
        let sink = &self.problem.sinks[sink];
        let cell = &self.design.cells[sink.pin.cell];
        let net = self.design.user_name(sink.net);
        let port = cell.port_name(sink.pin.port);
        Error::does_not_fit(format!("no wires lead from `{net}` to `{port}` of `{}`", cell.name))
            .note(format!("That cell is at {}.", self.placement[sink.pin.cell]))
            .help("pass the signal through a LUT with `keep`")
    }

    fn time_by_estimate(&mut self) {
        let delays = self.problem.delays;
        let wires = WireDelays::new(delays);
        let tile_key = |cell: CellId| TileKey::of(self.placement[cell].tile);
        self.timer.update(|id, connection| {
            let is_dedicated = self.sinks_of_connections[id]
                .is_none_or(|sink| self.problem.sinks[sink].is_dedicated);
            let entry = if is_dedicated { 0.0 } else { delays.input_mux };
            entry
                + wires.between(
                    connection.delay_key,
                    tile_key(connection.driver),
                    tile_key(connection.sink.cell),
                )
        });
        self.update_criticalities();
    }

    fn time_routes(&mut self) {
        let Self { problem, routes, sinks_of_connections, .. } = self;
        let delay = |sink: Option<SinkId>| sink.map_or(0.0, |sink| routes.delay_of(sink));
        self.timer.set_clock_delays(self.design, &|pin| delay(problem.sink_of(pin)), Skew::Counted);
        self.timer.update(|id, _| delay(sinks_of_connections[id]));
        self.update_criticalities();
    }

    fn update_criticalities(&mut self) {
        self.slacks.raw.fill(f32::INFINITY);
        for (slack, &sink) in
            self.timer.relative_slacks().into_iter().zip(&self.sinks_of_connections)
        {
            if let Some(sink) = sink {
                self.slacks[sink] = self.slacks[sink].min(slack);
            }
        }
        for (id, demand) in self.routes.demands.iter_mut_enumerated() {
            let criticality = if self.is_on_clock[id] {
                CLOCK_CRITICALITY
            } else if self.slacks[id].is_finite() {
                let closeness = (1.0 - self.slacks[id]).clamp(0.0, 1.0);
                closeness * closeness * closeness * closeness
            } else {
                UNTIMED_CRITICALITY
            };
            demand.criticality = criticality.min(self.max_criticality);
        }
    }

    fn score(&self, violations: &[HoldCheck]) -> Score {
        let binds = |check: &&HoldCheck| self.timer.graph().groups[check.group].key.basis.binds();
        let binding_hold_violations = violations.iter().filter(binds).count();
        let period_ratio = self.timer.worst_period_ratio();
        Score {
            binding_hold_violations,
            misses_setup: period_ratio > 1.0,
            other_hold_violations: violations.len() - binding_hold_violations,
            period_ratio,
        }
    }

    /// Asks for more delay on one connection of each failing path: the last that has the time for
    /// it, or else the one with the most. Returns those sinks, in order.
    fn demand_detours(&mut self, violations: &[HoldCheck]) -> Vec<SinkId> {
        let mut sinks = Vec::new();
        let slacks = if violations.is_empty() { TiVec::new() } else { self.timer.true_slacks() };
        for check in violations {
            let on_path = check.connections.iter().rev().filter_map(|&id| {
                let sink = self.sinks_of_connections[id]?;
                let room = slacks[id].min(check.missing_delay());
                (!self.problem.sinks[sink].is_dedicated).then_some((sink, room))
            });
            let Some((sink, _)) = on_path.max_by(|a, b| a.1.total_cmp(&b.1)) else { continue };
            let present = self.routes.leaves[sink].map_or(0.0, |leaf| leaf.delay);
            let demand = &mut self.routes.demands[sink];
            demand.min_delay = demand.min_delay.max(present + check.missing_delay() + TOLERANCE);
            sinks.push(sink);
        }
        sinks.into_iter().sorted_unstable().dedup().collect()
    }

    fn solution(&self) -> Solution {
        let mut routing = self.design.per_net(Vec::new());
        for (net, tree) in self.problem.nets.iter().zip(&self.routes.trees) {
            routing[net.id] = tree.pips().collect();
        }
        let pins = self.routes.leaves.iter().map(|leaf| leaf.expect("every sink is routed").pin);
        Solution { routing, pins: pins.collect() }
    }

    fn report_round(&self, round: usize, too_fast: usize) {
        self.observer.progress((round + 1) as f32 / (SPEED_ROUNDS + 1).max(round + 1) as f32);
        if let Some(clock) = self.timer.worst_clock().filter(|_| self.observer.wants_details()) {
            let mhz = clock.mhz();
            self.observer
                .detail(&format!("round {round}  {mhz:.2} MHz  hold violations {too_fast}"));
        }
    }
}

fn clock_sinks(design: &Design, problem: &Problem, timer: &Timer) -> TiVec<SinkId, bool> {
    let is_clock_pin = |Pin { cell, port }| design.cells[cell].is_clock_port(port);
    let mut marks: TiVec<SinkId, _> = problem.sinks.iter().map(|it| is_clock_pin(it.pin)).collect();
    for sink in timer.graph().clocks.pins_on_the_way().filter_map(|pin| problem.sink_of(pin)) {
        marks[sink] = true;
    }
    marks
}
