//! Gives each bit of each top-level port an `SB_IO`, and folds tristate buffers into them.

use compact_str::format_compact;
use itertools::Itertools;
use rustc_hash::FxHashMap;
use typed_index_collections::TiVec;

use super::fabric::{BlockPrimitive, Fabric, Origin, Signal};
use super::import::site_for;
use crate::base::error::{Error, Result};
use crate::base::progress::Observer;
use crate::design::{Block, LED_OUTPUTS, NetId, PAD_INPUT_SUFFIX, PAD_OUTPUT_SUFFIX, PinType};
use crate::device::{Device, Resource, Site};
use crate::netlist::{Bit, Direction, Name, Netlist, Properties, Value};

/// Ends the name of a pad that the user did not instantiate, as in nextpnr.
pub const ADDED_PAD_SUFFIX: &str = "$sb_io";

pub fn add_pads(fabric: &mut Fabric, netlist: &Netlist, observer: &dyn Observer) -> Result<()> {
    for &bit in netlist.ports.iter().flat_map(|port| &port.wire.bits) {
        fabric.signal(Some(bit));
    }
    let mut maker = PadMaker::new(fabric, netlist.is_packed())?;
    fabric.design.ports = netlist.ports.clone();
    // Inputs go first, so that an output wired to one finds its net driven.
    for direction in [Direction::Input, Direction::Inout, Direction::Output] {
        for (index, port) in
            netlist.ports.iter().enumerate().filter(|(_, p)| p.direction == direction)
        {
            let declared = netlist.wires.iter().find(|wire| wire.name == port.wire.name);
            // In a packed netlist the pads have what their ports once said.
            let attributes = declared
                .filter(|_| !maker.is_packed)
                .map(|wire| wire.attributes.clone())
                .unwrap_or_default();
            for (position, &bit) in port.wire.bits.iter().enumerate() {
                let bit = PortBit {
                    name: port.wire.bit_name(position),
                    direction,
                    bit,
                    attributes: &attributes,
                };
                let pin = maker.pad_for(fabric, &bit)?;
                maker.warn_of_pull_up(fabric, &bit, pin, observer);
                fabric.design.ports[index].wire.bits[position] = Bit::Net(pin.index() as u32);
            }
        }
    }
    match fabric.tristates.drain(..).find(|buffer| !maker.on_port[buffer.output]) {
        None => Ok(()),
        Some(buffer) => Err(Error::netlist(format!(
            "net `{}` is driven by a tristate buffer, but is not a port",
            fabric.design.nets[buffer.output].name
        ))
        .note("The iCE40 has tristate buffers in its pads only.")
        .help("use a multiplexer inside the design, and `1'bz` only on top-level ports")),
    }
}

struct PortBit<'a> {
    name: Name,
    direction: Direction,
    bit: Bit,
    attributes: &'a Properties,
}

impl PortBit<'_> {
    /// Gives a pad what the Verilog says of its port.
    fn hand_down(&self, pad: &mut Origin, device: Device) -> Result<()> {
        for (name, value) in
            self.attributes.iter().filter(|(name, _)| matches!(*name, "src" | "PULLUP_RESISTOR"))
        {
            pad.attributes.set(name, value.clone());
        }
        if let Some(name) = self.attributes.text("BEL") {
            pad.fixed = Some(site_for(&self.name, name, Resource::Io, device)?);
        }
        Ok(())
    }
}

#[derive(Clone)]
enum Driver {
    Logic(Name),
    /// An index into the fabric's tristates. The first pad on its net reads the pin back.
    Tristate(usize),
}

struct PadMaker {
    drivers: TiVec<NetId, Option<Driver>>,
    readers: TiVec<NetId, u32>,
    on_port: TiVec<NetId, bool>,
    /// The `SB_IO` cells in the netlist, by the net on their `PACKAGE_PIN`.
    instantiated: FxHashMap<NetId, usize>,
    /// The nets on the outputs of LED drivers, which are pins themselves.
    led_outputs: FxHashMap<NetId, Option<Site>>,
    /// The netlist has been through a packer, so it has all its pads.
    is_packed: bool,
}

