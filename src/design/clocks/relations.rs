//! Whether two clocks are related, and which of their edges are nearest.

use itertools::Itertools;

use super::{ClockId, Clocks, Derivation, Means, TargetBasis};
use crate::design::{ClockSource, TimingConstraints};

/// Two periods with no common multiple within this many cycles count as if that were one.
const MAX_CYCLES: u32 = 4096;
/// Edges that are closer than this share of the shorter period differ by rounding.
const ROUNDING: f64 = 2e-4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ClockEdge {
    pub clock: ClockId,
    pub falling: bool,
}

/// How one clock stands to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Bond {
    /// They are one clock or two outputs of one PLL, or the SDC relates them.
    Certain,
    /// They have one source, but the user may not rely on that.
    Inferred,
    Unrelated,
    /// By `set_clock_groups`.
    Separated,
}

/// The time from a launching edge to the nearest capturing edges, in picoseconds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Window {
    /// To the first after it.
    pub setup: f64,
    /// To the last that is not after it.
    pub hold: f64,
    pub launch_period: f64,
    pub capture_period: f64,
}

/// The times at which an edge can come: `offset`, plus any multiple of `spacing`.
#[derive(Clone, Copy)]
struct Ticks {
    offset: f64,
    spacing: f64,
    /// That of the clock, which is longer than the spacing where its phase is not known.
    period: f64,
}

impl Clocks {
    pub fn bond(&self, launch: ClockId, capture: ClockId, rules: &TimingConstraints) -> Bond {
        let sources = [launch, capture].map(|clock| &self[clock].source);
        if launch == capture {
            return Bond::Certain;
        }
        if rules.separate(sources[0], sources[1]) {
            return Bond::Separated;
        }
        let is_virtual = |source: &&ClockSource| matches!(source, ClockSource::Virtual(_));
        if sources.iter().any(is_virtual) || rules.relate(sources[0], sources[1]) {
            return Bond::Certain;
        }
        let Some(ancestor) = self.common_ancestor(launch, capture) else { return Bond::Unrelated };
        let below = |clock| self.lineage(clock).take_while(move |&it| it != ancestor);
        let mut steps = below(launch).chain(below(capture)).filter_map(|it| self[it].derivation);
        let is_certain =
            |step: Derivation| matches!(step.means, Means::Declared | Means::PllOutput);
        if steps.all(is_certain) { Bond::Certain } else { Bond::Inferred }
    }

    /// Clocks from different sources are taken to start together.
    pub fn window(&self, launch: ClockEdge, capture: ClockEdge) -> Window {
        let ancestor = self.common_ancestor(launch.clock, capture.clock);
        let shared = ancestor.filter(|_| launch.clock != capture.clock);
        let ticks = |edge: ClockEdge| match shared {
            Some(ancestor) => {
                let period = self.true_period(ancestor, [launch.clock, capture.clock]);
                self.ticks(edge, ancestor, period)
            }
            None => self.ticks(edge, edge.clock, self[edge.clock].period()),
        };
        let [from, to] = [launch, capture].map(ticks);
        let spacing = common_divisor(from.spacing, to.spacing);
        let offset = (to.offset - from.offset).rem_euclid(spacing);
        let is_aligned = offset.min(spacing - offset) < ROUNDING * spacing;
        let setup = if is_aligned { spacing } else { offset };
        Window {
            setup,
            hold: setup - spacing,
            launch_period: from.period,
            capture_period: to.period,
        }
    }

    fn common_ancestor(&self, a: ClockId, b: ClockId) -> Option<ClockId> {
        self.lineage(a).find(|clock| self.lineage(b).contains(clock))
    }

    /// A clock's period over that of the clock at the top of its lineage, and that clock.
    fn ratio_to_root(&self, clock: ClockId) -> (f64, ClockId) {
        let steps = self.lineage(clock).filter_map(|it| self[it].derivation);
        steps.fold((1.0, clock), |(ratio, _), step| (ratio * step.period_ratio, step.master))
    }

    /// The period that goes with the ratios in a lineage, which a clock's own target need not. The
    /// fastest target of `pair` or above decides, else that of a relative, else the default for the
    /// faster of `pair`.
    fn true_period(&self, clock: ClockId, pair: [ClockId; 2]) -> f64 {
        let (ratio, root) = self.ratio_to_root(clock);
        let implied_by =
            |other: ClockId| self[other].period() / self.ratio_to_root(other).0 * ratio;
        let has_own = |&other: &ClockId| {
            matches!(self[other].basis, TargetBasis::Given(_) | TargetBasis::Oscillator)
        };
        let relatives = self.clocks.keys().filter(|&other| self.ratio_to_root(other).1 == root);
        let nearest = pair.into_iter().filter_map(|it| self.lineage(it).find(has_own));
        let above = nearest.map(implied_by).reduce(f64::min);
        let below = || relatives.filter(has_own).map(implied_by).reduce(f64::min);
        above.or_else(below).unwrap_or_else(|| implied_by(pair[0]).max(implied_by(pair[1])))
    }

    /// `period` is that of `ancestor`.
    fn ticks(&self, edge: ClockEdge, ancestor: ClockId, period: f64) -> Ticks {
        let clock = &self[edge.clock];
        let share = clock.waveform.edge(edge.falling);
        let Some(Derivation { master, means, period_ratio }) =
            clock.derivation.filter(|_| edge.clock != ancestor)
        else {
            return Ticks { offset: share * period, spacing: period, period };
        };
        let of_master =
            |falling| self.ticks(ClockEdge { clock: master, falling }, ancestor, period);
        match means {
            Means::Gate { inverts } => of_master(edge.falling != inverts),
            // Which of its master's edges a divider takes depends on when it was reset.
            Means::Divider { falling } => {
                let ticks = of_master(falling);
                Ticks { period: ticks.period * period_ratio, ..ticks }
            }
            Means::PllLoop | Means::PllOutput | Means::Declared => {
                let rising = of_master(false);
                let period = rising.period * period_ratio;
                let is_exact = rising.spacing == rising.period;
                let spacing =
                    if is_exact { period } else { common_divisor(period, rising.spacing) };
                Ticks { offset: rising.offset + share * period, spacing, period }
            }
        }
    }
}

/// The longest time of which both are multiples.
fn common_divisor(a: f64, b: f64) -> f64 {
    let ratio = a.max(b) / a.min(b);
    let is_whole = |&cycles: &u32| {
        let multiple = ratio * f64::from(cycles);
        (multiple - multiple.round()).abs() < ROUNDING
    };
    a.min(b) / f64::from((1..MAX_CYCLES).find(is_whole).unwrap_or(MAX_CYCLES))
}
