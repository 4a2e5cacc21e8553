//! What is measured of one placement.

use itertools::Itertools;

use crate::design::{Design, user_name};
use crate::device::Resource;
use crate::report::Report;
use crate::timing::Analysis;

#[derive(Clone, Debug)]
pub struct Figures {
    pub logic_cells: usize,
    pub wirelength: u64,
    pub legal_wirelength: Option<u64>,
    pub congestion: f32,
    pub place_seconds: Option<f32>,
    pub route_seconds: Option<f32>,
    pub clocks: Vec<ClockSpeed>,
}

#[derive(Clone, Debug)]
pub struct ClockSpeed {
    pub name: String,
    /// The inputs that it clocks. Two tools may pick different names of one net.
    pub load: usize,
    pub mhz: f32,
    pub basis: Basis,
}

/// Where a frequency comes from. The two never share a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Basis {
    Estimated,
    Routed,
}

impl Figures {
    pub fn add_routed_clocks(&mut self, design: &Design, timing: &Analysis) {
        let speeds = timing
            .clocks
            .iter()
            .map(|it| (design.user_name(it.timing.net).to_owned(), it.timing.mhz()));
        self.clocks.extend(ClockSpeed::all(design, speeds, Basis::Routed));
    }

    pub fn estimated(report: &Report, design: &Design) -> Self {
        let logic = report.utilization.iter().find(|usage| usage.resource == Resource::Logic);
        let speeds = report.clocks.iter().map(|clock| (clock.name.clone(), clock.estimated_mhz));
        Self {
            logic_cells: logic.map_or(0, |usage| usage.used),
            wirelength: report.wirelength,
            legal_wirelength: report.legal_wirelength,
            congestion: report.congestion,
            place_seconds: None,
            route_seconds: None,
            clocks: ClockSpeed::all(design, speeds, Basis::Estimated),
        }
    }
}

impl ClockSpeed {
    pub fn all(
        design: &Design,
        speeds: impl Iterator<Item = (String, f32)>,
        basis: Basis,
    ) -> Vec<Self> {
        let clocked = design.cells.iter().flat_map(|cell| {
            cell.inputs().filter(|&(port, _)| cell.is_clock_port(port)).map(|(_, net)| net)
        });
        let loads = clocked.counts_by(|net| user_name(&design.nets[net].name));
        // A clock that is partly on a global network is listed twice, and the slower part counts.
        let slowest_first = speeds.sorted_by(|a, b| a.1.total_cmp(&b.1));
        let speed = |(name, mhz): (String, f32)| Self {
            load: loads.get(name.as_str()).copied().unwrap_or(0),
            name,
            mhz,
            basis,
        };
        let speeds = slowest_first.unique_by(|(name, _)| name.clone()).map(speed);
        speeds.sorted_by(|a, b| a.name.cmp(&b.name)).collect()
    }

    /// Itself among the clocks of another placement of the design: by name, else by its load.
    pub fn counterpart<'a>(&self, own: &[Self], others: &'a [Self]) -> Option<&'a Self> {
        let alike = || others.iter().filter(|other| other.basis == self.basis);
        let is_renamed = |other: &&Self| {
            other.load == self.load && own.iter().all(|clock| clock.name != other.name)
        };
        let renamed = || alike().filter(is_renamed).exactly_one().ok();
        alike().find(|other| other.name == self.name).or_else(renamed)
    }
}