impl PadMaker {
    fn new(fabric: &Fabric, is_packed: bool) -> Result<Self> {
        let mut drivers = fabric.design.per_net(None);
        for (net, origin) in fabric.driven_nets() {
            if let Some(Driver::Logic(other)) =
                drivers[net].replace(Driver::Logic(origin.name.clone()))
            {
                return Err(two_drivers(fabric, net, &other, &origin.name));
            }
        }
        for (index, buffer) in fabric.tristates.iter().enumerate() {
            drivers[buffer.output] = Some(Driver::Tristate(index));
        }
        let mut instantiated = FxHashMap::default();
        for (index, block) in fabric.blocks.iter().enumerate() {
            if let Some(net) = block.signal(Block::PACKAGE_PIN).net()
                && instantiated.insert(net, index).is_some()
            {
                return Err(shared_pin(fabric, net, block));
            }
        }
        let readers = fabric.count_readers();
        let on_port = fabric.design.per_net(false);
        let device = fabric.design.device;
        let mut led_outputs = FxHashMap::default();
        for (block, port) in fabric.blocks.iter().cartesian_product(LED_OUTPUTS) {
            if let Some(net) = block.signal(port).net() {
                let site = device.sites(block.resource).pop();
                led_outputs.insert(net, site.and_then(|site| device.die().pad_of_port(site, port)));
            }
        }
        Ok(Self { drivers, readers, on_port, instantiated, led_outputs, is_packed })
    }

    /// As in nextpnr, the parameter of the user's own SB_IO comes first.
    fn warn_of_pull_up(
        &self,
        fabric: &Fabric,
        port: &PortBit,
        pin: NetId,
        observer: &dyn Observer,
    ) {
        let Some(pad) = self.instantiated.get(&pin).map(|&index| &fabric.blocks[index]) else {
            return;
        };
        if port.attributes.is_set("PULLUP") && !pad.parameters.is_set("PULLUP") {
            let port = &port.name;
            let pad = &pad.origin.name;
            observer.caution(&format!(
                "`PULLUP` on port `{port}` is not applied, since the parameter of `{pad}` decides"
            ));
        }
    }

