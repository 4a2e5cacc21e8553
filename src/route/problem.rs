//! What the router is given: for each net a source wire, and sinks with the wires that would do.

use std::ops::Range;

use rustc_hash::FxHashMap;
use typed_index_collections::TiVec;

use crate::base::csr::Csr;
use crate::base::error::{Error, Result};
use crate::base::ids::id;
use crate::design::{Design, DspLink, LogicCell, NetId, Pin, Placement, Port, Wiring};
use crate::device::fabric::{Fabric, LocalWire, Segment, WireId};
use crate::device::{Delays, Picoseconds, Tile};

id!(SinkId: u32);

pub struct Problem {
    pub fabric: &'static Fabric,
    pub delays: &'static Delays,
    pub wiring: Wiring,
    pub nets: Vec<Net>,
    /// Net by net. Cells that share a wire, as the flip-flops of a tile do, are one sink.
    pub sinks: TiVec<SinkId, Sink>,
    /// The sink of each input, by its cell.
    sinks_of_cells: Csr<(Port, SinkId)>,
}

pub struct Net {
    pub id: NetId,
    pub source: WireId,
    sinks: Range<usize>,
}

pub struct Sink {
    pub net: NetId,
    pub pin: Pin,
    pub tile: Tile,
    /// The wires that it may end on: for a LUT by their physical pin, and otherwise just the first.
    pub targets: [Option<LocalWire>; 4],
    /// The time through the cell from each of them.
    pub pin_delays: [Picoseconds; 4],
    /// Its net is a global network, a carry or a cascade, and needs no spans.
    pub is_dedicated: bool,
}

impl Net {
    pub fn sinks(&self) -> impl Iterator<Item = SinkId> + use<> {
        self.sinks.clone().map(SinkId::from)
    }
}

impl Sink {
    /// Each physical pin that it may take, with its wire.
    #[inline]
    pub fn choices(&self) -> impl Iterator<Item = (u8, LocalWire)> + use<> {
        (0..).zip(self.targets).filter_map(|(pin, target)| Some((pin, target?)))
    }

    pub fn is_lut_input(&self) -> bool {
        matches!(self.pin.port, Port::Lut(_))
    }

    /// What a physical pin takes beyond the pin that the design has.
    pub fn pin_change(&self, physical: u8) -> Picoseconds {
        let Port::Lut(logical) = self.pin.port else { return 0.0 };
        self.pin_delays[usize::from(physical)] - self.pin_delays[usize::from(logical)]
    }
}

impl Problem {
    pub fn new(design: &Design, placement: &Placement) -> Result<Self> {
        let wiring = Wiring::of(design);
        let fabric = design.device.fabric();
        let mut builder = Builder {
            design,
            placement,
            wiring: &wiring,
            fabric,
            nets: Vec::new(),
            sinks: TiVec::new(),
            sinks_of_cells: Vec::new(),
            shared: FxHashMap::default(),
        };
        for net in design.nets.keys().filter(|&net| !wiring.sinks(net).is_empty()) {
            builder.add_net(net)?;
        }
        let Builder { nets, sinks, sinks_of_cells, .. } = builder;
        let sinks_of_cells = Csr::group(design.cells.len(), &sinks_of_cells);
        Ok(Self { fabric, delays: design.device.delays(), wiring, nets, sinks, sinks_of_cells })
    }

    /// `None` for an input that needs no routing.
    pub fn sink_of(&self, pin: Pin) -> Option<SinkId> {
        let inputs = &self.sinks_of_cells[pin.cell.index()];
        inputs.iter().find(|(port, _)| *port == pin.port).map(|&(_, sink)| sink)
    }
}

struct Builder<'a> {
    design: &'a Design,
    placement: &'a Placement,
    wiring: &'a Wiring,
    fabric: &'static Fabric,
    nets: Vec<Net>,
    sinks: TiVec<SinkId, Sink>,
    sinks_of_cells: Vec<(usize, (Port, SinkId))>,
    /// The sink on each wire that is no LUT's input.
    shared: FxHashMap<WireId, SinkId>,
}

