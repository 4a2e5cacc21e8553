//! Checks that a configuration implements a routed netlist, by decoding its bits.
//!
//! Project IceStorm's chip database is the only model of the hardware: no logic is shared with the
//! router or the writer. Each cell asks for its bits and follows the switches back from its inputs.
//! Whatever is then set and was not asked for is a violation, apart from the kinds in `ledger`
//! that do no harm. Delays are not judged.

mod blocks;
mod decode;
mod globals;
mod ledger;
mod logic;
mod pads;
mod parameters;
mod plls;
mod rams;
mod wires;

use super::Violations;
use super::layout::{Layout, Placed};
use super::nets::PACKAGE_PIN;
use crate::base::error::Result;
use crate::design::Configuration;
use crate::device::{Device, Resource};
use crate::netlist::{Direction, Netlist};
use ledger::Ledger;
use wires::Wires;

/// Checks every bit against a packed netlist with a site on each cell. `I0` to `I3` are the
/// physical pins of a LUT, and a LUT that passes a net on is a cell like any other. The error lists
/// the first few differences.
pub fn verify_bits(routed: &Netlist, device: Device, configuration: &Configuration) -> Result<()> {
    let mut violations = Violations::default();
    let die = configuration.fabric.name;
    if die == device.fabric().name {
        let layout = Layout::new(routed, device)?;
        check(routed, &layout, configuration, &mut violations);
    } else {
        violations.add(format!("It is for the {die} die"), "the device has another");
    }
    let headline = || format!("the bitstream does not implement the design on the {device}");
    violations.report(headline, "this is a fault in frazil; please report it, with the design")
}

fn check(routed: &Netlist, layout: &Layout, bits: &Configuration, violations: &mut Violations) {
    let mut ledger = Ledger::new(bits);
    let mut wires = Wires::new(bits.fabric, routed);
    decode::switches(&mut ledger, &mut wires, violations);
    for &placed in layout.cells() {
        wires.add_outputs(placed, violations);
    }

    logic::check(layout, &mut ledger, &mut wires, violations);
    for &placed in layout.cells().iter().filter(|it| it.site.resource != Resource::Logic) {
        check_connected_inputs(placed, &mut wires, violations);
        match placed.site.resource {
            Resource::Io => pads::check(placed, layout, &mut ledger, &mut wires, violations),
            Resource::Ram => rams::check(placed, &mut ledger, violations),
            Resource::GlobalBuffer => {}
            _ => blocks::check(placed, &mut ledger, &mut wires, violations),
        }
    }
    plls::check(layout, &mut ledger, violations);
    globals::check(layout, bits, &mut wires, violations);

    rams::check_empty_sites(layout, bits, violations);
    wires.check_all_are_used(violations);
    ledger.check_all_are_explained(violations);
}

fn check_connected_inputs(placed: Placed, wires: &mut Wires, violations: &mut Violations) {
    // These have no wire in the fabric. The placement verifier checks the links between DSPs.
    const UNROUTED: [&str; 3] = [PACKAGE_PIN, "ACCUMCI", "SIGNEXTIN"];
    for connection in &placed.cell.connections {
        let port = connection.port.as_str();
        let is_input = connection.direction != Some(Direction::Output);
        if is_input && !connection.bits.is_empty() && !UNROUTED.contains(&port) {
            wires.check_input(placed, port, violations);
        }
    }
}
