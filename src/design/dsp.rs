//! DSPs that the dedicated wires join into a chain.

use itertools::Itertools;

use super::{CellId, Design};
use crate::device::Resource;
use crate::netlist::Properties;

/// A wire from a DSP to the one above it.
#[derive(Clone, Copy, PartialEq)]
pub struct DspLink {
    pub output: &'static str,
    pub input: &'static str,
    /// The parameter of the upper DSP that chooses among its sources, and its value for this wire.
    pub selector: &'static str,
    from_below: u64,
}

impl DspLink {
    pub const CARRY: Self = Self {
        output: "ACCUMCO",
        input: "ACCUMCI",
        selector: "BOTADDSUB_CARRYSELECT",
        from_below: 2,
    };
    pub const SIGN: Self = Self {
        output: "SIGNEXTOUT",
        input: "SIGNEXTIN",
        selector: "BOTADDSUB_LOWERINPUT",
        from_below: 3,
    };
    pub const ALL: [Self; 2] = [Self::CARRY, Self::SIGN];

    pub fn is_selected_by(self, parameters: &Properties) -> bool {
        parameters.number(self.selector) == Some(self.from_below)
    }
}

impl Design {
    /// The pairs of DSPs in which the second has to sit right above the first.
    pub fn dsp_links(&self) -> Vec<[CellId; 2]> {
        let net = |id: CellId, port| self.cells[id].block()?.net(port);
        let is_linked = |&[lower, upper]: &[CellId; 2]| {
            DspLink::ALL.into_iter().any(|DspLink { output, input, .. }| {
                net(lower, output).is_some_and(|link| net(upper, input) == Some(link))
            })
        };
        let dsps = self.cells_of(Resource::Dsp).collect_vec();
        let pairs = dsps.iter().cartesian_product(&dsps).map(|(&lower, &upper)| [lower, upper]);
        pairs.filter(is_linked).collect()
    }
}
