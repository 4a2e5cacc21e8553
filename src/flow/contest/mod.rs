//! Placements of one design, side by side: from files, or from a contest that makes them.

mod identity;
mod runs;

use std::collections::BTreeMap;
use std::path::PathBuf;

use itertools::Itertools;

pub use runs::{Contender, Contest};

use crate::base::error::Result;
use crate::base::progress::Observer;
use crate::design::{ClockDeclaration, Clocks, TimingConstraints, Wiring};
use crate::flow::{self, Placed};
use crate::report::{self, Comparison, Entry, Figures, Run};

/// A placement to draw.
pub struct Exhibit {
    pub label: String,
    pub placed: Placed,
}

pub struct Compared {
    pub table: Comparison,
    pub exhibits: Vec<Exhibit>,
}

impl Compared {
    /// frazil's router routes each. Ratios are to the first placement by nextpnr, else to the first of all.
    pub fn of_placements(
        mut placements: Vec<(String, Placed)>,
        observer: &dyn Observer,
    ) -> Result<Self> {
        identity::require_one_design(&placements)?;
        share_targets(&mut placements);
        let is_nextpnrs = |(_, placed): &(String, Placed)| placed.netlist().is_placed_by_nextpnr();
        let baseline = placements.iter().position(is_nextpnrs).unwrap_or(0);
        // nextpnr forgets the name of the design.
        let design =
            &placements[placements.iter().position(|it| !is_nextpnrs(it)).unwrap_or(0)].1.design;
        let name = design.name.clone();
        let device = design.device;
        let mut entries = Vec::new();
        for (label, placed) in &mut placements {
            let figures = route_and_measure(label, placed, observer);
            entries.push(Entry { label: label.clone(), runs: vec![Run::of(figures)] });
        }
        let table = Comparison::new(&name, device, None, &entries, baseline);
        let exhibit = |(label, placed)| Exhibit { label, placed };
        Ok(Self { table, exhibits: placements.into_iter().map(exhibit).collect() })
    }

    pub fn to_html(&self, source_folders: &[PathBuf]) -> String {
        let sheets = self.exhibits.iter().map(|it| it.placed.sheet(it.label.clone()));
        report::page(&self.table, &sheets.collect::<Vec<_>>(), source_folders)
    }
}

/// One that cannot be routed keeps its estimate.
fn route_and_measure(label: &str, placed: &mut Placed, observer: &dyn Observer) -> Figures {
    let mut figures = placed.figures();
    match flow::route(placed.clone(), 1, &()) {
        Ok(routed) => {
            figures.add_routed_clocks(&routed.placed.design, &routed.timing);
            *placed = routed.placed;
        }
        Err(error) => observer.caution(&format!("{label}: {}", error.in_one_line())),
    }
    figures
}

/// Only frazil's files record the targets of their clocks, and slack compares only against the same.
fn share_targets(placements: &mut [(String, Placed)]) {
    let clocks = placements.iter().flat_map(|(_, placed)| &placed.report().clocks);
    let defaults_first = clocks.sorted_by_key(|clock| !clock.target_is_default);
    let targets: BTreeMap<String, f32> =
        defaults_first.map(|clock| (clock.name.clone(), clock.target_mhz)).collect();
    for (_, Placed { design, .. }) in placements {
        let mut timing = TimingConstraints::clone(&design.timing);
        for (_, clock) in Clocks::of(design, &Wiring::of(design)).iter() {
            let shared = clock.nets.iter().find_map(|&net| targets.get(design.user_name(net)));
            if let Some(&mhz) = shared.filter(|&&mhz| mhz != clock.target_mhz) {
                timing.clocks.retain(|it| it.source != clock.source);
                timing.clocks.push(ClockDeclaration::target(
                    clock.source.clone(),
                    mhz,
                    "another placement",
                ));
            }
        }
        design.timing = timing.into();
    }
}
