//! Checks a placed netlist from scratch, whether frazil or nextpnr made it.
//!
//! It reads only what goes into the file, and shares no logic with the stages that it checks, so a
//! rule that they get wrong is not wrong here in the same way. The rules are those of Project
//! IceStorm's documentation and of nextpnr's `ice40/arch_place.cc`.

mod bits;
mod chains;
mod dsps;
mod globals;
mod layout;
mod nets;
mod pads;
mod plls;
mod rewiring;
#[cfg(test)]
mod tests;
mod tiles;
mod violations;

pub use bits::verify_bits;

use std::collections::BTreeMap;

use crate::base::error::Result;
use crate::design::{Design, Placement};
use crate::device::{Device, Resource, Site};
use crate::netlist::Netlist;
use layout::Layout;
use nets::Nets;
pub use rewiring::verify_rewiring;
use violations::Violations;

/// The measure of a legal placement.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Verdict {
    /// The half perimeters, in tiles, of all nets that are not on a global network.
    pub wirelength: u64,
    /// The sites taken, for each resource that the design uses.
    pub used: BTreeMap<Resource, usize>,
}

/// Checks every rule of the chip. The error lists the first few that are broken.
pub fn verify(placed: &Netlist, device: Device) -> Result<Verdict> {
    let layout = Layout::new(placed, device)?;
    let mut violations = Violations::default();
    let nets = Nets::new(&layout, &mut violations);
    tiles::check(&layout, &nets, &mut violations);
    chains::check(&nets, &mut violations);
    dsps::check(&nets, device, &mut violations);
    globals::check(&layout, &nets, device.die(), &mut violations);
    pads::check_pairs(&layout, &mut violations);
    plls::check(&layout, &nets, &placed.wires, device.die(), &mut violations);
    violations.into_result(device)?;

    let mut used = BTreeMap::new();
    for placed in layout.cells() {
        *used.entry(placed.site.resource).or_default() += 1;
    }
    Ok(Verdict { wirelength: nets.hpwl(), used })
}

/// Checks that each cell is in its region. Which that is, only the design can say.
pub fn verify_regions(design: &Design, placement: &Placement) -> Result<()> {
    let mut violations = Violations::default();
    for (id, region) in design.regions_of_cells().into_iter_enumerated() {
        let name = &design.cells[id].name;
        let site = placement[id];
        if let Some(region) =
            region.map(|it| &design.regions[it]).filter(|it| !it.bounds.contains(site.tile))
        {
            let rule = format!("{} wants it in {}", region.origin, region.bounds);
            violations.add(format!("`{name}` is at {site}"), &rule);
        }
    }
    violations.into_result(design.device)
}

/// Checks that each named port bit is on the given pad. Names that match no port are ignored, and
/// so are ports that have no pad.
pub fn verify_pins(placed: &Netlist, device: Device, pins: &[(&str, Site)]) -> Result<()> {
    let layout = Layout::new(placed, device)?;
    let mut violations = Violations::default();
    pads::check_pins(&layout, &placed.ports, device, pins, &mut violations);
    violations.into_result(device)
}
