//! From a design to regions that it can be placed in.

mod modules;

use super::place;
use crate::base::error::Result;
use crate::base::progress::Observer;
use crate::base::text::counted;
use crate::constraints::Constraints;
use crate::design::Region;
use crate::device::{Device, MAX_COORDINATE};
use crate::graph::floorplan::{self, Floorplan, Problem};
use crate::netlist::Netlist;
use crate::pack;
use crate::place::options::Options;
use modules::Modules;

/// Floorplans the modules of a design. The regions are widened until the design can be placed in them.
pub fn plan_regions(
    netlist: &Netlist,
    device: Device,
    constraints: &Constraints,
    seed: u64,
    observer: &dyn Observer,
) -> Result<(Problem, Floorplan, Vec<Region>)> {
    /// From no margin to the whole die.
    const MARGINS: [u8; 7] = [0, 1, 2, 4, 8, 16, MAX_COORDINATE];
    let mut design = pack::pack(netlist, device, constraints, observer)?;
    let modules = Modules::of(&mut design);
    let problem = modules.problem();
    let floorplan = floorplan::plan(&problem, seed)?;
    let mut trial = constraints.clone();
    let options = Options { refine: false, ..Options::default() };
    let mut outcome = Ok(());
    for margin in MARGINS {
        trial.regions = modules.regions(&floorplan.plots, margin);
        outcome = place(netlist, device, &trial, &options, &()).map(drop);
        if outcome.is_ok() {
            if margin > 0 {
                observer.warning(&format!(
                    "to hold the design, each region is widened by {} on all sides",
                    counted(margin.into(), "tile")
                ));
            }
            break;
        }
    }
    outcome.map(|()| (problem, floorplan, trial.regions))
}
