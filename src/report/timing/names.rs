//! The user's names for the things on a path.

use super::PathEnd;
use crate::design::{CellId, Clocks, Design, Placement};
use crate::device::Resource;
use crate::report::origins::Origins;
use crate::timing::Domain;

pub struct Names<'a> {
    pub design: &'a Design,
    pub placement: &'a Placement,
    pub clocks: &'a Clocks,
    pub origins: Origins<'a>,
}

impl Names<'_> {
    pub fn of_domain(&self, Domain { is_pins, clock }: Domain) -> PathEnd {
        PathEnd { clock: clock.map(|id| self.clocks[id].name.to_string()), is_pins }
    }

    /// A flip-flop goes by the net that it drives, and a pad by its port.
    pub fn of_terminal(&self, id: CellId) -> String {
        let cell = &self.design.cells[id];
        let name = match cell.logic().and_then(|logic| logic.output) {
            Some(net) => self.design.user_name(net),
            None if cell.resource() == Resource::Io => self.design.port_name(id),
            None => &cell.name,
        };
        name.to_owned()
    }
}
