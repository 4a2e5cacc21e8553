//! Sets the bits of every pip and every primitive, used or not.

pub mod blocks;
mod globals;
pub mod logic;
pub mod pads;
mod rams;

use crate::design::{Block, Cell, Configuration, Design, NetId, Placement, Routing, Wiring};
use crate::device::fabric::{Pip, WireId};
use crate::device::{Resource, Site, Tile};
use crate::netlist::Name;

/// The placement must be legal, and the inputs of each LUT must be its physical pins.
pub fn configure(design: &Design, placement: &Placement, routing: &Routing) -> Configuration {
    let placed = Placed { design, placement, wiring: Wiring::of(design) };
    let mut configuration = Configuration::blank(design.device.fabric());
    for &pip in routing.iter().flatten() {
        turn_on(&mut configuration, pip);
    }
    logic::configure(&mut configuration, &placed);
    globals::configure(&mut configuration, &placed);
    pads::configure(&mut configuration, &placed);
    rams::configure(&mut configuration, &placed);
    blocks::configure(&mut configuration, &placed);
    configuration.symbols = symbols(&placed, routing);
    configuration
}

struct Placed<'a> {
    design: &'a Design,
    placement: &'a Placement,
    wiring: Wiring,
}

#[derive(Clone, Copy)]
struct PlacedBlock<'a> {
    site: Site,
    cell: &'a Cell,
    block: &'a Block,
}

impl Placed<'_> {
    fn cells(&self) -> impl Iterator<Item = (&Cell, Site)> {
        self.design.cells.iter().zip(self.placement.iter().copied())
    }

    fn blocks(&self) -> impl Iterator<Item = PlacedBlock<'_>> {
        self.cells()
            .filter_map(|(cell, site)| Some(PlacedBlock { site, cell, block: cell.block()? }))
    }

    fn blocks_of(&self, resource: Resource) -> impl Iterator<Item = PlacedBlock<'_>> {
        self.blocks().filter(move |placed| placed.site.resource == resource)
    }

    /// Whether anything reads an output.
    fn is_read(&self, block: &Block, port: &str) -> bool {
        block.net(port).is_some_and(|net| !self.wiring.sinks(net).is_empty())
    }

    /// `None` for a net that nothing reads, or that is outside the fabric.
    fn driver_wire(&self, net: NetId) -> Option<WireId> {
        let driver = self.wiring.driver(net).filter(|_| !self.wiring.sinks(net).is_empty())?;
        let port = self.design.cells[driver.cell].port_name(driver.port);
        self.design.device.fabric().port_wire(self.placement[driver.cell], port)
    }
}

fn turn_on(configuration: &mut Configuration, pip: Pip) {
    let pattern = configuration.fabric.tile(pip.tile).pattern;
    let value = pattern.switches[pip.switch].value;
    configuration.write(pip.tile, pattern.bits_of(pip.switch), value.into());
}

/// Sets or clears all the bits that have a name in the chip database.
fn set(configuration: &mut Configuration, tile: Tile, name: &str, value: bool) {
    let bits = &configuration.fabric.tile(tile).pattern.functions[name];
    configuration.write(tile, bits, if value { u32::MAX } else { 0 });
}

fn symbols(placed: &Placed, routing: &Routing) -> Vec<(Name, Vec<WireId>)> {
    let fabric = placed.design.device.fabric();
    let mut symbols = Vec::with_capacity(routing.len());
    for (net, pips) in routing.iter_enumerated() {
        // A carry within a tile needs no pip.
        let source = pips.first().map(|&pip| fabric.ends(pip).0);
        let Some(source) = source.or_else(|| placed.driver_wire(net)) else { continue };
        let targets = pips.iter().map(|&pip| fabric.ends(pip).1);
        let wires = std::iter::once(source).chain(targets).collect();
        symbols.push((placed.design.nets[net].name.clone(), wires));
    }
    symbols
}
