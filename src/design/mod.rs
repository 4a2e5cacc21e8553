//! The packed design: cells that each take one site, and the nets between them.

mod cell;
mod census;
mod clocks;
mod configuration;
mod dsp;
mod globals;
mod instances;
mod lut;
mod pad;
mod pll;
mod regions;
mod timing_constraints;
mod wiring;

use std::sync::Arc;

use compact_str::format_compact;
use typed_index_collections::TiVec;

pub use cell::{
    Block, BlockPin, Carry, CarryInput, Cell, CellKind, ControlSet, FlipFlop, LogicCell, Port,
    is_clock_pin,
};
pub use clocks::{
    Bond, ClockEdge, ClockId, Clocks, Latencies, Means, TargetBasis, USABLE_MHZ, Window,
    global_outputs,
};
pub use configuration::{Configuration, RamContents};
pub use dsp::DspLink;
pub use globals::Control;
pub use lut::Lut;
pub use pad::{PadConflict, PadNeeds, PinType};
pub use pll::PllKind;
pub use regions::{Region, is_within};
pub use timing_constraints::{
    Checks, ClockDeclaration, ClockGroups, ClockSource, Cycles, Effect, Exception, Generated,
    MAX_CYCLES, MAX_TIME, Point, PortDelay, TimingConstraints, Uncertainty, Waveform,
    recorded_origin,
};
pub use wiring::{Pin, Wiring};

use crate::base::ids::id;
use crate::device::fabric::Pip;
use crate::device::{Device, Resource, Site};
use crate::netlist::{self, Direction, Name};

id!(CellId: u32);
id!(NetId: u32);

/// Continuous coordinates in tiles. Cells may overlap.
pub type Positions = TiVec<CellId, [f32; 2]>;
/// A site for each cell, within the rules of the chip.
pub type Placement = TiVec<CellId, Site>;

/// The pips of each net. Each comes after the one that drives its source. In a routed design, the
/// inputs of every LUT are its physical pins.
pub type Routing = TiVec<NetId, Vec<Pip>>;

#[derive(Clone, Debug)]
pub struct Design {
    pub name: Name,
    pub device: Device,
    pub cells: TiVec<CellId, Cell>,
    pub nets: TiVec<NetId, Net>,
    /// Carry chains, from the bottom. Each starts at `lc0` and fills the sites above it.
    pub chains: Vec<Vec<CellId>>,
    /// The top-level ports. Their bits are the ids of the nets on the pads' `PACKAGE_PIN`.
    pub ports: Vec<netlist::Port>,
    /// The target of a clock that has none of its own.
    pub default_mhz: f32,
    pub timing: Arc<TimingConstraints>,
    pub regions: Vec<Region>,
    pub freedom: Freedom,
}

/// What may be done to the netlist.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Freedom {
    /// Without this, cells only get sites, because nextpnr will route its own copy of them.
    pub rewires: bool,
    pub promotes_clocks: bool,
    pub promotes_resets: bool,
    pub promotes_enables: bool,
}