    /// Finds or makes the pad, and returns the net on its `PACKAGE_PIN`.
    fn pad_for(&mut self, fabric: &mut Fabric, port: &PortBit) -> Result<NetId> {
        let signal = fabric.signal(Some(port.bit));
        // nextpnr pads a bus such as `[9:6]` down to bit 0, with bits that lead nowhere.
        if self.is_packed
            && signal.net().is_none_or(|net| {
                !self.instantiated.contains_key(&net)
                    && self.readers[net] == 0
                    && self.drivers[net].is_none()
            })
        {
            return Ok(fabric.design.add_net(port.name.clone()));
        }
        let Some(net) = signal.net() else {
            let drives = port.direction != Direction::Input && signal != Signal::Open;
            return match drives {
                true => make_pad(fabric, port, PinType::OUTPUT, vec![input("D_OUT_0", signal)]),
                false => make_pad(fabric, port, PinType::INPUT, Vec::new()),
            };
        };
        let is_first = !self.on_port[net];
        self.on_port[net] = true;
        if let Some(&index) = self.instantiated.get(&net) {
            if !is_first || self.readers[net] > 0 || self.drivers[net].is_some() {
                return Err(shared_pin(fabric, net, &fabric.blocks[index]));
            }
            fabric.design.nets[net].name = port.name.clone();
            port.hand_down(&mut fabric.blocks[index].origin, fabric.design.device)?;
            return Ok(net);
        }
        if let Some(pad) = self.led_outputs.remove(&net) {
            if self.readers[net] > 0 {
                return Err(Error::netlist(format!(
                    "port `{}` is an LED output, and is read too",
                    port.name
                ))
                .note(
                    "RGB0, RGB1 and RGB2 of a driver each connect to one port and to nothing else.",
                )
                .help("read the PWM input of the driver in its place"));
            }
            fabric.led_pins.push((net, pad));
            fabric.design.nets[net].name = port.name.clone();
            return Ok(net);
        }
        let read_back = ("D_IN_0".into(), Direction::Output, signal);
        let (pin_type, pins) = match (&self.drivers[net], port.direction) {
            (Some(Driver::Logic(other)), Direction::Input) => {
                return Err(two_drivers(fabric, net, other, &port.name));
            }
            (&Some(Driver::Tristate(index)), _) => {
                let buffer = &fabric.tristates[index];
                let mut pins =
                    vec![input("D_OUT_0", buffer.data), input("OUTPUT_ENABLE", buffer.enable)];
                if is_first {
                    pins.push(read_back);
                }
                // Any other port on the net of an inout shows the pin, whoever drives it.
                if port.direction == Direction::Inout {
                    self.drivers[net] = Some(Driver::Logic(port.name.clone()));
                }
                (PinType::TRISTATE, pins)
            }
            (Some(Driver::Logic(_)), _) => (PinType::OUTPUT, vec![input("D_OUT_0", signal)]),
            (None, Direction::Output) => (PinType::INPUT, Vec::new()),
            (None, _) => {
                self.drivers[net] = Some(Driver::Logic(port.name.clone()));
                (PinType::INPUT, vec![read_back])
            }
        };
        if is_first {
            let suffix =
                if pin_type == PinType::OUTPUT { PAD_OUTPUT_SUFFIX } else { PAD_INPUT_SUFFIX };
            fabric.design.nets[net].name = format_compact!("{}{suffix}", port.name);
        }
        make_pad(fabric, port, pin_type, pins)
    }
}

type PadPin = (Name, Direction, Signal);

fn input(port: &str, signal: Signal) -> PadPin {
    (port.into(), Direction::Input, signal)
}

fn make_pad(
    fabric: &mut Fabric,
    port: &PortBit,
    pin_type: PinType,
    mut pins: Vec<PadPin>,
) -> Result<NetId> {
    let pin = fabric.design.add_net(port.name.clone());
    pins.push((Block::PACKAGE_PIN.into(), Direction::Inout, Signal::Net(pin)));
    let mut origin = Origin::named(format_compact!("{}{ADDED_PAD_SUFFIX}", port.name));
    port.hand_down(&mut origin, fabric.design.device)?;
    let parameters = Properties::from_iter([
        ("PIN_TYPE", Value::bits(pin_type.0, 6)),
        ("PULLUP", Value::flag(port.attributes.is_set("PULLUP"))),
        ("IO_STANDARD", Value::text("SB_LVCMOS")),
    ]);
    fabric
        .blocks
        .push(BlockPrimitive { parameters, ..BlockPrimitive::new(origin, Resource::Io, pins) });
    Ok(pin)
}

fn two_drivers(fabric: &Fabric, net: NetId, first: &str, second: &str) -> Error {
    Error::netlist(format!("net `{}` has two drivers", fabric.design.user_name(net)))
        .note(format!("They are `{first}` and `{second}`."))
        .help("drive it from one place; Yosys's `check` command finds them all")
}

fn shared_pin(fabric: &Fabric, net: NetId, pad: &BlockPrimitive) -> Error {
    let net = &fabric.design.nets[net].name;
    Error::netlist(format!(
        "`{net}` is the pin of SB_IO `{}`, and is used elsewhere too",
        pad.origin.name
    ))
    .note("A PACKAGE_PIN connects to one top-level port and to nothing else.")
    .help("read the pin through D_IN_0, and drive it through D_OUT_0")
}
