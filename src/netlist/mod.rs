//! Yosys JSON, typed: one flat module of cells, as Yosys, nextpnr or frazil wrote it.
//!
//! This is the form in which designs enter and leave. It gives no meaning to cell types.

mod flatten;
mod properties;
mod read;
mod size;
mod write;

use std::path::Path;

use compact_str::{CompactString, format_compact};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

pub use properties::{Properties, Value};

use crate::base::error::{Error, Result};
use crate::base::{files, text};

/// A name from the design. Most are short enough to need no allocation.
pub type Name = CompactString;

/// A design: one module, with its hierarchy flattened.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Netlist {
    pub(crate) name: Name,
    pub(crate) attributes: Properties,
    /// nextpnr's options, which it stores beside the attributes.
    pub(crate) settings: Properties,
    pub(crate) ports: Vec<Port>,
    pub(crate) cells: Vec<Cell>,
    pub(crate) wires: Vec<Wire>,
}

/// One bit of a connection.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Bit {
    Net(u32),
    Zero,
    One,
    /// `x`: any value will do.
    Undefined,
    /// `z`: nothing drives it.
    Floating,
}

/// Least significant first.
pub type Bits = SmallVec<[Bit; 2]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Direction {
    Input,
    Output,
    Inout,
}

/// A named bus.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Wire {
    pub name: Name,
    pub bits: Bits,
    /// The lowest index, as in `[9:6]`.
    pub offset: i32,
    /// Indices rise from the most significant bit, as in `[0:2]`.
    pub upto: bool,
    pub attributes: Properties,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Port {
    pub direction: Direction,
    pub wire: Wire,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Cell {
    pub name: Name,
    pub kind: Name,
    pub parameters: Properties,
    pub attributes: Properties,
    pub connections: Vec<Connection>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Connection {
    pub port: Name,
    /// Yosys leaves it out for a cell type that it has no model of.
    pub direction: Option<Direction>,
    pub bits: Bits,
}

impl Netlist {
    /// Reads a JSON netlist. `top` names the module to take, where the file does not say.
    pub fn read(path: impl AsRef<Path>, top: Option<&str>) -> Result<Self> {
        let path = path.as_ref();
        Self::from_json(&files::read_text(path)?, top).map_err(|error| error.at(path.display()))
    }

    /// Like [`Netlist::read`], from text.
    pub fn from_json(json: &str, top: Option<&str>) -> Result<Self> {
        flatten::flatten(read::modules(text::without_mark(json))?, top)
    }

    /// The netlist as JSON that Yosys and nextpnr read.
    pub fn to_json(&self) -> String {
        write::to_json(self)
    }

    /// The name of the top module.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// nextpnr keeps one name of each net. This gives it back the others that it had in `source`.
    pub(crate) fn add_aliases_from(&mut self, source: &Self) {
        let bits_of = |wire: &Wire| {
            wire.bits.iter().enumerate().map(|(at, &bit)| (wire.bit_name(at), bit)).collect_vec()
        };
        let own: FxHashMap<Name, Bit> = self.wires.iter().flat_map(bits_of).collect();
        let named = source.wires.iter().flat_map(bits_of);
        let known: FxHashMap<Bit, Bit> =
            named.filter_map(|(name, bit)| Some((bit, *own.get(&name)?))).collect();
        let alias = |wire: &Wire| {
            let bits = wire
                .bits
                .iter()
                .map(|bit| bit.net().and(known.get(bit).copied()).unwrap_or(Bit::Undefined));
            Wire { bits: bits.collect(), ..wire.clone() }
        };
        // nextpnr also renames PLLs and oscillators, whose pins an SDC file may name.
        let is_clock_source =
            |cell: &&Cell| cell.kind.starts_with("SB_PLL") || cell.kind.ends_with("OSC");
        let pins = source.cells.iter().filter(is_clock_source).flat_map(Cell::pins_as_wires);
        // The last name of a net is the one that it is shown by.
        self.wires.splice(..0, pins.map(|pin| alias(&pin)).chain(source.wires.iter().map(alias)));
    }

    /// Whether it has been through nextpnr's packer or frazil's.
    pub(crate) fn is_packed(&self) -> bool {
        self.settings.get("synth").is_some()
    }

    pub(crate) fn is_placed_by_nextpnr(&self) -> bool {
        self.cells.iter().any(|cell| cell.attributes.get("NEXTPNR_BEL").is_some())
    }

    /// Pads and hard blocks can have sites before placement, from the user or from a packer.
    pub(crate) fn is_placed(&self) -> bool {
        let mut logic = self.cells.iter().filter(|cell| cell.kind == "ICESTORM_LC");
        logic.any(|cell| cell.site_name().is_some())
            || self.cells.iter().all(|cell| cell.site_name().is_some())
    }
}

impl Bit {
    pub fn net(self) -> Option<u32> {
        match self {
            Self::Net(net) => Some(net),
            _ => None,
        }
    }
}

impl Wire {
    /// The index that Verilog gives to `bits[position]`.
    pub fn index(&self, position: usize) -> i64 {
        let from_lowest = if self.upto { self.bits.len() - 1 - position } else { position };
        i64::from(self.offset) + from_lowest as i64
    }

    /// What the user calls `bits[position]`: `led[3]`, or plain `clk`.
    pub fn bit_name(&self, position: usize) -> Name {
        match self.bits.len() == 1 && self.offset == 0 {
            true => self.name.clone(),
            false => format_compact!("{}[{}]", self.name, self.index(position)),
        }
    }

    /// The position of the bit that `name` means. A bus of one bit answers to both spellings.
    pub fn position_of(&self, name: &str) -> Option<usize> {
        let rest = name.strip_prefix(self.name.as_str())?;
        if rest.is_empty() {
            return (self.bits.len() == 1).then_some(0);
        }
        let index: i64 = rest.strip_prefix('[')?.strip_suffix(']')?.parse().ok()?;
        let from_lowest = usize::try_from(index.checked_sub(self.offset.into())?).ok()?;
        let from_highest = self.bits.len().checked_sub(from_lowest + 1)?;
        Some(if self.upto { from_highest } else { from_lowest })
    }
}

impl Cell {
    /// The bit on a port that is one bit wide, if it is connected.
    pub fn bit(&self, port: &str) -> Option<Bit> {
        let connection = self.connections.iter().find(|connection| connection.port == port)?;
        connection.bits.first().copied()
    }

    /// The net on a port that is one bit wide.
    pub fn net(&self, port: &str) -> Option<u32> {
        self.bit(port)?.net()
    }

    /// A wire named `cell/PORT` for each port that has a net.
    fn pins_as_wires(&self) -> impl Iterator<Item = Wire> {
        self.connections.iter().filter_map(|Connection { port, .. }| {
            let name = format!("{}/{port}", self.name).into();
            let bits = Bits::from_elem(Bit::Net(self.net(port)?), 1);
            Some(Wire { name, bits, ..Wire::default() })
        })
    }

    /// A numeric parameter, which is zero if it is left out.
    pub fn number(&self, parameter: &str) -> Result<u64> {
        self.parameters.get(parameter).map_or(Some(0), Value::as_number).ok_or_else(|| {
            Error::netlist(format!("parameter `{parameter}` of `{}` is not a number", self.name))
                .help("give it as a number, without quotes")
        })
    }

    /// Where the Verilog instantiates it.
    pub fn source(&self) -> Option<&str> {
        self.attributes.text("src")?.split('|').next()
    }

    /// The name of the cell's site. frazil and users write `BEL`; nextpnr writes `NEXTPNR_BEL`.
    pub fn site_name(&self) -> Option<&str> {
        self.attributes.text("NEXTPNR_BEL").or_else(|| self.attributes.text("BEL"))
    }
}
