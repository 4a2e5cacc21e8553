//! Turns Yosys's primitives into cells that each take one site.
//!
//! A netlist that nextpnr or frazil has packed is taken apart into the same primitives and packed
//! again. The result does on every clock cycle what the input does.

mod blocks;
mod budget;
mod chains;
mod claims;
mod clocks;
mod dedicated;
mod dsps;
mod fabric;
mod fold;
mod import;
pub mod json;
mod logic;
mod pads;
mod parameters;
mod pins;
mod plls;
mod ports;
mod pull_ups;
mod reattach;
mod simplify;
#[cfg(test)]
mod tests;
mod variants;

pub use budget::check as check_budget;
pub use pull_ups::warn_of_pins;

use std::mem::take;

use crate::base::error::Result;
use crate::base::progress::Observer;
use crate::constraints::Constraints;
use crate::design::Design;
use crate::device::Device;
use crate::netlist::Netlist;
use fabric::Signal;

pub fn pack(
    netlist: &Netlist,
    device: Device,
    constraints: &Constraints,
    observer: &dyn Observer,
) -> Result<Design> {
    let netlist =
        &*reattach::reattach(netlist, json::recorded_device(netlist)?.unwrap_or(device).die())?;
    let mut fabric = import::import(netlist, device, constraints, observer)?;
    pads::add_pads(&mut fabric, netlist, observer)?;
    pins::apply(&mut fabric, constraints, observer)?;
    simplify::simplify(&mut fabric);
    for block in &mut fabric.blocks {
        variants::translate(block)?;
    }
    dsps::settle_links(&mut fabric)?;
    clocks::warn_of_forced_globals(&fabric, observer);
    dedicated::bind(&mut fabric, observer)?;
    blocks::pack(&mut fabric);
    clocks::promote(&mut fabric);
    let nets = take(&mut fabric.net_of_bit);
    let aliases = take(&mut fabric.aliases);
    let mut design = logic::pack(fabric)?;

    let net_of_bit = &|bit| fabric::resolve(&aliases, Signal::Net(*nets.get(&bit)?)).net();
    json::constrain(&mut design, netlist, net_of_bit, constraints, observer)?;
    pull_ups::check_resistors(&design)?;
    budget::check(&design)?;
    Ok(design)
}

/// The checks of ports and parameters alone, for a netlist that nextpnr is to pack.
pub fn check_primitives(netlist: &Netlist, device: Device, observer: &dyn Observer) -> Result<()> {
    for cell in &netlist.cells {
        parameters::checked(cell, device, observer).map_err(|it| it.maybe_at(cell.source()))?;
        ports::warn_of_unwired(cell, device, observer);
    }
    Ok(())
}
