//! Timing closure: what to do when a routed design misses a target.
//!
//! It is placed again with more effort, which allows more cells too, and then with other seeds. Each
//! attempt is made only if such work is known to close a gap of that size, so a hopeless target
//! costs no time.

use super::retry::WithoutWarnings;
use super::{Placed, Routed};
use crate::base::error::{ErrorKind, Result};
use crate::base::progress::Observer;
use crate::device::{Resource, Site};
use crate::pack;
use crate::place::options::{Effort, Options};
use crate::report::Attempt;

/// What the first attempt at a higher effort may gain, as a share of the period.
const REACH_OF_NORMAL: f32 = 0.2;
const REACH_OF_MAX: f32 = 0.12;
/// The share of cells that `normal` may add to a design below this size does not pay for a lookahead,
/// so `max` can gain far more there.
const SMALL: usize = 500;
const REACH_WHEN_SMALL: f32 = 0.35;
/// What each further seed may gain. The best so far gets ever harder to beat.
const REACH_OF_SEEDS: [f32; 4] = [0.06, 0.05, 0.04, 0.03];

/// Returns `first`, or the best result of `attempt` if that is better.
pub fn close_timing(
    first: Routed,
    options: &Options,
    observer: &dyn Observer,
    mut attempt: impl FnMut(&Options, &dyn Observer) -> Result<Routed>,
) -> Result<Routed> {
    let first_pins = pins_of(&first);
    let mut best = first;
    let mut attempts = vec![Attempt::new(options, Some(&best.timing))];
    let mut kept = 0;
    for (options, reach) in ladder(options, best.placed.design.cells.len()) {
        let miss = best.timing.worst_period_ratio() - 1.0;
        if best.timing.meets_setup() || miss > reach {
            break;
        }
        let Options { effort, seed, .. } = options;
        observer.retrying(&format!(
            "the worst path is {:.1}% too slow; trying again with --effort {effort} --seed {seed}",
            100.0 * miss
        ));
        let routed = match attempt(&options, &WithoutWarnings(observer)) {
            Err(error) if matches!(error.kind(), ErrorKind::Unroutable | ErrorKind::DoesNotFit) => {
                None
            }
            outcome => Some(outcome?),
        };
        attempts.push(Attempt::new(&options, routed.as_ref().map(|it| &*it.timing)));
        if let Some(better) = routed.filter(|it| rank(it) < rank(&best)) {
            best = better;
            kept = attempts.len() - 1;
        }
    }
    if attempts.len() > 1 {
        attempts[kept].is_kept = true;
        best.record(attempts);
    }
    // Only the first attempt has given warnings.
    if pins_of(&best) != first_pins {
        pack::warn_of_pins(&best.placed.design, &best.placed.placement, observer);
    }
    Ok(best)
}

/// The options of each further attempt, with the largest miss for which it is worth making.
fn ladder(first: &Options, cells: usize) -> impl Iterator<Item = (Options, f32)> + use<'_> {
    let efforts = match first.effort {
        Effort::Fast => &[(Effort::Normal, REACH_OF_NORMAL), (Effort::Max, REACH_OF_MAX)][..],
        Effort::Normal => &[(Effort::Max, REACH_OF_MAX)],
        Effort::Max => &[],
    };
    let widened = move |reach| if cells < SMALL { REACH_WHEN_SMALL } else { reach };
    let harder = efforts.iter().map(move |&(effort, reach)| (effort, first.seed, widened(reach)));
    let reseeded = (1..).zip(REACH_OF_SEEDS);
    let reseeded =
        reseeded.map(|(step, reach)| (Effort::Max, first.seed.wrapping_add(step), reach));
    let steps = harder.chain(reseeded);
    steps.map(|(effort, seed, reach)| (Options { effort, seed, ..first.clone() }, reach))
}

fn pins_of(routed: &Routed) -> Vec<Site> {
    let Placed { design, placement, .. } = &routed.placed;
    design.cells_of(Resource::Io).map(|pad| placement[pad]).collect()
}

/// Lower is better. No clock is slow enough to mend a hold check, so those come first.
fn rank(routed: &Routed) -> (bool, f32) {
    (!routed.timing.meets_hold(), routed.timing.worst_period_ratio())
}