impl Builder<'_> {
    fn add_net(&mut self, net: NetId) -> Result<()> {
        let Some(driver) = self.wiring.driver(net) else { return Ok(()) };
        // Neighbouring DSPs are joined without a switch.
        if DspLink::ALL.iter().any(|link| self.port_name(driver) == link.output) {
            return Ok(());
        }
        let source = self.wire_of(self.segment(driver)?);
        let is_dedicated =
            self.wiring.is_global(net) || matches!(driver.port, Port::CarryOut | Port::Cascade);
        let first = self.sinks.len();
        for &pin in self.wiring.sinks(net) {
            let sink = match (pin.port, self.design.cells[pin.cell].logic()) {
                (Port::Lut(logical), Some(logic)) => {
                    let sink = self.lut_sink(net, pin, logical, logic, is_dedicated)?;
                    self.sinks.push_and_get_key(sink)
                }
                _ => self.fixed_sink(net, pin, is_dedicated)?,
            };
            self.sinks_of_cells.push((pin.cell.index(), (pin.port, sink)));
        }
        self.nets.push(Net { id: net, source, sinks: first..self.sinks.len() });
        Ok(())
    }

    fn port_name(&self, pin: Pin) -> &str {
        self.design.cells[pin.cell].port_name(pin.port)
    }

    fn segment(&self, pin: Pin) -> Result<Segment> {
        let site = self.placement[pin.cell];
        self.fabric.port(site, self.port_name(pin)).ok_or_else(|| {
            let name = &self.design.cells[pin.cell].name;
            Error::netlist(format!(
                "port `{}` of `{name}` has no wire at {site}",
                self.port_name(pin)
            ))
            .help("leave the port open")
        })
    }

    fn wire_of(&self, segment: Segment) -> WireId {
        self.fabric.tile(segment.tile).wire(segment.local).expect("a segment has a wire")
    }

    fn lut_sink(
        &self,
        net: NetId,
        pin: Pin,
        logical: u8,
        logic: &LogicCell,
        is_dedicated: bool,
    ) -> Result<Sink> {
        let mut targets = [None; 4];
        for physical in (0..4).filter(|&physical| self.may_take(logic, logical, physical)) {
            let segment = self.segment(Pin { port: Port::Lut(physical), ..pin })?;
            targets[usize::from(physical)] = Some(segment.local);
        }
        let delays = self.design.device.delays();
        let pin_delays = match logic {
            LogicCell { flip_flop: Some(_), .. } => delays.routed.lut_setup,
            LogicCell { cascade: Some(_), .. } => delays.lut_to_cascade,
            _ => delays.lut_to_output,
        };
        let is_operand = logic.carry_out().is_some() && matches!(logical, 1 | 2);
        let pin_delays = if is_operand { delays.lut_to_carry } else { pin_delays };
        Ok(Sink {
            net,
            pin,
            tile: self.placement[pin.cell].tile,
            targets,
            pin_delays,
            is_dedicated,
        })
    }

    /// The carry logic adds `in_1` and `in_2`, a cascade enters at `in_2`, and a carry at `in_3`.
    fn may_take(&self, logic: &LogicCell, logical: u8, physical: u8) -> bool {
        let only_pin = |net: Option<NetId>| match self.wiring.driver(net?)?.port {
            Port::Cascade => Some(2),
            Port::CarryOut => Some(3),
            _ => None,
        };
        if let Some(only) = only_pin(logic.lut.inputs[usize::from(logical)]) {
            return physical == only;
        }
        let is_operand = |pin| matches!(pin, 1 | 2);
        let suits_carry =
            logic.carry_out().is_none() || is_operand(logical) == is_operand(physical);
        suits_carry && logic.lut.inputs.iter().all(|&other| only_pin(other) != Some(physical))
    }

    fn fixed_sink(&mut self, net: NetId, pin: Pin, is_dedicated: bool) -> Result<SinkId> {
        let segment = self.segment(pin)?;
        let wire = self.wire_of(segment);
        if let Some(&known) = self.shared.get(&wire) {
            return if self.sinks[known].net == net {
                Ok(known)
            } else {
                Err(self.clash(known, net, pin))
            };
        }
        let targets = [Some(segment.local), None, None, None];
        let sink =
            Sink { net, pin, tile: segment.tile, targets, pin_delays: [0.0; 4], is_dedicated };
        let sink = self.sinks.push_and_get_key(sink);
        self.shared.insert(wire, sink);
        Ok(sink)
    }

    /// The placer keeps the tiles' own controls apart, which leaves the latch of a side of the die.
    fn clash(&self, known: SinkId, net: NetId, pin: Pin) -> Error {
        let other = &self.sinks[known];
        let describe = |pin: Pin| {
            format!("`{}` of `{}`", self.port_name(pin), self.design.port_name(pin.cell))
        };
        let [first, second] = [other.net, net].map(|net| self.design.user_name(net));
        Error::constraint(format!(
            "{} and {} are one wire on the chip",
            describe(other.pin),
            describe(pin)
        ))
        .note(format!("One is given `{first}`, and the other `{second}`."))
        .help("give both the same signal, or pins on different sides of the die")
    }
}
