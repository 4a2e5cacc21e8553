//! What happens to a signal inside each kind of cell.

use itertools::Itertools;
use smallvec::SmallVec;

use super::clock_trees::ClockTrees;
use super::dsp::Dsp;
use super::wires::WireClass;
use crate::design::{Block, Cell, CellKind, Design, LogicCell, NetId, PinType, Port, Wiring};
use crate::device::{Delays, Picoseconds, Resource};
use crate::netlist::Direction;

/// nextpnr's set-up time for every register input that is not a LUT's.
const SETUP: Picoseconds = 100.0;
/// What icetime adds to the time from any clock to an output.
const LAUNCH_MARGIN: Picoseconds = 100.0;

/// Whose way of counting the arcs follow.
#[derive(Clone, Copy)]
pub enum DelayModel<'a> {
    /// nextpnr's, which the placer is tuned to. An arc starts at the local track, and each net that
    /// reaches clock pins is a clock.
    Estimated,
    /// icetime's. An arc starts at the pin, and the nets of one clock tree are one clock.
    Routed(&'a ClockTrees),
}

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

/// One way through a cell.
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
    model: DelayModel<'a>,
}

type Arcs = SmallVec<[TimingArc; 4]>;

impl<'a> CellTiming<'a> {
    pub fn new(
        design: &'a Design,
        wiring: &'a Wiring,
        cell: &'a Cell,
        model: DelayModel<'a>,
    ) -> Self {
        Self { design, wiring, cell, delays: design.device.delays(), model }
    }

    fn is_routed(&self) -> bool {
        matches!(self.model, DelayModel::Routed(_))
    }

    /// The edge by the net that names its clock, unless that never ticks.
    fn ticking(&self, edge: Option<ClockEdge>) -> Option<ClockEdge> {
        let edge = edge.filter(|edge| !self.design.is_constant(self.wiring, edge.clock))?;
        match self.model {
            DelayModel::Estimated => Some(edge),
            DelayModel::Routed(trees) => {
                Some(ClockEdge { clock: trees.clock_of(edge.clock), ..edge })
            }
        }
    }

    /// The clock edge that starts a path at an output, and the time that the signal takes to get
    /// there.
    pub fn launch(&self, port: Port) -> Option<(ClockEdge, Picoseconds)> {
        let delays = self.delays;
        let margin = if self.is_routed() { LAUNCH_MARGIN } else { 0.0 };
        let Some(block) = self.cell.block() else {
            let edge = flip_flop_edge(self.cell.logic()?).filter(|_| port == Port::Output);
            return Some((self.ticking(edge)?, delays.clock_to_output + margin));
        };
        let name = &self.cell.block_pin(port)?.name;
        let delay = match block.resource {
            Resource::Ram => delays.ram_clock_to_output,
            Resource::Spram => delays.spram_clock_to_output,
            Resource::Dsp => Dsp { block, delays }.clock_to(name)?,
            Resource::LedPwm => delays.routed.ledda_clock_to_output,
            _ => delays.io_clock_to_output,
        };
        Some((self.ticking(block_edge(block, name))?, delay + margin))
    }

    /// The clock edge and the delay of the longest path that lies wholly inside the cell.
    pub fn inner_path(&self) -> Option<(ClockEdge, Picoseconds)> {
        let block = self.cell.block().filter(|block| block.resource == Resource::Dsp)?;
        let edge = self.ticking(block_edge(block, "CLK"))?;
        Some((edge, Dsp { block, delays: self.delays }.inner_period()?))
    }

    pub fn arcs(&self, port: Port) -> Arcs {
        let mut arcs = match (&self.cell.kind, self.cell.block_pin(port)) {
            (CellKind::Logic(logic), _) => self.through_logic(logic, port),
            (CellKind::Block(block), Some(pin)) if !pin.is_clock() => {
                self.through_block(block, &pin.name)
            }
            _ => Arcs::new(),
        };
        if !self.is_routed() {
            let entry = entry_delay(self.cell, port, self.delays);
            for arc in &mut arcs {
                arc.delay += entry;
            }
        }
        arcs
    }

