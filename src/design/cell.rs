//! Packed cells: each takes one site.

use super::{FOR_PAD_IN, Lut, NetId};
use crate::device::{Resource, Site};
use crate::netlist::{Direction, Name, Properties};

#[derive(Clone, Debug)]
pub struct Cell {
    pub name: Name,
    pub attributes: Properties,
    /// The site that the user, or the chip's wiring, demands.
    pub fixed: Option<Site>,
    pub kind: CellKind,
}

#[derive(Clone, Debug)]
pub enum CellKind {
    Logic(LogicCell),
    Block(Block),
}

/// A LUT with, optionally, a carry beside it and a flip-flop behind it.
#[derive(Clone, Copy, Debug, Default)]
pub struct LogicCell {
    pub lut: Lut,
    pub flip_flop: Option<FlipFlop>,
    /// The carry logic adds `I1`, `I2` and its carry input.
    pub carry: Option<Carry>,
    /// The flip-flop's output if there is one, else the LUT's.
    pub output: Option<NetId>,
    /// The LUT's output, on the direct wire to `I2` of the next cell.
    pub cascade: Option<NetId>,
    /// The placer has chosen the LUT's pins for their speed, and a router should keep them.
    pub pins_locked: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FlipFlop {
    pub controls: ControlSet,
    /// The reset net sets it to one.
    pub sets: bool,
    pub asynchronous: bool,
}

/// What the flip-flops of a tile have to share.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ControlSet {
    pub clock: Option<NetId>,
    pub falling_edge: bool,
    pub enable: Option<NetId>,
    pub reset: Option<NetId>,
}

#[derive(Clone, Copy, Debug)]
pub struct Carry {
    pub input: CarryInput,
    pub output: Option<NetId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CarryInput {
    /// Only the first cell of a tile can have one.
    Constant(bool),
    Previous(NetId),
    Open,
}

/// Any cell but a logic cell: a pad, a global buffer, a RAM, a DSP.
#[derive(Clone, Debug)]
pub struct Block {
    pub resource: Resource,
    pub parameters: Properties,
    /// The connected ports, by nextpnr's names, such as `RADDR_3`.
    pub pins: Vec<BlockPin>,
}

#[derive(Clone, Debug)]
pub struct BlockPin {
    pub name: Name,
    pub direction: Direction,
    pub net: NetId,
}

/// A port of a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Port {
    Lut(u8),
    CarryIn,
    Clock,
    Enable,
    Reset,
    Output,
    Cascade,
    CarryOut,
    /// An index into [`Block::pins`].
    Block(u16),
}

impl ControlSet {
    pub fn nets(&self) -> impl Iterator<Item = NetId> + use<> {
        [self.clock, self.enable, self.reset].into_iter().flatten()
    }
}

impl LogicCell {
    pub fn controls(&self) -> Option<ControlSet> {
        self.flip_flop.map(|flip_flop| flip_flop.controls)
    }

    pub fn carry_in(&self) -> Option<NetId> {
        match self.carry?.input {
            CarryInput::Previous(net) => Some(net),
            _ => None,
        }
    }

    pub fn carry_out(&self) -> Option<NetId> {
        self.carry?.output
    }

    /// What its carry logic computes.
    pub fn carry_function(&self) -> Option<Lut> {
        const MAJORITY_OF_I1_TO_I3: u16 = 0xfcc0;
        let [_, first, second, _] = self.lut.inputs;
        let lut =
            Lut { inputs: [None, first, second, self.carry_in()], table: MAJORITY_OF_I1_TO_I3 };
        match self.carry?.input {
            CarryInput::Constant(value) => Some(lut.with_constant(3, value).reduced()),
            CarryInput::Previous(_) => Some(lut.reduced()),
            CarryInput::Open => None,
        }
    }
}

impl Block {
    pub const BUFFER_INPUT: &str = "USER_SIGNAL_TO_GLOBAL_BUFFER";
    pub const BUFFER_OUTPUT: &str = "GLOBAL_BUFFER_OUTPUT";
    pub const PACKAGE_PIN: &str = "PACKAGE_PIN";

    pub fn new(resource: Resource) -> Self {
        Self { resource, parameters: Properties::default(), pins: Vec::new() }
    }

    pub fn net(&self, port: &str) -> Option<NetId> {
        self.pins.iter().find(|pin| pin.name == port).map(|pin| pin.net)
    }

    pub fn connect(&mut self, port: &str, direction: Direction, net: NetId) {
        self.pins.push(BlockPin { name: port.into(), direction, net });
    }
}

impl BlockPin {
    /// These are asynchronous, and enter their tiles as the reset of a logic tile does.
    pub fn is_dsp_reset(&self) -> bool {
        matches!(&*self.name, "IRSTTOP" | "IRSTBOT" | "ORSTTOP" | "ORSTBOT")
    }

    pub fn is_clock(&self) -> bool {
        is_clock_pin(&self.name)
    }
}

/// By its name on a packed block.
pub fn is_clock_pin(name: &str) -> bool {
    matches!(
        name,
        "RCLK" | "WCLK" | "CLK" | "CLOCK" | "INPUT_CLK" | "OUTPUT_CLK" | "SBCLKI" | "LEDDCLK"
    )
}

impl Cell {
    pub fn new(name: impl Into<Name>, kind: CellKind) -> Self {
        Self { name: name.into(), attributes: Properties::default(), fixed: None, kind }
    }

    pub fn resource(&self) -> Resource {
        self.block().map_or(Resource::Logic, |block| block.resource)
    }

