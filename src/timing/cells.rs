//! What happens to a signal inside each kind of cell.

use smallvec::SmallVec;

use super::dsp::Dsp;
use super::wires::WireClass;
use crate::design::{Block, Cell, CellKind, Design, LogicCell, NetId, PinType, Port, Wiring};
use crate::device::{Delays, Picoseconds, Resource};
use crate::netlist::Direction;

/// nextpnr's set-up time for every register input that is not a LUT's.
const SETUP: Picoseconds = 100.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ClockEdge {
    pub clock: NetId,
    pub falling: bool,
}

/// Where a signal goes from an input.
#[derive(Clone, Copy, Debug)]
pub enum ArcTarget {
    Net(NetId),
    Register(ClockEdge),
}

/// One way through a cell, from the local track on.
#[derive(Clone, Copy, Debug)]
pub struct TimingArc {
    pub to: ArcTarget,
    pub delay: Picoseconds,
}

/// The kind of track that an input is fed from.
pub fn wire_class_into(cell: &Cell, port: Port) -> WireClass {
    match (port, cell.block_pin(port).map(|pin| pin.name.as_str())) {
        (Port::Enable | Port::Reset, _) => WireClass::Control,
        (_, Some("RCLKE" | "WCLKE" | "RE" | "WE" | "CLOCK_ENABLE")) => WireClass::Control,
        (_, Some("ACCUMCI" | "SIGNEXTIN")) => WireClass::Direct,
        _ => WireClass::Data,
    }
}

/// The delay from a local track to an input.
pub fn entry_delay(cell: &Cell, port: Port, delays: &Delays) -> Picoseconds {
    match (port, cell.block_pin(port).map(|pin| pin.name.as_str())) {
        (Port::CarryIn, _) | (_, Some(Block::BUFFER_INPUT)) => 0.0,
        (Port::Enable, _) | (_, Some("RCLKE" | "WCLKE" | "CLOCK_ENABLE")) => delays.enable_mux,
        (Port::Reset, _) | (_, Some("RE" | "WE")) => delays.reset_mux,
        _ => delays.input_mux,
    }
}

/// The timing arcs of one cell. A register whose clock is constant starts and ends no path.
pub struct CellTiming<'a> {
    design: &'a Design,
    wiring: &'a Wiring,
    cell: &'a Cell,
    delays: &'a Delays,
}

impl<'a> CellTiming<'a> {
    pub fn new(design: &'a Design, wiring: &'a Wiring, cell: &'a Cell) -> Self {
        Self { design, wiring, cell, delays: design.device.delays() }
    }

    fn ticks(&self, edge: &ClockEdge) -> bool {
        !self.design.is_constant(self.wiring, edge.clock)
    }

    /// The clock edge that starts a path at an output, and the time that the signal takes to get
    /// there.
    pub fn launch(&self, port: Port) -> Option<(ClockEdge, Picoseconds)> {
        let delays = self.delays;
        let Some(block) = self.cell.block() else {
            let edge = flip_flop_edge(self.cell.logic()?).filter(|_| port == Port::Output)?;
            return self.ticks(&edge).then_some((edge, delays.clock_to_output));
        };
        let name = &self.cell.block_pin(port)?.name;
        let delay = match block.resource {
            Resource::Ram => delays.ram_clock_to_output,
            Resource::Spram => delays.spram_clock_to_output,
            Resource::Dsp => Dsp { block, delays }.clock_to(name)?,
            _ => delays.io_clock_to_output,
        };
        Some((block_edge(block, name).filter(|edge| self.ticks(edge))?, delay))
    }

    /// The clock edge and the delay of the longest path that lies wholly inside the cell.
    pub fn inner_path(&self) -> Option<(ClockEdge, Picoseconds)> {
        let block = self.cell.block().filter(|block| block.resource == Resource::Dsp)?;
        let edge = block_edge(block, "CLK").filter(|edge| self.ticks(edge))?;
        Some((edge, Dsp { block, delays: self.delays }.inner_period()?))
    }

