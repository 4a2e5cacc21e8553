//! When a negotiation gives up. Effort is counted in wires taken off the search's heap, or pops,
//! so the verdict is the same on any machine.

const MAX_PASSES: usize = 600;
/// Some seconds. The largest designs need a fiftieth of it.
const MAX_POPS: u64 = 8_000_000;
/// A pass is cut short here, or one could spend all before a trend shows. Those of the hardest
/// designs that route take a third of it.
const MAX_PASS_POPS: u64 = 1_000_000;
/// What the later rounds may take together, beyond as much as the first took.
const SPARE_POPS: u64 = 500_000;
/// It gives up early if the trend asks for this many times what is allowed.
const HOPELESS: f32 = 4.0;
/// With fewer passes or overused wires than these, the trend is noise.
const MIN_TREND_PASSES: usize = 3;
const MIN_TREND_OVERUSE: usize = 500;
/// A search that takes more pops than this is wading through congestion.
const MANY_POPS: u64 = 60;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    GoOn,
    /// Go on, with greedier searches.
    Hurry,
    /// Nothing is overused, or there is no hope.
    Stop,
}

#[derive(Clone, Copy)]
pub struct Effort {
    max_pops: u64,
    passes: usize,
    /// After the last pass.
    overused: usize,
    pops: u64,
}

impl Effort {
    pub fn first() -> Self {
        Self { max_pops: MAX_POPS, passes: 0, overused: 0, pops: 0 }
    }

    /// For the rounds after a legal routing, which has taken `pops`.
    pub fn after(pops: u64) -> Self {
        Self { max_pops: 2 * pops + SPARE_POPS, pops, ..Self::first() }
    }

    pub fn passes(&self) -> usize {
        self.passes
    }

    /// The count of pops at which the next pass has to end.
    pub fn pass_limit(&self) -> u64 {
        self.max_pops.min(self.pops + MAX_PASS_POPS)
    }

    /// After a pass that has rerouted some sinks. `pops` counts all passes.
    pub fn review(&mut self, overused: usize, rerouted: usize, pops: u64) -> Verdict {
        let before = *self;
        *self = Self { passes: before.passes + 1, overused, pops, ..before };
        let spent = pops - before.pops;
        let is_spent = self.passes == MAX_PASSES || pops > self.max_pops;
        if overused == 0 || is_spent || self.is_hopeless(before.overused, spent) {
            Verdict::Stop
        } else if spent > MANY_POPS * rerouted as u64 && overused > MIN_TREND_OVERUSE {
            Verdict::Hurry
        } else {
            Verdict::GoOn
        }
    }

    /// If each further pass cost as much as the last, and removed the same share of the overuse.
    fn is_hopeless(&self, overused_before: usize, spent: u64) -> bool {
        if self.passes < MIN_TREND_PASSES || self.overused < MIN_TREND_OVERUSE {
            return false;
        }
        let gain = libm::logf(overused_before as f32 / self.overused as f32).max(0.01);
        let passes_left = libm::logf(self.overused as f32) / gain;
        passes_left * spent as f32 > HOPELESS * self.max_pops as f32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The pass at which it stops, if each takes the same pops and leaves the same share.
    fn last_pass(share: f32, pops: u64) -> usize {
        let mut effort = Effort::first();
        let overused = |pass: usize| (5000.0 * share.powi(pass as i32)) as usize;
        (1..)
            .find(|&pass| {
                effort.review(overused(pass), 10_000, pops * pass as u64) == Verdict::Stop
            })
            .unwrap()
    }

    #[test]
    fn it_goes_on_while_there_is_hope_and_never_for_ever() {
        assert_eq!(last_pass(0.5, 500_000), 13);
        assert_eq!(last_pass(0.97, 500_000), MIN_TREND_PASSES);
        assert_eq!(last_pass(1.0, 0), MAX_PASSES);
    }

    #[test]
    fn passes_that_take_all_they_may_and_gain_nothing_leave_most_of_the_budget() {
        let mut effort = Effort::first();
        while effort.review(28_000, 10_000, effort.pass_limit()) != Verdict::Stop {}
        assert!(effort.pops < MAX_POPS / 2, "{}", effort.pops);
    }
}