    pub fn logic(&self) -> Option<&LogicCell> {
        match &self.kind {
            CellKind::Logic(logic) => Some(logic),
            CellKind::Block(_) => None,
        }
    }

    pub fn logic_mut(&mut self) -> Option<&mut LogicCell> {
        match &mut self.kind {
            CellKind::Logic(logic) => Some(logic),
            CellKind::Block(_) => None,
        }
    }

    pub fn block(&self) -> Option<&Block> {
        match &self.kind {
            CellKind::Block(block) => Some(block),
            CellKind::Logic(_) => None,
        }
    }

    pub fn block_pin(&self, port: Port) -> Option<&BlockPin> {
        match port {
            Port::Block(index) => self.block()?.pins.get(usize::from(index)),
            _ => None,
        }
    }

    /// nextpnr's name for a port.
    pub fn port_name(&self, port: Port) -> &str {
        match port {
            Port::Lut(pin) => ["I0", "I1", "I2", "I3"][usize::from(pin)],
            Port::CarryIn => "CIN",
            Port::Clock => "CLK",
            Port::Enable => "CEN",
            Port::Reset => "SR",
            Port::Output => "O",
            Port::Cascade => "LO",
            Port::CarryOut => "COUT",
            Port::Block(_) => self.block_pin(port).map_or("", |pin| &pin.name),
        }
    }

    pub fn controls(&self) -> Option<ControlSet> {
        self.logic()?.controls()
    }

    /// The user has asked for this cell as it is, with `keep` or `BEL`.
    pub fn is_kept(&self) -> bool {
        self.fixed.is_some() || self.attributes.is_set("keep")
    }

    pub fn is_pad_buffer(&self) -> bool {
        self.resource() == Resource::GlobalBuffer && self.attributes.is_set(FOR_PAD_IN)
    }

    pub fn oscillator_mhz(&self) -> Option<f32> {
        let block = self.block()?;
        match (block.resource, block.parameters.text("CLKHF_DIV")) {
            (Resource::SlowOscillator, _) => Some(0.01),
            (Resource::FastOscillator, Some("0b01")) => Some(24.0),
            (Resource::FastOscillator, Some("0b10")) => Some(12.0),
            (Resource::FastOscillator, Some("0b11")) => Some(6.0),
            (Resource::FastOscillator, _) => Some(48.0),
            _ => None,
        }
    }

    pub fn is_clock_port(&self, port: Port) -> bool {
        port == Port::Clock || self.block_pin(port).is_some_and(BlockPin::is_clock)
    }

    pub fn inputs(&self) -> impl Iterator<Item = (Port, NetId)> + '_ {
        let of_logic = self.logic().into_iter().flat_map(|logic| {
            let [i0, i1, i2, i3] = logic.lut.inputs;
            let controls = logic.controls();
            connected([
                (Port::Lut(0), i0),
                (Port::Lut(1), i1),
                (Port::Lut(2), i2),
                (Port::Lut(3), i3),
                (Port::CarryIn, logic.carry_in()),
                (Port::Clock, controls.and_then(|set| set.clock)),
                (Port::Enable, controls.and_then(|set| set.enable)),
                (Port::Reset, controls.and_then(|set| set.reset)),
            ])
        });
        of_logic.chain(self.block_ports(Direction::Input))
    }

    pub fn input_named(&self, name: &str) -> Option<(Port, NetId)> {
        self.inputs().find(|&(port, _)| self.port_name(port) == name)
    }

    pub fn clock_inputs(&self) -> impl Iterator<Item = (Port, NetId)> + '_ {
        let of_logic = self.controls().and_then(|set| Some((Port::Clock, set.clock?)));
        let of_block =
            self.block_ports(Direction::Input).filter(|&(port, _)| self.is_clock_port(port));
        of_logic.into_iter().chain(of_block)
    }

    pub fn outputs(&self) -> impl Iterator<Item = (Port, NetId)> + '_ {
        let of_logic = self.logic().into_iter().flat_map(|logic| {
            connected([
                (Port::Output, logic.output),
                (Port::Cascade, logic.cascade),
                (Port::CarryOut, logic.carry_out()),
            ])
        });
        of_logic.chain(self.block_ports(Direction::Output))
    }

    /// Moves a connected input to another net.
    pub fn reconnect(&mut self, port: Port, net: NetId) {
        match (&mut self.kind, port) {
            (CellKind::Block(block), Port::Block(index)) => {
                block.pins[usize::from(index)].net = net
            }
            (CellKind::Logic(logic), Port::Lut(pin)) => {
                logic.lut.inputs[usize::from(pin)] = Some(net)
            }
            (CellKind::Logic(LogicCell { flip_flop: Some(FlipFlop { controls, .. }), .. }), _) => {
                match port {
                    Port::Clock => controls.clock = Some(net),
                    Port::Enable => controls.enable = Some(net),
                    Port::Reset => controls.reset = Some(net),
                    _ => unreachable!("{port:?} is not routed through the fabric"),
                }
            }
            _ => unreachable!("the cell has no input {port:?}"),
        }
    }

    fn block_ports(&self, direction: Direction) -> impl Iterator<Item = (Port, NetId)> + '_ {
        let pins = self.block().into_iter().flat_map(|block| block.pins.iter().enumerate());
        pins.filter(move |(_, pin)| pin.direction == direction)
            .map(|(index, pin)| (Port::Block(index as u16), pin.net))
    }
}

fn connected<const N: usize>(
    ports: [(Port, Option<NetId>); N],
) -> impl Iterator<Item = (Port, NetId)> {
    ports.into_iter().filter_map(|(port, net)| Some((port, net?)))
}
