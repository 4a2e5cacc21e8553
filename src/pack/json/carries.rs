//! The carry input of a packed logic cell, in every version's spelling.

use rustc_hash::FxHashSet;

use crate::netlist::{Cell, Netlist};

/// The nets that a `COUT` drives.
pub struct CarryNets(FxHashSet<u32>);

impl CarryNets {
    pub fn of(netlist: &Netlist) -> Self {
        let packed = netlist.cells.iter().filter(|cell| cell.kind == "ICESTORM_LC");
        Self(packed.filter_map(|cell| cell.net("COUT")).collect())
    }

    pub fn contains(&self, net: u32) -> bool {
        self.0.contains(&net)
    }

    /// The port that names the cell's carry input. Where nextpnr 0.4 taps a chain, it connects only
    /// `I3`, and relies on the fixed wire to `CIN`.
    pub fn input_port(&self, cell: &Cell) -> &'static str {
        let is_tap =
            cell.net("CIN").is_none() && cell.net("I3").is_some_and(|net| self.0.contains(&net));
        if is_tap { "I3" } else { "CIN" }
    }
}
