//! Turns Yosys's primitives into cells that each take one site.
//!
//! A netlist that nextpnr or frazil has packed is taken apart into the same primitives and packed
//! again. The result does on every clock cycle what the input does.

mod blocks;
mod budget;
mod chains;
mod clocks;
mod fabric;
mod import;
mod logic;
mod pads;
mod pins;
mod ports;
mod simplify;

use crate::constraints::Constraints;
use crate::design::Design;
use crate::device::Device;
use crate::error::Result;
use crate::netlist::Netlist;
use crate::progress::Observer;

pub fn pack(
    netlist: &Netlist,
    device: Device,
    constraints: &Constraints,
    observer: &dyn Observer,
) -> Result<Design> {
    let mut fabric = import::import(netlist, device, constraints)?;
    pads::add_pads(&mut fabric, netlist)?;
    pins::apply(&mut fabric, constraints, observer)?;
    simplify::simplify(&mut fabric);
    clocks::set_targets(&mut fabric, netlist, constraints, observer)?;
    blocks::pack(&mut fabric)?;
    clocks::promote(&mut fabric);
    let design = logic::pack(fabric)?;
    budget::check(&design)?;
    Ok(design)
}
