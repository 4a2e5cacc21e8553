//! What happens to a signal inside each kind of cell.

use itertools::Itertools;
use smallvec::SmallVec;

use super::dsp::Dsp;
use super::wires::WireClass;
use crate::design::{
    Block, Cell, CellId, CellKind, Design, LogicCell, NetId, PinType, Port, Wiring,
};
use crate::device::{Delays, Picoseconds, Resource};

/// nextpnr's set-up time, for the inputs that IceStorm has no figure for.
const SETUP: Picoseconds = 100.0;
/// What icetime adds to the time from any clock to an output.
const LAUNCH_MARGIN: Picoseconds = 100.0;

/// Where the wires end and the arcs start. The delays are icetime's in both.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DelayModel {
    /// At the local track, as the table of wire delays has it.
    Estimated,
    /// At the pin.
    Routed,
}

/// The clock pin of a register, its net, and the edge that the register takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Trigger {
    pub port: Port,
    pub net: NetId,
    pub falling: bool,
}

/// Where a signal goes from an input.
#[derive(Clone, Copy, Debug)]
pub enum ArcTarget {
    /// An output, and its net.
    Net(Port, NetId),
    Register(Trigger),
    /// Out of the chip, by the cell's own pin.
    Pin,
}

/// A path that lies wholly inside a cell. An end without a register is the cell's pin.
#[derive(Clone, Copy, Debug)]
pub struct InnerPath {
    pub from: Option<Trigger>,
    pub to: Option<Trigger>,
    pub delay: Picoseconds,
    /// The part of that which is a set-up time.
    pub setup: Picoseconds,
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
        (Port::CarryIn, _) => 0.0,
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
    model: DelayModel,
}

type Arcs = SmallVec<[TimingArc; 4]>;

impl<'a> CellTiming<'a> {
    pub fn new(design: &'a Design, wiring: &'a Wiring, cell: &'a Cell, model: DelayModel) -> Self {
        Self { design, wiring, cell, delays: design.device.delays(), model }
    }

    /// `None` if the clock is open or constant.
    fn trigger(&self, (clock, falling): (&str, bool)) -> Option<Trigger> {
        let (port, net) = self.cell.clock_inputs().find(|it| self.cell.port_name(it.0) == clock)?;
        (!self.design.is_constant(self.wiring, net)).then_some(Trigger { port, net, falling })
    }

    fn flip_flop_trigger(&self, logic: &LogicCell) -> Option<Trigger> {
        let controls = logic.controls()?;
        let net = controls.clock.filter(|&net| !self.design.is_constant(self.wiring, net))?;
        Some(Trigger { port: Port::Clock, net, falling: controls.falling_edge })
    }

    fn block_trigger(&self, block: &Block, port: &str) -> Option<Trigger> {
        self.trigger(block_edge(block, port)?)
    }

    /// The clock edge that starts a path at an output, and the time that the signal takes to get
    /// there.
    pub fn launch(&self, port: Port) -> Option<(Trigger, Picoseconds)> {
        let delays = self.delays;
        let Some(block) = self.cell.block() else {
            let logic = self.cell.logic().filter(|_| port == Port::Output)?;
            return Some((self.flip_flop_trigger(logic)?, delays.clock_to_output + LAUNCH_MARGIN));
        };
        let name = &self.cell.block_pin(port)?.name;
        let delay = match block.resource {
            Resource::Ram => delays.ram_clock_to_output,
            Resource::Spram => delays.spram_clock_to_output,
            Resource::Dsp => Dsp { block, delays }.clock_to(name)?,
            Resource::LedPwm => delays.routed.ledda_clock_to_output,
            _ => delays.io_clock_to_output,
        };
        Some((self.block_trigger(block, name)?, delay + LAUNCH_MARGIN))
    }

