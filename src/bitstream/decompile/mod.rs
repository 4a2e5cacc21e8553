//! Makes a routed design of the bits, whoever has written them. It has what timing needs, and leaves
//! out the contents of RAMs and the electrical settings of pads.

mod blocks;
mod logic;
mod pads;

use std::collections::BTreeMap;

use compact_str::format_compact;
use rustc_hash::{FxHashMap, FxHashSet};

use super::trace::MAX_DEPTH;
use crate::base::error::{Error, ErrorKind, Result};
use crate::constraints::DEFAULT_MHZ;
use crate::design::{
    Block, Cell, CellId, CellKind, Configuration, Design, NetId, Placement, Routing,
};
use crate::device::fabric::{Fabric, Pip, WireId};
use crate::device::{Device, Site};
use crate::netlist::{Direction, Name};

/// `ports` has the names of the ports on some pads.
pub fn decompile(
    bits: &Configuration,
    device: Device,
    ports: &BTreeMap<Site, &str>,
) -> Result<(Design, Placement, Routing)> {
    let fabric = bits.fabric;
    if fabric.name != device.fabric().name {
        let headline =
            format!("the bitstream is for the {} die, and not for the {device}", fabric.name);
        return Err(Error::new(ErrorKind::Bitstream, headline)
            .help("name its device by a flag, or leave out the flag or PCF that names another"));
    }
    let mut decompiler = Decompiler::new(bits, device)?;
    decompiler.add_logic();
    decompiler.add_rams();
    decompiler.add_hard_blocks();
    decompiler.add_pads(ports);
    decompiler.add_global_buffers();
    Ok((decompiler.design, decompiler.placement, decompiler.routing))
}

struct Decompiler<'a> {
    bits: &'a Configuration,
    fabric: &'static Fabric,
    drivers: FxHashMap<WireId, Pip>,
    /// The wires that a switch takes a signal from.
    read: FxHashSet<WireId>,
    symbols: FxHashMap<WireId, &'a Name>,
    /// That of each wire that has been traced.
    nets: FxHashMap<WireId, NetId>,
    design: Design,
    placement: Placement,
    routing: Routing,
}

impl<'a> Decompiler<'a> {
    fn new(bits: &'a Configuration, device: Device) -> Result<Self> {
        let fabric = bits.fabric;
        let mut drivers = FxHashMap::default();
        let mut read = FxHashSet::default();
        for pip in bits.pips() {
            let (source, target) = fabric.ends(pip);
            read.insert(source);
            if drivers.insert(target, pip).is_some() {
                let headline = format!("two switches drive {}", fabric.describe(target));
                return Err(Error::new(ErrorKind::Bitstream, headline)
                    .note("That is a short circuit, and has no timing."));
            }
        }
        let named =
            bits.symbols.iter().flat_map(|(name, wires)| wires.iter().map(move |&it| (it, name)));
        Ok(Self {
            bits,
            fabric,
            drivers,
            read,
            symbols: named.collect(),
            nets: FxHashMap::default(),
            design: Design::empty("bitstream".into(), device, DEFAULT_MHZ),
            placement: Placement::new(),
            routing: Routing::new(),
        })
    }

    fn add_net(&mut self, name: Name) -> NetId {
        self.routing.push(Vec::new());
        self.design.add_net(name)
    }

    /// Follows the switches back to an output, and adds those that are new to the route of its net.
    fn net_on(&mut self, wire: WireId) -> NetId {
        let mut pips = Vec::new();
        let mut source = wire;
        while !self.nets.contains_key(&source)
            && pips.len() < MAX_DEPTH
            && let Some(&pip) = self.drivers.get(&source)
        {
            pips.push(pip);
            source = self.fabric.ends(pip).0;
        }
        let net = self.nets.get(&source).copied().unwrap_or_else(|| {
            let symbol = self.symbols.get(&source).map(|&name| name.clone());
            self.add_net(symbol.unwrap_or_else(|| self.fabric.describe(source).into()))
        });
        self.nets.insert(source, net);
        for pip in pips.into_iter().rev() {
            self.nets.insert(self.fabric.ends(pip).1, net);
            self.routing[net].push(pip);
        }
        net
    }

    fn input(&mut self, site: Site, port: &str) -> Option<NetId> {
        let wire =
            self.fabric.port_wire(site, port).filter(|wire| self.drivers.contains_key(wire))?;
        Some(self.net_on(wire))
    }

    fn output(&mut self, site: Site, port: &str) -> Option<NetId> {
        let is_output =
            |wire: &WireId| self.read.contains(wire) && !self.drivers.contains_key(wire);
        let wire = self.fabric.port_wire(site, port).filter(is_output)?;
        Some(self.net_on(wire))
    }

    /// A block with those of the ports that are in use, each in the direction that its switches give it.
    fn connected(&mut self, site: Site, ports: impl IntoIterator<Item = impl AsRef<str>>) -> Block {
        let mut block = Block::new(site.resource);
        for port in ports {
            let port = port.as_ref();
            if let Some(net) = self.input(site, port) {
                block.connect(port, Direction::Input, net);
            } else if let Some(net) = self.output(site, port) {
                block.connect(port, Direction::Output, net);
            }
        }
        block
    }

    fn add_cell(&mut self, site: Site, kind: CellKind) -> CellId {
        self.placement.push(site);
        let cell = Cell { fixed: Some(site), ..Cell::new(format_compact!("{site}"), kind) };
        self.design.cells.push_and_get_key(cell)
    }

    /// Whether a pad, a PLL or an oscillator drives the network, and something reads it.
    fn uses_own_wire(&self, network: usize) -> bool {
        let buffer = self.fabric.die.global_buffer(network);
        let wire = self.fabric.port_wire(buffer, Block::BUFFER_OUTPUT);
        wire.is_some_and(|wire| self.read.contains(&wire))
            && self.bits.extra_bits.contains(&self.fabric.pad_to_global_bits[network])
    }
}
