//! One path, hop by hop, and what it consists of.

use serde::Serialize;

use super::names::Names;
use super::{nanoseconds, slack_ns};
use crate::device::Picoseconds;
use crate::timing::{Hop, Passage, Path};

/// The slowest path to one endpoint.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct TimedPath {
    /// An index into [`TimingReport::groups`](super::TimingReport::groups).
    pub group: usize,
    /// The register or port at its start.
    pub from: String,
    /// The register or port at its end.
    pub to: String,
    /// The time between its clock edges, or its limit.
    pub requirement_ns: Option<f32>,
    /// What is left of that.
    pub slack_ns: Option<f32>,
    /// The LUTs that it passes through.
    pub logic_levels: usize,
    /// The carry cells that it passes through.
    pub carry_cells: usize,
    /// The delay within its cells, from the clock to the set-up time.
    pub logic_ns: f32,
    /// The part of that which is in carry cells.
    pub carry_ns: f32,
    /// The delay of its routes.
    pub wire_ns: f32,
    /// How much later the clock gets to its start than to its end.
    pub skew_ns: f32,
    /// The input and output delays of its pins.
    pub outside_ns: f32,
    /// From `set_clock_uncertainty`.
    pub uncertainty_ns: f32,
    /// The first is the register or the pad that launches it.
    pub steps: Vec<PathStep>,
}

/// A wire, and the way through the cell at its end.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PathStep {
    /// The net. The first step has none.
    pub net: Option<String>,
    /// The line of Verilog behind the net, or else the cell.
    pub source: Option<String>,
    /// The cell's name in the netlist.
    pub cell: String,
    /// `register`, `pin`, `lut`, `carry` or `block`. The LUT before the last register is part of it.
    pub kind: &'static str,
    /// Its site, such as `X5/Y8/lc0`.
    pub site: String,
    /// The delay of the route.
    pub wire_ns: f32,
    /// The delay through the cell; in the last step, its set-up time.
    pub logic_ns: f32,
}

impl TimedPath {
    pub(super) fn new(names: &Names, group: usize, path: &Path, slack: Picoseconds) -> Self {
        let hops = || path.hops.iter();
        let carries = || hops().filter(|hop| hop.passage == Passage::Carry);
        let is_lut = |hop: &&Hop| matches!(hop.passage, Passage::Lut | Passage::LutAndRegister);
        let [first, last] =
            [hops().next(), hops().last()].map(|it| it.expect("a path has a start"));
        Self {
            group,
            from: names.of_terminal(first.cell),
            to: names.of_terminal(last.cell),
            requirement_ns: path.requirement.map(nanoseconds),
            slack_ns: path.requirement.map(|_| slack_ns(slack)),
            logic_levels: hops().filter(is_lut).count(),
            carry_cells: carries().count(),
            logic_ns: nanoseconds(hops().map(|hop| hop.logic).sum()),
            carry_ns: nanoseconds(carries().map(|hop| hop.logic).sum()),
            wire_ns: nanoseconds(hops().map(|hop| hop.wire).sum()),
            skew_ns: nanoseconds(path.skew),
            outside_ns: nanoseconds(path.outside),
            uncertainty_ns: nanoseconds(path.uncertainty),
            steps: hops().map(|hop| PathStep::new(names, hop)).collect(),
        }
    }

    /// Whether it would miss even if its wires took no time.
    pub(super) fn is_beyond_placement(&self) -> bool {
        self.slack_ns.is_some_and(|slack| slack + self.wire_ns < 0.0)
    }
}

impl PathStep {
    fn new(Names { design, placement, origins, .. }: &Names, hop: &Hop) -> Self {
        let of_cell = || origins.cells[hop.cell].map(|(line, _)| line);
        Self {
            net: hop.net.map(|net| design.user_name(net).to_owned()),
            source: hop
                .net
                .and_then(|net| origins.nets[net])
                .or_else(of_cell)
                .map(|it| it.to_string()),
            cell: design.cells[hop.cell].name.to_string(),
            kind: match hop.passage {
                Passage::Register | Passage::LutAndRegister => "register",
                Passage::Pin => "pin",
                Passage::Lut => "lut",
                Passage::Carry => "carry",
                Passage::Block => "block",
            },
            site: placement[hop.cell].to_string(),
            wire_ns: nanoseconds(hop.wire),
            logic_ns: nanoseconds(hop.logic),
        }
    }
}