    /// The pad whose pin an output follows with no register between, and the time that this takes.
    pub fn pin_behind(&self, net: NetId) -> Option<(CellId, Picoseconds)> {
        self.cell.block()?;
        let (id, port) = self.design.maker_of(self.wiring, net)?;
        let pad = self.design.cells[id].block().filter(|block| block.resource == Resource::Io)?;
        let to_fabric = self.delays.pads.input_buffer + self.delays.pads.to_fabric;
        match port {
            Block::BUFFER_OUTPUT => Some((id, to_fabric + self.delays.routed.buffer_from_pad)),
            "D_IN_0" if !PinType::of(pad).registers_input() => Some((id, to_fabric)),
            _ => None,
        }
    }

    pub fn inner_paths(&self) -> Vec<InnerPath> {
        match self.cell.block() {
            Some(dsp) if dsp.resource == Resource::Dsp => {
                self.within_dsp(dsp).into_iter().collect()
            }
            Some(pad) if pad.resource == Resource::Io => self.within_pad(pad),
            _ => Vec::new(),
        }
    }

    fn within_dsp(&self, block: &Block) -> Option<InnerPath> {
        let register = Some(self.block_trigger(block, "CLK")?);
        let delay = Dsp { block, delays: self.delays }.inner_period()?;
        Some(InnerPath { from: register, to: register, delay, setup: 0.0 })
    }

    fn within_pad(&self, pad: &Block) -> Vec<InnerPath> {
        let pads = &self.delays.pads;
        let is_read =
            |port: &&str| pad.net(port).is_some_and(|it| !self.wiring.sinks(it).is_empty());
        let inputs = ["D_IN_0", "D_IN_1"].into_iter().filter(is_read);
        let inward = inputs.filter_map(|port| self.block_trigger(pad, port)).map(|to| InnerPath {
            from: None,
            to: Some(to),
            delay: pads.input_buffer + pads.input_setup,
            setup: pads.input_setup,
        });
        let outputs = ["D_OUT_0", "OUTPUT_ENABLE", "D_OUT_1"].into_iter();
        let outputs = outputs.filter_map(|port| self.block_trigger(pad, port)).dedup();
        let delay = pads.clock_to_buffer + pads.output_buffer;
        let outward =
            outputs.map(|from| InnerPath { from: Some(from), to: None, delay, setup: 0.0 });
        inward.chain(outward).collect()
    }

