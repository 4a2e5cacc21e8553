//! DSPs that the dedicated wires join into a chain.

use itertools::Itertools;

use super::{CellId, Design};
use crate::device::Resource;

/// Each output that has a wire to the DSP above, with the input at its end.
pub const DSP_LINKS: [(&str, &str); 2] = [("ACCUMCO", "ACCUMCI"), ("SIGNEXTOUT", "SIGNEXTIN")];

impl Design {
    /// The pairs of DSPs in which the second has to sit right above the first.
    pub fn dsp_links(&self) -> Vec<[CellId; 2]> {
        let net = |id: CellId, port| self.cells[id].block()?.net(port);
        let is_linked = |&[lower, upper]: &[CellId; 2]| {
            DSP_LINKS.iter().any(|&(output, input)| {
                net(lower, output).is_some_and(|link| net(upper, input) == Some(link))
            })
        };
        let dsps = self.cells_of(Resource::Dsp).collect_vec();
        let pairs = dsps.iter().cartesian_product(&dsps).map(|(&lower, &upper)| [lower, upper]);
        pairs.filter(is_linked).collect()
    }
}
