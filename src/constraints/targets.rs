//! One target for each clock, where several sources name it.

use std::collections::BTreeMap;

use itertools::Itertools;

use crate::base::progress::Observer;
use crate::design::{Design, NetId, Wiring};

/// Targets that are closer than this share differ by rounding, as 12 MHz and 83.3 ns do.
const ROUNDING: f32 = 0.01;

#[derive(Clone, Copy)]
pub struct Target<'a> {
    pub net: NetId,
    pub mhz: f32,
    /// File and line.
    pub origin: &'a str,
}

fn disagree(a: f32, b: f32) -> bool {
    (a - b).abs() > ROUNDING * a.max(b)
}

/// The nets before and behind a pad or a buffer are one clock, which gets the fastest of its targets.
pub fn reconcile(
    design: &Design,
    wiring: &Wiring,
    given: &[Target],
    observer: &dyn Observer,
) -> BTreeMap<NetId, f32> {
    let root_of = |net| {
        let same = design.clock_lineage(wiring, net).take_while(|&(_, ratio)| ratio == Some(1.0));
        same.last().map_or(net, |(root, _)| root)
    };
    let mut by_clock: BTreeMap<NetId, Vec<Target>> = BTreeMap::new();
    for &target in given {
        by_clock.entry(root_of(target.net)).or_default().push(target);
    }
    let mut targets = BTreeMap::new();
    for (root, mut rivals) in by_clock {
        if let Some(mhz) = design.oscillator_mhz(wiring, root) {
            rivals.push(Target { net: root, mhz, origin: "its oscillator" });
        }
        rivals.sort_by(|a, b| b.mhz.total_cmp(&a.mhz));
        let fastest = rivals[0];
        let slower = rivals.iter().filter(|rival| disagree(rival.mhz, fastest.mhz));
        for rival in slower.unique_by(|rival| rival.origin) {
            observer.caution(&format!(
                "clock `{}` has two targets, {} MHz from {} and {} MHz from {}; the faster one holds",
                design.user_name(root),
                rounded(fastest.mhz),
                fastest.origin,
                rounded(rival.mhz),
                rival.origin
            ));
        }
        targets.extend(rivals.iter().map(|rival| (rival.net, fastest.mhz)));
    }
    targets
}

/// As in nextpnr, a target on the output of a PLL comes before the one that follows from its input.
pub fn warn_of_overrides(
    design: &Design,
    wiring: &Wiring,
    given: &[Target],
    observer: &dyn Observer,
) {
    for target in given.iter().unique_by(|target| target.origin) {
        let mut lineage = design.clock_lineage(wiring, target.net);
        let Some((input, Some(ratio))) = lineage.find(|&(_, ratio)| ratio != Some(1.0)) else {
            continue;
        };
        let derived = design.target_of(wiring, input).map(|mhz| mhz * ratio);
        if let Some(derived) = derived.filter(|&derived| disagree(derived, target.mhz)) {
            observer.caution(&format!(
                "{}: the target of {} MHz holds for `{}`, though its PLL makes {} MHz of `{}`",
                target.origin,
                rounded(target.mhz),
                design.user_name(target.net),
                rounded(derived),
                design.user_name(input)
            ));
        }
    }
}

fn rounded(mhz: f32) -> f32 {
    (mhz * 1e3).round() / 1e3
}
