//! The figures of a placement, for people and for programs.

mod as_nextpnr;
mod comparison;
mod congestion;
mod cuts;
mod geometry;
mod origins;
mod page;
mod routing;
mod summary;
mod svg;
mod timing;

use std::collections::BTreeMap;

use serde::{Serialize, Serializer};

pub use as_nextpnr::NextpnrView;
pub use comparison::{Comparison, Entry, Figures, Run};
pub use page::{Sheet, page};
pub use routing::{Attempt, RoutedClock, RoutingReport};
pub use svg::draw;
pub use timing::{
    HoldViolation, PathEnd, PathGroup, PathStep, TimedClock, TimedPath, TimingReport, hold_failure,
    too_slow,
};

use crate::base::error::{Error, Result, list_names};
use crate::base::progress::StageTime;
use crate::constraints::{Constraints, DEFAULT_MHZ};
use crate::design::{Design, Placement, Wiring};
use crate::device::Resource;
use crate::timing::Timer;
use crate::verify::Verdict;
use cuts::Cuts;

/// What a placement uses and how good it is. It prints as a summary.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The version of the JSON form.
    format_version: u32,
    /// The name of the top module.
    pub design: String,
    /// The part, such as `hx8k`.
    pub device: &'static str,
    /// The package, such as `ct256`.
    pub package: &'static str,
    /// The use of each resource that the device has.
    #[serde(serialize_with = "by_resource")]
    pub utilization: Vec<Usage>,
    /// The sum of the nets' half-perimeters in tiles, without the global networks.
    pub wirelength: u64,
    /// The same straight after legalization, if frazil has just placed it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub legal_wirelength: Option<u64>,
    /// Out of context: the logic cells that stand in for ports, and are not counted as used.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) stand_ins: Option<usize>,
    /// The tiles of wire that the nets are expected to lay in each of the busiest 2% of the tiles.
    pub congestion: f32,
    pub(crate) cuts: Cuts,
    /// The clocks that have a path from a register to a register, slowest against its target first.
    pub clocks: Vec<ClockEstimate>,
    /// Nets at which timing analysis had to cut a combinational loop.
    pub loops: Vec<String>,
    /// What routing has made of it, once it is routed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub routing: Option<RoutingReport>,
    /// The time that each stage took.
    pub stages: Vec<StageTime>,
}

/// How much of a resource a design takes.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Usage {
    #[serde(skip)]
    resource: Resource,
    /// The sites taken.
    pub used: usize,
    /// The sites that the device has in its package.
    pub available: usize,
}

/// The speed of a clock, estimated before routing.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ClockEstimate {
    /// The user's name for the clock's net.
    pub name: String,
    /// Its name in the user's constraint, if that is another.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub declared_name: Option<String>,
    /// The highest frequency at which its paths are expected to work.
    pub estimated_mhz: f32,
    /// The same if every connection took the shortest wire. No placement of these cells does better,
    /// unless it has more cascades.
    pub limit_mhz: f32,
    /// The frequency that was asked for.
    pub target_mhz: f32,
    /// No target was given for this clock by name.
    pub target_is_default: bool,
}

impl Usage {
    /// The resource, as the JSON form names it: `logic_cells`, `pins`, `block_rams`, and so on.
    pub fn resource(&self) -> &'static str {
        self.resource.key()
    }
}

fn by_resource<S: Serializer>(usages: &[Usage], out: S) -> Result<S::Ok, S::Error> {
    out.collect_map(usages.iter().map(|usage| (usage.resource(), usage)))
}

impl Report {
    pub(crate) fn new(
        design: &Design,
        placement: &Placement,
        timer: &Timer,
        verdict: &Verdict,
    ) -> Self {
        let limit = timer.at_the_limit(design);
        let mut clocks: Vec<_> = timer.clocks().zip(limit.clocks()).collect();
        clocks.sort_by(|(a, _), (b, _)| b.period_ratio().total_cmp(&a.period_ratio()));
        let clocks = clocks.into_iter().map(|(timing, limit)| ClockEstimate {
            name: design.user_name(timing.net).to_owned(),
            declared_name: Some(timer.graph().clocks[timing.id].name.to_string())
                .filter(|name| name != design.user_name(timing.net)),
            estimated_mhz: (timing.mhz() * 100.0).round() / 100.0,
            limit_mhz: (limit.mhz() * 100.0).round() / 100.0,
            target_mhz: timing.target_mhz,
            target_is_default: timing.target_is_default,
        });
        let wiring = Wiring::of(design);
        let demand = congestion::rudy(design, &wiring, placement);
        Self {
            format_version: 1,
            design: design.name.to_string(),
            device: design.device.part(),
            package: design.device.package(),
            utilization: utilization(design, &verdict.used),
            wirelength: verdict.wirelength,
            legal_wirelength: None,
            stand_ins: None,
            congestion: (congestion::peak(&demand) * 100.0).round() / 100.0,
            cuts: Cuts::of(design, &wiring, placement),
            clocks: clocks.collect(),
            loops: timer
                .graph()
                .loops
                .iter()
                .map(|&net| design.user_name(net).to_owned())
                .collect(),
            routing: None,
            stages: Vec::new(),
        }
    }

    /// The stand-ins of a block's ports are no part of its size, and it has no pins.
    pub(crate) fn leave_out(&mut self, stand_ins: usize) {
        self.utilization.retain(|usage| usage.resource != Resource::Io);
        for usage in self.utilization.iter_mut().filter(|it| it.resource == Resource::Logic) {
            usage.used -= stand_ins;
        }
        self.stand_ins = Some(stand_ins);
    }

    /// Routing can add logic cells.
    pub(crate) fn add_routing(&mut self, design: &Design, routing: RoutingReport) {
        for usage in &mut self.utilization {
            usage.used = design.cells_of(usage.resource).count();
        }
        self.routing = Some(routing);
    }

    /// Points out the clocks that are left at nextpnr's default target.
    pub(crate) fn missing_targets(&self, constraints: &Constraints) -> Option<String> {
        let is_left =
            |clock: &&ClockEstimate| clock.target_is_default && clock.target_mhz == DEFAULT_MHZ;
        describe_defaults(self.clocks.iter().filter(is_left).map(|clock| &clock.name), constraints)
    }

    /// The report as JSON.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("all keys are strings") + "\n"
    }
}

/// As in nextpnr, a loop is taken for a mistake unless the user says otherwise.
pub fn require_no_loops(nets: &[impl std::fmt::Display]) -> Result<()> {
    if nets.is_empty() {
        return Ok(());
    }
    Err(Error::netlist(format!("there are combinational loops through {}", list_names(nets)))
        .note("The paths around a loop cannot be timed.")
        .help("if the loop is meant, pass --ignore-loops"))
}

fn describe_defaults<'a>(
    clocks: impl Iterator<Item = &'a String>,
    constraints: &Constraints,
) -> Option<String> {
    let names = list_names(clocks);
    (!names.is_empty() && constraints.default_mhz.is_none()).then(|| {
        format!("no target is given for {names}, so it is {DEFAULT_MHZ} MHz; set one with --freq, --sdc or the PCF")
    })
}

/// The blocks that few designs have are listed only where they are used.
fn utilization(design: &Design, used: &BTreeMap<Resource, usize>) -> Vec<Usage> {
    let usage = |resource| Usage {
        resource,
        used: used.get(&resource).copied().unwrap_or(0),
        available: design.device.sites(resource).len(),
    };
    let is_listed = |usage: &Usage| {
        usage.used > 0 || (usage.available > 0 && usage.resource <= Resource::Spram)
    };
    Resource::all().map(usage).filter(is_listed).collect()
}
