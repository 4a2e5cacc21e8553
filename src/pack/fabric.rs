//! The packer's work in progress: primitives that have no cell yet, beside the design so far.

use compact_str::format_compact;
use rustc_hash::FxHashMap;
use typed_index_collections::TiVec;

use crate::base::error::{Error, Result, list_names};
use crate::design::{Block, Cell, CellKind, Design, Lut, NetId};
use crate::device::{Resource, Site};
use crate::netlist::{Bit, Direction, Name, Properties};

/// What an input is connected to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signal {
    Net(NetId),
    Constant(bool),
    /// Undriven or undefined: the input takes the value that the silicon gives an open one.
    Open,
}

/// What a primitive hands on to the cell that it ends up in.
#[derive(Clone, Debug, Default)]
pub struct Origin {
    pub name: Name,
    pub attributes: Properties,
    pub fixed: Option<Site>,
}

pub struct LutPrimitive {
    pub origin: Origin,
    pub lut: Lut,
    pub output: NetId,
}

/// The majority of its three inputs, so they can trade places.
pub struct CarryPrimitive {
    pub origin: Origin,
    pub operands: [Signal; 2],
    pub carry_in: Signal,
    pub output: NetId,
}

pub struct FlipFlopPrimitive {
    pub origin: Origin,
    pub data: Signal,
    pub clock: Signal,
    pub enable: Signal,
    pub reset: Signal,
    pub falling_edge: bool,
    pub sets: bool,
    pub asynchronous: bool,
    pub output: NetId,
}

pub struct Tristate {
    pub origin: Origin,
    pub data: Signal,
    pub enable: Signal,
    pub output: NetId,
}

pub struct BlockPrimitive {
    pub origin: Origin,
    pub resource: Resource,
    /// As the netlist has it, such as `SB_GB_IO`.
    pub cell_type: Name,
    pub parameters: Properties,
    pub pins: Vec<(Name, Direction, Signal)>,
}

pub struct Fabric {
    pub design: Design,
    pub luts: Vec<LutPrimitive>,
    pub carries: Vec<CarryPrimitive>,
    pub flip_flops: Vec<FlipFlopPrimitive>,
    pub tristates: Vec<Tristate>,
    pub blocks: Vec<BlockPrimitive>,
    /// The net for each of the netlist's bit numbers.
    pub net_of_bit: FxHashMap<u32, NetId>,
    /// Nets that have turned out to be another signal.
    pub aliases: FxHashMap<NetId, Signal>,
    /// The ports that an LED driver drives with no pad, and the pad that is in the same place.
    pub led_pins: Vec<(NetId, Option<Site>)>,
    /// The nets for 0 and 1, once something needs them.
    pub constants: [Option<NetId>; 2],
}

impl Signal {
    pub fn net(self) -> Option<NetId> {
        match self {
            Self::Net(net) => Some(net),
            _ => None,
        }
    }
}

impl Origin {
    pub fn named(name: impl Into<Name>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    pub fn is_kept(&self) -> bool {
        self.fixed.is_some() || self.attributes.is_set("keep")
    }

    pub fn may_share_site(&self, other: &Self) -> bool {
        self.fixed.zip(other.fixed).is_none_or(|(ours, theirs)| ours == theirs)
    }

    pub fn with_suffix(&self, suffix: &str) -> Self {
        Self { name: format_compact!("{}{suffix}", self.name), ..self.clone() }
    }

    pub fn into_cell(self, kind: CellKind) -> Cell {
        Cell { name: self.name, attributes: self.attributes, fixed: self.fixed, kind }
    }
}

impl BlockPrimitive {
    pub fn new(origin: Origin, resource: Resource, pins: Vec<(Name, Direction, Signal)>) -> Self {
        let cell_type = Name::const_new(resource.cell_type());
        Self { origin, resource, cell_type, parameters: Properties::default(), pins }
    }

    /// Disconnects a port, and returns what was on it.
    pub fn take(&mut self, port: &str) -> Signal {
        let index = self.pins.iter().position(|pin| pin.0 == port);
        index.map_or(Signal::Open, |index| self.pins.remove(index).2)
    }

    /// Which of `values` a parameter has. The first is its default.
    pub fn choice(&self, parameter: &str, values: &[&str]) -> Result<usize> {
        let Some(value) = self.parameters.get(parameter) else { return Ok(0) };
        values.iter().position(|known| value.spells(known)).ok_or_else(|| {
            let name = &self.origin.name;
            Error::netlist(format!(
                "parameter `{parameter}` of `{name}` has a value that it cannot have"
            ))
            .help(format!("give it one of {}, in quotes", list_names(values)))
        })
    }

    pub fn signal(&self, port: &str) -> Signal {
        self.pins.iter().find(|pin| pin.0 == port).map_or(Signal::Open, |pin| pin.2)
    }

    pub fn nets(&self, direction: Direction) -> impl Iterator<Item = NetId> + '_ {
        self.pins.iter().filter(move |pin| pin.1 == direction).filter_map(|pin| pin.2.net())
    }
}