    pub fn arcs(&self, port: Port) -> Arcs {
        let mut arcs = match (&self.cell.kind, self.cell.block_pin(port)) {
            (CellKind::Logic(logic), _) => self.through_logic(logic, port),
            (CellKind::Block(block), Some(pin)) if !pin.is_clock() => {
                self.through_block(block, &pin.name)
            }
            _ => Arcs::new(),
        };
        if self.model == DelayModel::Estimated {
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
        let is_asynchronous = logic.flip_flop.is_some_and(|it| it.asynchronous);
        let register = self.flip_flop_trigger(logic).map(ArcTarget::Register);
        let onto = |port, net: Option<NetId>| net.map(|net| ArcTarget::Net(port, net));
        let carry = onto(Port::CarryOut, logic.carry_out());
        let mut arcs = Arcs::new();
        match port {
            Port::Lut(pin) => {
                let pin = usize::from(pin);
                // An input that only the carry reads would close false loops.
                if logic.lut.depends_on(pin) {
                    let output = logic.output.filter(|_| logic.flip_flop.is_none());
                    arcs.extend(arc(onto(Port::Output, output), delays.lut_to_output[pin]));
                    arcs.extend(arc(
                        onto(Port::Cascade, logic.cascade),
                        delays.lut_to_cascade[pin],
                    ));
                    arcs.extend(arc(register, routed.lut_setup[pin]));
                }
                if pin == 1 || pin == 2 {
                    arcs.extend(arc(carry, delays.lut_to_carry[pin]));
                }
            }
            Port::CarryIn => arcs.extend(arc(carry, delays.carry)),
            Port::Enable => arcs.extend(arc(register, routed.enable_setup)),
            Port::Reset if is_asynchronous => arcs.extend(arc(register, routed.reset_recovery)),
            Port::Reset => arcs.extend(arc(register, routed.reset_setup)),
            _ => {}
        }
        arcs
    }

    fn through_block(&self, block: &Block, port: &str) -> Arcs {
        let delays = self.delays;
        let register = self.block_trigger(block, port).map(ArcTarget::Register);
        let mut arcs = Arcs::new();
        match block.resource {
            Resource::GlobalBuffer => {
                let delay = delays.routed.buffer_from_fabric;
                let onward = |(output, net)| TimingArc { to: ArcTarget::Net(output, net), delay };
                arcs.extend(self.cell.outputs().map(onward));
            }
            Resource::Dsp => {
                let dsp = Dsp { block, delays };
                for (output, net) in self.cell.outputs() {
                    if let Some(delay) = dsp.through(port, self.cell.port_name(output)) {
                        arcs.push(TimingArc { to: ArcTarget::Net(output, net), delay });
                    }
                }
                if let Some(delay) = dsp.before_register(port) {
                    arcs.extend(arc(register, delay.max(self.block_setup(block, port))));
                }
            }
            Resource::Io if register.is_none() => arcs = self.through_pad(block, port),
            _ => arcs.extend(arc(register, self.block_setup(block, port))),
        }
        arcs
    }

    /// For the ports that have no register of their own.
    fn through_pad(&self, pad: &Block, port: &str) -> Arcs {
        let pads = &self.delays.pads;
        let pin_type = PinType::of(pad);
        let to_pin = |delay| TimingArc { to: ArcTarget::Pin, delay: delay + pads.output_buffer };
        let mut arcs = Arcs::new();
        match port {
            // One enable serves the registers of both directions, each on its own clock.
            "CLOCK_ENABLE" => {
                let falling = pad.parameters.is_set("NEG_TRIGGER");
                let clocks = ["OUTPUT_CLK", "INPUT_CLK"].into_iter();
                let triggers = clocks.filter_map(|clock| self.trigger((clock, falling)));
                for trigger in triggers.dedup_by(|a, b| a.net == b.net) {
                    arcs.extend(arc(
                        Some(ArcTarget::Register(trigger)),
                        self.block_setup(pad, port),
                    ));
                }
            }
            "D_OUT_0" if pin_type.passes_data() => arcs.push(to_pin(pads.from_fabric)),
            "OUTPUT_ENABLE" if pin_type.has_enable() && !pin_type.registers_enable() => {
                arcs.push(to_pin(pads.enable_from_fabric));
            }
            "LATCH_INPUT_VALUE" if pin_type.latches_input() => {
                let mut outputs = self.cell.outputs();
                let read = outputs.find(|&(output, _)| self.cell.port_name(output) == "D_IN_0");
                let to = read.map(|(output, net)| ArcTarget::Net(output, net));
                arcs.extend(arc(to, pads.latch_to_fabric));
            }
            _ => {}
        }
        arcs
    }

    /// IceStorm has no figures for the I2C and SPI blocks.
    fn block_setup(&self, block: &Block, port: &str) -> Picoseconds {
        let setups = self.delays.routed.block_setups.get(block.resource.site_name());
        let Some(setups) = setups else { return SETUP };
        let bus = port.split('_').next().unwrap_or(port);
        *setups.get(bus).or_else(|| setups.get(&port.replace('_', ""))).unwrap_or(&SETUP)
    }
}

fn arc(to: Option<ArcTarget>, delay: Picoseconds) -> Option<TimingArc> {
    Some(TimingArc { to: to?, delay })
}

/// The clock pin of the register at a block's port, and whether it takes the falling edge.
fn block_edge(block: &Block, port: &str) -> Option<(&'static str, bool)> {
    let edge = |clock, inverter: &str| Some((clock, block.parameters.is_set(inverter)));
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
            let opposite = |(clock, falling): (&'static str, bool)| (clock, !falling);
            match port {
                "D_IN_0" => input.filter(|_| pin_type.registers_input()),
                "D_IN_1" => input.map(opposite),
                "D_OUT_0" => output.filter(|_| pin_type.registers_data()),
                "D_OUT_1" => output.filter(|_| pin_type.drives_both_edges()).map(opposite),
                "OUTPUT_ENABLE" => output.filter(|_| pin_type.registers_enable()),
                _ => None,
            }
        }
        _ => None,
    }
}
