//! Follows a net back through pads and buffers, to the source of its signal.

use itertools::Itertools;

use crate::design::{
    Block, CellId, ClockSource, Design, GLOBAL_PAD, NetId, Pin, PinType, PllKind, Port, Wiring,
};
use crate::device::{Picoseconds, Resource, Site};
use crate::netlist::Properties;

/// More buffers in a row than this are a loop.
const MAX_BUFFERS: usize = 32;

/// A net, as seen from the source of its signal.
pub struct Branch {
    pub source: ClockSource,
    /// The cell that makes the signal, unless that is a pad.
    pub cell: Option<CellId>,
    pub buffer_inputs: Vec<Pin>,
    /// Within the pad and the buffers.
    pub delay: Picoseconds,
}

/// The ports by which a packed block may drive a global network.
pub fn global_outputs(
    resource: Resource,
    parameters: &Properties,
    is_global_pad: bool,
) -> &'static [&'static str] {
    let count = match resource {
        Resource::Io => usize::from(is_global_pad),
        Resource::Pll => PllKind::of(parameters).map_or(0, PllKind::outputs),
        _ => resource.global_outputs().len(),
    };
    &resource.global_outputs()[..count]
}

impl Branch {
    pub fn of(design: &Design, wiring: &Wiring, mut net: NetId) -> Self {
        let mut buffer_inputs = Vec::new();
        let mut delay = 0.0;
        while let Some((id, port)) = design.maker_of(wiring, net) {
            delay += network_entry(design, wiring, net, id);
            let passage = passage(design, id, port).filter(|_| buffer_inputs.len() < MAX_BUFFERS);
            let Some((input, earlier, time)) = passage else {
                // A PLL and an oscillator offer one signal to the fabric and to a global network.
                let signal = port.trim_end_matches("_GLOBAL").trim_end_matches("_FABRIC");
                let source = ClockSource::Output(design.cells[id].name.clone(), signal.into());
                return Self { source, cell: Some(id), buffer_inputs, delay };
            };
            buffer_inputs.extend(input.map(|port| Pin { cell: id, port }));
            delay += time;
            net = earlier;
        }
        let source = ClockSource::Port(design.nets[net].name.clone());
        Self { source, cell: None, buffer_inputs, delay }
    }
}

/// The time into a global network from a block that has a wire of its own to it.
fn network_entry(design: &Design, wiring: &Wiring, net: NetId, maker: CellId) -> Picoseconds {
    let delays = design.device.delays();
    match design.cells[maker].resource() {
        Resource::GlobalBuffer => 0.0,
        _ if !wiring.is_global(net) => 0.0,
        Resource::Io => delays.routed.buffer_from_pad,
        _ => delays.routed.buffer_from_fabric - delays.global_buffer,
    }
}

/// The input, its net and the delay, if an output only passes a signal on.
fn passage(
    design: &Design,
    id: CellId,
    output: &str,
) -> Option<(Option<Port>, NetId, Picoseconds)> {
    let cell = &design.cells[id];
    let delays = design.device.delays();
    let from_pin = delays.pads.input_buffer + delays.pads.to_fabric;
    let Some(block) = cell.block() else {
        let logic = cell.logic()?;
        let lut = logic.lut.reduced();
        let pin = lut.inputs.iter().positions(Option::is_some).exactly_one().ok()?;
        let is_of_lut = output == "LO" || (output == "O" && logic.flip_flop.is_none());
        let inverts = lut.table & 1 == 1;
        let passage = (Some(Port::Lut(pin as u8)), lut.inputs[pin]?, delays.lut_to_output[pin]);
        return (is_of_lut && !inverts).then_some(passage);
    };
    match block.resource {
        Resource::GlobalBuffer => {
            let (port, net) = cell.input_named(Block::BUFFER_INPUT)?;
            Some((Some(port), net, delays.routed.buffer_from_fabric))
        }
        Resource::Io => {
            let is_direct = output == Block::BUFFER_OUTPUT
                || (output == "D_IN_0" && !PinType::of(block).registers_input());
            Some((None, block.net(Block::PACKAGE_PIN).filter(|_| is_direct)?, from_pin))
        }
        Resource::Pll if output.starts_with("PLLOUT_A") => {
            let copies = PllKind::of(&block.parameters) == Some(PllKind::PadAndCopy);
            Some((None, design.pin_of_pll(id).filter(|_| copies)?, from_pin))
        }
        _ => None,
    }
}

impl Design {
    /// The cell and the port behind a net. That of a pad's buffer is at the other end of its wire.
    pub fn maker_of(&self, wiring: &Wiring, net: NetId) -> Option<(CellId, &str)> {
        let pin = wiring.driver(net)?;
        let driver = &self.cells[pin.cell];
        let own = (pin.cell, driver.port_name(pin.port));
        let Some(site) = driver.fixed.filter(|_| driver.is_pad_buffer()) else { return Some(own) };
        let die = self.device.die();
        let network = die.global_network(site);
        let behind = self.cells.iter_enumerated().find_map(|(id, cell)| {
            let site = cell.fixed?;
            let block = cell.block()?;
            let is_global_pad = cell.attributes.is_set(GLOBAL_PAD);
            let mut ports = global_outputs(block.resource, &block.parameters, is_global_pad).iter();
            Some((id, *ports.find(|port| die.network_of_port(site, port) == network)?))
        });
        Some(behind.unwrap_or(own))
    }

    pub fn clock_source(&self, wiring: &Wiring, net: NetId) -> ClockSource {
        Branch::of(self, wiring, net).source
    }

    /// The net of the port that a `_PAD` variant reads.
    pub fn pin_of_pll(&self, pll: CellId) -> Option<NetId> {
        let site = Site::parse(self.cells[pll].attributes.text(PllKind::PAD_ATTRIBUTE)?);
        self.cells.iter().find(|pad| pad.fixed == site)?.block()?.net(Block::PACKAGE_PIN)
    }

    /// Whether a LUT with no inputs drives the net, perhaps through a global buffer. Yosys ties the
    /// clock of a plain multiplier to such a net.
    pub fn is_constant(&self, wiring: &Wiring, net: NetId) -> bool {
        let driver = |net| wiring.driver(net).map(|pin| (&self.cells[pin.cell], pin.port));
        let buffered = driver(net).and_then(|(cell, _)| cell.block()?.net(Block::BUFFER_INPUT));
        driver(buffered.unwrap_or(net)).is_some_and(|(cell, port)| {
            let lut = cell.logic().filter(|it| port == Port::Output && it.flip_flop.is_none());
            lut.is_some_and(|logic| logic.lut.support().next().is_none())
        })
    }

    pub fn is_clock(&self, wiring: &Wiring, net: NetId) -> bool {
        wiring.sinks(net).iter().any(|pin| self.cells[pin.cell].is_clock_port(pin.port))
    }
}