impl Fabric {
    pub fn new(design: Design) -> Self {
        Self {
            design,
            luts: Vec::new(),
            carries: Vec::new(),
            flip_flops: Vec::new(),
            tristates: Vec::new(),
            blocks: Vec::new(),
            net_of_bit: FxHashMap::default(),
            aliases: FxHashMap::default(),
            led_pins: Vec::new(),
            constants: [None; 2],
        }
    }

    pub fn signal(&mut self, bit: Option<Bit>) -> Signal {
        match bit {
            Some(Bit::Net(number)) => {
                let unnamed = || self.design.add_net("");
                Signal::Net(*self.net_of_bit.entry(number).or_insert_with(unnamed))
            }
            Some(Bit::Zero) => Signal::Constant(false),
            Some(Bit::One) => Signal::Constant(true),
            Some(Bit::Undefined | Bit::Floating) | None => Signal::Open,
        }
    }

    /// The index of the block that is fixed to a site.
    pub fn block_at(&self, site: Site) -> Option<usize> {
        self.blocks.iter().position(|block| block.origin.fixed == Some(site))
    }

    /// The name of the port on a pad.
    pub fn port_name(&self, pad: usize) -> &str {
        let pin = self.blocks[pad].signal(Block::PACKAGE_PIN).net();
        pin.map_or(&self.blocks[pad].origin.name, |net| &self.design.nets[net].name)
    }

    /// Makes `net` stand for `signal`, unless it has a meaning already or that would close a loop.
    pub fn add_alias(&mut self, net: NetId, signal: Signal) -> bool {
        let signal = resolve(&self.aliases, signal);
        let is_sound = signal != Signal::Net(net) && !self.aliases.contains_key(&net);
        if is_sound {
            self.aliases.insert(net, signal);
        }
        is_sound
    }

    /// Like [`resolve`], and points each alias on the way straight at the result.
    pub fn settle(&mut self, mut signal: Signal) -> Signal {
        let end = resolve(&self.aliases, signal);
        while let Some(alias) = signal.net().and_then(|net| self.aliases.get_mut(&net)) {
            signal = std::mem::replace(alias, end);
        }
        end
    }

    /// The net that carries a signal. A constant gets a LUT to drive it.
    pub fn net_for(&mut self, signal: Signal) -> Option<NetId> {
        let Signal::Constant(value) = signal else { return signal.net() };
        if let Some(net) = self.constants[usize::from(value)] {
            return Some(net);
        }
        let name = if value { "$PACKER_VCC" } else { "$PACKER_GND" };
        let output = self.design.add_net(format_compact!("{name}_NET"));
        let origin = Origin::named(name);
        self.luts.push(LutPrimitive { origin, lut: Lut::constant(value), output });
        self.constants[usize::from(value)] = Some(output);
        Some(output)
    }

    /// Like [`Fabric::net_for`], for an input that reads `when_open` if it is not connected.
    pub fn net_unless(&mut self, signal: Signal, when_open: bool) -> Option<NetId> {
        if signal == Signal::Constant(when_open) { None } else { self.net_for(signal) }
    }

    /// Every net that something drives, with the name of what drives it.
    pub fn driven_nets(&self) -> impl Iterator<Item = (NetId, &Origin)> {
        let luts = self.luts.iter().map(|p| (p.output, &p.origin));
        let carries = self.carries.iter().map(|p| (p.output, &p.origin));
        let flip_flops = self.flip_flops.iter().map(|p| (p.output, &p.origin));
        let tristates = self.tristates.iter().map(|p| (p.output, &p.origin));
        let blocks =
            self.blocks.iter().flat_map(|p| p.nets(Direction::Output).map(|net| (net, &p.origin)));
        luts.chain(carries).chain(flip_flops).chain(tristates).chain(blocks)
    }

    /// How many inputs read each net, in primitives and in finished cells.
    pub fn count_readers(&self) -> TiVec<NetId, u32> {
        let mut readers = self.design.per_net(0);
        let carries = self.carries.iter().flat_map(|p| [p.operands[0], p.operands[1], p.carry_in]);
        let flip_flops = self.flip_flops.iter().flat_map(|p| [p.data, p.clock, p.enable, p.reset]);
        let tristates = self.tristates.iter().flat_map(|p| [p.data, p.enable]);
        // A `for` loop would ask every link of the chain for each net.
        carries
            .chain(flip_flops)
            .chain(tristates)
            .filter_map(Signal::net)
            .chain(self.luts.iter().flat_map(|p| p.lut.inputs).flatten())
            .chain(self.blocks.iter().flat_map(|p| p.nets(Direction::Input)))
            .chain(self.design.cells.iter().flat_map(Cell::inputs).map(|(_, net)| net))
            .for_each(|net| readers[net] += 1);
        readers
    }
}

/// What a signal is, at the end of its aliases.
pub fn resolve(aliases: &FxHashMap<NetId, Signal>, mut signal: Signal) -> Signal {
    while let Some(&next) = signal.net().and_then(|net| aliases.get(&net)) {
        signal = next;
    }
    signal
}