impl Default for Freedom {
    fn default() -> Self {
        Self { rewires: true, promotes_clocks: true, promotes_resets: true, promotes_enables: true }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Net {
    pub name: Name,
    /// Where the Verilog declares it, as Yosys's `src` attribute.
    pub source: Option<Name>,
    /// The user has kept it off the global networks, with [`NO_GLOBAL`].
    pub stays_local: bool,
}

/// What nextpnr appends to a net's name when it passes through a pad or a global buffer.
pub const PAD_INPUT_SUFFIX: &str = "$SB_IO_IN";
pub const PAD_OUTPUT_SUFFIX: &str = "$SB_IO_OUT";
pub const GLOBAL_SUFFIX: &str = "_$glb_";
/// The start of the name of a global buffer that a packer has added.
pub const ADDED_BUFFER_PREFIX: &str = "$gbuf_";
/// nextpnr's attributes for a buffer that has a wire of its own for an input, and for its pad.
pub const FOR_PAD_IN: &str = "FOR_PAD_IN";
pub const GLOBAL_PAD: &str = "GLOBAL";
pub const NO_GLOBAL: &str = "noglobal";
pub const LED_OUTPUTS: [&str; 3] = ["RGB0", "RGB1", "RGB2"];

impl Design {
    pub fn empty(name: Name, device: Device, default_mhz: f32) -> Self {
        Self {
            name,
            device,
            cells: TiVec::new(),
            nets: TiVec::new(),
            chains: Vec::new(),
            ports: Vec::new(),
            default_mhz,
            timing: Arc::default(),
            regions: Vec::new(),
            freedom: Freedom::default(),
        }
    }

    pub fn per_cell<T: Clone>(&self, value: T) -> TiVec<CellId, T> {
        vec![value; self.cells.len()].into()
    }

    pub fn per_net<T: Clone>(&self, value: T) -> TiVec<NetId, T> {
        vec![value; self.nets.len()].into()
    }

    pub fn add_net(&mut self, name: impl Into<Name>) -> NetId {
        self.nets.push_and_get_key(Net { name: name.into(), ..Net::default() })
    }

    /// A new net that carries the same signal as `net`.
    pub fn derive_net(&mut self, net: NetId, suffix: &str) -> NetId {
        let original = &self.nets[net];
        let derived =
            Net { name: format_compact!("{}{suffix}", original.name), ..original.clone() };
        self.nets.push_and_get_key(derived)
    }

    /// A net for a new LUT that stands in for the driver of `net`. It is named after that net.
    pub fn add_helper_net(&mut self, net: NetId) -> NetId {
        const MARK: &str = "$helper";
        let Net { name, source, .. } = &self.nets[net];
        let stem = name.split(MARK).next().unwrap_or(name);
        let helper = Net {
            name: format_compact!("{stem}{MARK}{}", self.nets.len()),
            source: source.clone(),
            stays_local: false,
        };
        self.nets.push_and_get_key(helper)
    }

    /// Removes cells that are in no chain. The others keep their order.
    pub fn remove_cells(&mut self, is_gone: &TiVec<CellId, bool>) {
        let mut new_ids = TiVec::<CellId, CellId>::with_capacity(self.cells.len());
        let mut kept = 0;
        for id in self.cells.keys() {
            new_ids.push(kept.into());
            kept += usize::from(!is_gone[id]);
        }
        // `retain` visits the cells in order, but gives no index.
        let mut flags = is_gone.iter();
        self.cells.retain(|_| flags.next() == Some(&false));
        for id in self.chains.iter_mut().flatten() {
            *id = new_ids[*id];
        }
    }

    /// The number of cells that effort and timing weights are measured by. A small design counts
    /// as a middling one: it has wires to spare, and takes no time anyway.
    pub fn nominal_size(&self) -> usize {
        const MIN_SIZE: usize = 1000;
        self.cells.len().max(MIN_SIZE)
    }

    pub fn cells_of(&self, resource: Resource) -> impl Iterator<Item = CellId> + '_ {
        self.cells.keys().filter(move |&id| self.cells[id].resource() == resource)
    }

    /// For each cell, whether it belongs to a carry chain.
    pub fn chained(&self) -> TiVec<CellId, bool> {
        let mut chained = self.per_cell(false);
        for &cell in self.chains.iter().flatten() {
            chained[cell] = true;
        }
        chained
    }

    /// Adds a global buffer that reads `net`, and returns it with its output. `role` is `clk`,
    /// `sr` or `ce`.
    pub fn add_global_buffer(&mut self, net: NetId, role: &str) -> (CellId, NetId) {
        let output = self.derive_net(net, &format!("{GLOBAL_SUFFIX}{role}"));
        let mut buffer = Block::new(Resource::GlobalBuffer);
        buffer.connect(Block::BUFFER_INPUT, Direction::Input, net);
        buffer.connect(Block::BUFFER_OUTPUT, Direction::Output, output);
        let name = format_compact!("{ADDED_BUFFER_PREFIX}{}", self.nets[output].name);
        let cell = self.cells.push_and_get_key(Cell::new(name, CellKind::Block(buffer)));
        (cell, output)
    }

    pub fn user_name(&self, net: NetId) -> &str {
        user_name(&self.nets[net].name)
    }

    /// The name of the port on a pad.
    pub fn port_name(&self, pad: CellId) -> &str {
        let cell = &self.cells[pad];
        let net = cell.block().and_then(|pad| pad.net(Block::PACKAGE_PIN));
        net.map_or(&cell.name, |net| &self.nets[net].name)
    }

    /// The sites that a pad which reads its pin cannot have, since a PLL has their input paths.
    pub fn pads_of_plls(&self) -> Vec<Site> {
        let pads = |cell: &Cell| {
            let pll = cell.block().filter(|block| block.resource == Resource::Pll)?;
            Some(PllKind::of(&pll.parameters)?.pads(self.device.die(), cell.fixed?))
        };
        self.cells.iter().filter_map(pads).flatten().collect()
    }

    /// The sites that the placer may not choose for any pad, since an LED driver is on them.
    pub fn pads_of_leds(&self) -> Vec<Site> {
        let pads = |site| LED_OUTPUTS.map(|port| self.device.die().pad_of_port(site, port));
        let drivers = [Resource::RgbaDriver, Resource::RgbDriver];
        let sites = self.cells.iter().filter_map(|cell| cell.fixed);
        sites.filter(|site| drivers.contains(&site.resource)).flat_map(pads).flatten().collect()
    }
}

/// The user's name for a net, without what packing has added to it.
pub fn user_name(name: &str) -> &str {
    let added =
        [PAD_INPUT_SUFFIX, PAD_OUTPUT_SUFFIX, GLOBAL_SUFFIX].map(|suffix| name.find(suffix));
    &name[..added.into_iter().flatten().min().unwrap_or(name.len())]
}