    pub fn arcs(&self, port: Port) -> SmallVec<[TimingArc; 4]> {
        let Self { cell, delays, .. } = *self;
        let entry = entry_delay(cell, port, delays);
        let mut arcs = SmallVec::new();
        let mut add = |to: Option<ArcTarget>, delay: Picoseconds| match to {
            Some(ArcTarget::Register(edge)) if !self.ticks(&edge) => {}
            Some(to) => arcs.push(TimingArc { to, delay: entry + delay }),
            None => {}
        };
        match &cell.kind {
            CellKind::Logic(logic) => through_logic(logic, port, delays, &mut add),
            CellKind::Block(block) => {
                if let Some(pin) = cell.block_pin(port).filter(|pin| !pin.is_clock()) {
                    through_block(block, &pin.name, delays, &mut add);
                }
            }
        }
        arcs
    }
}

fn through_logic(
    logic: &LogicCell,
    port: Port,
    delays: &Delays,
    add: &mut impl FnMut(Option<ArcTarget>, Picoseconds),
) {
    let register = flip_flop_edge(logic).map(ArcTarget::Register);
    match port {
        Port::Lut(pin) => {
            let pin = usize::from(pin);
            // An input that only the carry reads would close false loops.
            if logic.lut.depends_on(pin) {
                let output = logic.output.filter(|_| logic.flip_flop.is_none());
                add(output.map(ArcTarget::Net), delays.lut_to_output[pin]);
                add(logic.cascade.map(ArcTarget::Net), delays.lut_to_cascade[pin]);
                add(register, delays.lut_setup[pin]);
            }
            if pin == 1 || pin == 2 {
                add(logic.carry_out().map(ArcTarget::Net), delays.lut_to_carry[pin]);
            }
        }
        Port::CarryIn => add(logic.carry_out().map(ArcTarget::Net), delays.carry),
        Port::Enable | Port::Reset => add(register, SETUP),
        _ => {}
    }
}

fn through_block(
    block: &Block,
    port: &str,
    delays: &Delays,
    add: &mut impl FnMut(Option<ArcTarget>, Picoseconds),
) {
    let outputs = block.pins.iter().filter(|pin| pin.direction == Direction::Output);
    let register = block_edge(block, port).map(ArcTarget::Register);
    match block.resource {
        Resource::GlobalBuffer => {
            outputs.for_each(|pin| add(Some(ArcTarget::Net(pin.net)), delays.global_buffer));
        }
        Resource::Dsp => {
            let dsp = Dsp { block, delays };
            for output in outputs {
                if let Some(delay) = dsp.through(port, &output.name) {
                    add(Some(ArcTarget::Net(output.net)), delay);
                }
            }
            if let Some(delay) = dsp.before_register(port) {
                add(register, delay.max(SETUP));
            }
        }
        _ => add(register, SETUP),
    }
}

fn flip_flop_edge(logic: &LogicCell) -> Option<ClockEdge> {
    let controls = logic.controls()?;
    Some(ClockEdge { clock: controls.clock?, falling: controls.falling_edge })
}

/// The clock edge on which a block's port is registered.
fn block_edge(block: &Block, port: &str) -> Option<ClockEdge> {
    let edge = |clock: &str, inverter: &str| {
        Some(ClockEdge { clock: block.net(clock)?, falling: block.parameters.is_set(inverter) })
    };
    match block.resource {
        Resource::Ram if port.starts_with('R') => edge("RCLK", "NEG_CLK_R"),
        Resource::Ram => edge("WCLK", "NEG_CLK_W"),
        Resource::Dsp => edge("CLK", "NEG_TRIGGER"),
        Resource::Spram => edge("CLOCK", ""),
        Resource::I2c | Resource::Spi if port.starts_with("SB") => edge("SBCLKI", ""),
        Resource::Io => {
            let pin_type = PinType::of(block);
            let input = edge("INPUT_CLK", "NEG_TRIGGER");
            let output = edge("OUTPUT_CLK", "NEG_TRIGGER");
            let opposite = |edge: ClockEdge| ClockEdge { falling: !edge.falling, ..edge };
            match port {
                "D_IN_0" => input.filter(|_| pin_type.registers_input()),
                "D_IN_1" => input.map(opposite),
                "D_OUT_0" => output.filter(|_| pin_type.registers_data()),
                "D_OUT_1" => output.map(opposite),
                "OUTPUT_ENABLE" => output.filter(|_| pin_type.registers_enable()),
                "CLOCK_ENABLE" => output.or(input),
                _ => None,
            }
        }
        _ => None,
    }
}
