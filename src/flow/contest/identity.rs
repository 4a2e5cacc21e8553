//! Whether placements are of the same design, by what no packer changes: the ports, the registers
//! and the hard blocks. LUTs may differ, and nextpnr calls every module `top`.

use std::collections::BTreeSet;

use crate::base::error::{Error, Result, list_names};
use crate::base::text::counted;
use crate::device::Resource;
use crate::flow::Placed;

pub fn require_one_design(placements: &[(String, Placed)]) -> Result<()> {
    let Some(((first_name, first), others)) = placements.split_first() else { return Ok(()) };
    for (name, other) in others {
        let [ours, theirs] = [first, other].map(|placed| placed.design.device);
        if !ours.is_same_chip(theirs) {
            let headline = format!("`{first_name}` and `{name}` are for different devices");
            return Err(Error::constraint(headline)
                .note(format!("The first is for the {ours}, and the second for the {theirs}."))
                .help("place both for the same device and package"));
        }
        if let Some(difference) = difference(first, other) {
            return Err(Error::netlist(format!(
                "`{first_name}` and `{name}` are different designs"
            ))
            .note(difference)
            .help("compare placements of one netlist"));
        }
    }
    Ok(())
}

fn difference(first: &Placed, second: &Placed) -> Option<String> {
    let [ours, theirs]: [BTreeSet<&str>; 2] = [first, second]
        .map(|placed| placed.netlist().ports.iter().map(|port| port.wire.name.as_str()).collect());
    // nextpnr writes no ports for a netlist that it has only routed.
    if ours != theirs && !ours.is_empty() && !theirs.is_empty() {
        let unshared = list_names(ours.symmetric_difference(&theirs));
        return Some(format!("Only one of them has the ports {unshared}."));
    }
    let ours = inventory(first);
    let theirs = inventory(second);
    let ((ours, _), (_, theirs)) = ours.zip(theirs).find(|(ours, theirs)| ours != theirs)?;
    Some(format!("The first has {ours}, and the second {theirs}."))
}

fn inventory(placed: &Placed) -> impl Iterator<Item = (String, usize)> {
    let design = &placed.design;
    let flip_flops = design.cells.iter().filter(|cell| cell.controls().is_some()).count();
    let blocks = [Resource::Ram, Resource::Dsp, Resource::Spram, Resource::Pll];
    let blocks = blocks.map(|resource| {
        let count = design.cells_of(resource).count();
        (resource.counted(count), count)
    });
    std::iter::once((counted(flip_flops, "flip-flop"), flip_flops)).chain(blocks)
}