    fn through_logic(&self, logic: &LogicCell, port: Port) -> Arcs {
        let delays = self.delays;
        let routed = &delays.routed;
        let (lut_setup, enable_setup, reset_setup) = match self.model {
            DelayModel::Estimated => (delays.lut_setup, SETUP, SETUP),
            DelayModel::Routed(_) => (routed.lut_setup, routed.enable_setup, routed.reset_setup),
        };
        let register = self.ticking(flip_flop_edge(logic)).map(ArcTarget::Register);
        let carry = logic.carry_out().map(ArcTarget::Net);
        let mut arcs = Arcs::new();
        match port {
            Port::Lut(pin) => {
                let pin = usize::from(pin);
                // An input that only the carry reads would close false loops.
                if logic.lut.depends_on(pin) {
                    let output = logic.output.filter(|_| logic.flip_flop.is_none());
                    arcs.extend(arc(output.map(ArcTarget::Net), delays.lut_to_output[pin]));
                    arcs.extend(arc(logic.cascade.map(ArcTarget::Net), delays.lut_to_cascade[pin]));
                    arcs.extend(arc(register, lut_setup[pin]));
                }
                if pin == 1 || pin == 2 {
                    arcs.extend(arc(carry, delays.lut_to_carry[pin]));
                }
            }
            Port::CarryIn => arcs.extend(arc(carry, delays.carry)),
            Port::Enable => arcs.extend(arc(register, enable_setup)),
            Port::Reset => arcs.extend(arc(register, reset_setup)),
            _ => {}
        }
        arcs
    }

    fn through_block(&self, block: &Block, port: &str) -> Arcs {
        let delays = self.delays;
        let outputs = block.pins.iter().filter(|pin| pin.direction == Direction::Output);
        let register = self.ticking(block_edge(block, port)).map(ArcTarget::Register);
        let mut arcs = Arcs::new();
        match block.resource {
            Resource::GlobalBuffer => {
                let delay = if self.is_routed() {
                    delays.routed.buffer_from_fabric
                } else {
                    delays.global_buffer
                };
                arcs.extend(outputs.map(|pin| TimingArc { to: ArcTarget::Net(pin.net), delay }));
            }
            Resource::Dsp => {
                let dsp = Dsp { block, delays };
                for output in outputs {
                    if let Some(delay) = dsp.through(port, &output.name) {
                        arcs.push(TimingArc { to: ArcTarget::Net(output.net), delay });
                    }
                }
                if let Some(delay) = dsp.before_register(port) {
                    arcs.extend(arc(register, delay.max(self.block_setup(block, port))));
                }
            }
            // One enable serves the registers of both directions, each on its own clock.
            Resource::Io if port == "CLOCK_ENABLE" => {
                let falling = block.parameters.is_set("NEG_TRIGGER");
                let clocks =
                    ["OUTPUT_CLK", "INPUT_CLK"].into_iter().filter_map(|clock| block.net(clock));
                for clock in clocks.dedup() {
                    let register = self.ticking(Some(ClockEdge { clock, falling }));
                    arcs.extend(arc(
                        register.map(ArcTarget::Register),
                        self.block_setup(block, port),
                    ));
                }
            }
            _ => arcs.extend(arc(register, self.block_setup(block, port))),
        }
        arcs
    }

    /// IceStorm has no figures for the I2C and SPI blocks.
    fn block_setup(&self, block: &Block, port: &str) -> Picoseconds {
        let setups = self.delays.routed.block_setups.get(block.resource.site_name());
        let Some(setups) = setups.filter(|_| self.is_routed()) else { return SETUP };
        let bus = port.split('_').next().unwrap_or(port);
        *setups.get(bus).or_else(|| setups.get(&port.replace('_', ""))).unwrap_or(&SETUP)
    }
}

fn arc(to: Option<ArcTarget>, delay: Picoseconds) -> Option<TimingArc> {
    Some(TimingArc { to: to?, delay })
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
        Resource::LedPwm => edge("LEDDCLK", ""),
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
                _ => None,
            }
        }
        _ => None,
    }
}
