//! The timing arcs of all cells, by the nets that they lead to, and where paths start and end.

use rustc_hash::FxHashMap;
use typed_index_collections::{TiSlice, TiVec};

use super::PerConnection;
use super::cells::{self, ArcTarget, CellTiming, DelayModel, InnerPath, Trigger};
use super::wires::{DelayKey, MAX_PORT_OFFSET, WireClass};
use crate::base::csr::Csr;
use crate::base::ids::id;
use crate::design::{CellId, ClockEdge, Clocks, Design, NetId, Pin, Port, PortDelay, Wiring};
use crate::device::Picoseconds;

id!(ConnectionId: u32);

/// A net's way from its driver to one sink.
#[derive(Clone, Copy, Debug)]
pub struct Connection {
    pub net: NetId,
    pub driver: CellId,
    pub sink: Pin,
    pub delay_key: DelayKey,
}

/// A timing arc as seen from its target.
#[derive(Clone, Copy)]
pub struct FanIn {
    pub net: NetId,
    pub connection: ConnectionId,
    pub delay: Picoseconds,
}

/// A register or a pin, at which paths start or end.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Terminal {
    pub cell: CellId,
    /// A pin has none, unless the user has given its delay.
    pub edge: Option<ClockEdge>,
    pub kind: TerminalKind,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TerminalKind {
    /// With its clock pin, and the net on that.
    Register(Port, NetId),
    /// With the longest and the shortest time outside the chip.
    Pin { max: Option<Picoseconds>, min: Option<Picoseconds> },
}

#[derive(Clone, Copy)]
pub struct Launch {
    pub terminal: Terminal,
    /// The output by which it leaves the terminal.
    pub port: Option<Port>,
    pub delay: Picoseconds,
}

/// The arcs that end at one register, or at one pin.
pub struct Capture {
    pub terminal: Terminal,
    pub port: Port,
    /// Into [`Arcs::capture_arcs`].
    pub arcs: std::ops::Range<usize>,
}

/// A path with no connection on it.
pub struct Direct {
    pub launch: Launch,
    pub capture: Terminal,
    pub setup: Picoseconds,
}

pub struct Arcs {
    /// In the order of their sinks' cells.
    pub connections: PerConnection<Connection>,
    /// These two are by net.
    pub launches: Csr<Launch>,
    pub fan_ins: Csr<FanIn>,
    /// The output by which each net leaves a cell that it has arcs through.
    pub outputs: TiVec<NetId, Port>,
    pub captures: Vec<Capture>,
    pub capture_arcs: Vec<FanIn>,
    pub directs: Vec<Direct>,
    /// Each net comes after its fan-in, but for the loops.
    pub order: Vec<NetId>,
    /// A net of each combinational loop, at which the loop was cut.
    pub loops: Vec<NetId>,
    /// The inputs of blocks that no arc starts at.
    pub dead_ends: Vec<Pin>,
}

impl Connection {
    #[inline]
    pub fn ends(&self, positions: &TiSlice<CellId, [f32; 2]>) -> [[f32; 2]; 2] {
        [positions[self.driver], positions[self.sink.cell]]
    }
}

impl Terminal {
    pub fn is_pin(&self) -> bool {
        matches!(self.kind, TerminalKind::Pin { .. })
    }

    /// The longest and the shortest time outside the chip.
    pub fn outside(&self) -> [Picoseconds; 2] {
        match self.kind {
            TerminalKind::Register(..) => [0.0; 2],
            TerminalKind::Pin { max, min } => [max, min].map(|time| time.unwrap_or(0.0)),
        }
    }
}

/// Makes the terminals of registers and pins.
struct Terminals<'a> {
    design: &'a Design,
    clocks: &'a Clocks,
    /// By the port, and whether they are for its output.
    port_delays: FxHashMap<(&'a str, bool), Vec<&'a PortDelay>>,
}

impl<'a> Terminals<'a> {
    fn new(design: &'a Design, clocks: &'a Clocks) -> Self {
        let mut port_delays: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for delay in &design.timing.port_delays {
            port_delays.entry((delay.port.as_str(), delay.is_output)).or_default().push(delay);
        }
        Self { design, clocks, port_delays }
    }

    fn register(&self, cell: CellId, Trigger { port, net, falling }: Trigger) -> Terminal {
        let edge = ClockEdge { clock: self.clocks.on(net), falling };
        Terminal { cell, edge: Some(edge), kind: TerminalKind::Register(port, net) }
    }

    /// One for each clock edge that the pin has a delay against.
    fn pin(&self, cell: CellId, is_output: bool) -> Vec<Terminal> {
        let delays = self.port_delays.get(&(self.design.port_name(cell), is_output));
        let timed = |&&PortDelay { ref clock, falling, max, min, .. }: &&PortDelay| {
            let edge = ClockEdge { clock: self.clocks.find(clock)?, falling };
            Some(Terminal { cell, edge: Some(edge), kind: TerminalKind::Pin { max, min } })
        };
        let mut terminals: Vec<_> = delays.into_iter().flatten().filter_map(timed).collect();
        let has_max = |it: &Terminal| matches!(it.kind, TerminalKind::Pin { max: Some(_), .. });
        if !terminals.iter().any(has_max) {
            let kind = TerminalKind::Pin { max: Some(0.0), min: Some(0.0) };
            terminals.push(Terminal { cell, edge: None, kind });
        }
        terminals
    }

    fn either(&self, cell: CellId, register: Option<Trigger>, is_output: bool) -> Vec<Terminal> {
        register.map_or_else(|| self.pin(cell, is_output), |it| vec![self.register(cell, it)])
    }
}

struct Collector<'a> {
    terminals: Terminals<'a>,
    arcs: Arcs,
    /// These two have the index of their net.
    launches: Vec<(usize, Launch)>,
    fan_ins: Vec<(usize, FanIn)>,
}

impl Arcs {
    pub fn collect(design: &Design, wiring: &Wiring, clocks: &Clocks, model: DelayModel) -> Self {
        let mut collector = Collector::new(design, clocks);
        for (id, cell) in design.cells.iter_enumerated() {
            let timing = CellTiming::new(design, wiring, cell, model);
            for path in timing.inner_paths() {
                collector.add_inner_path(id, path);
            }
            for (port, net) in cell.outputs() {
                collector.add_launches(Pin { cell: id, port }, net, &timing);
            }
            for (port, net) in cell.inputs().filter(|&(port, _)| !cell.is_clock_port(port)) {
                let Some(driver) = wiring.driver(net) else { continue };
                let sink = Pin { cell: id, port };
                let delay_key = delay_key(design, wiring, net, driver, sink);
                collector
                    .add_arcs(Connection { net, driver: driver.cell, sink, delay_key }, &timing);
            }
        }
        let fan_ins = Csr::group(design.nets.len(), &collector.fan_ins);
        let (order, loops) = topological_order(&fan_ins);
        let launches = Csr::group(design.nets.len(), &collector.launches);
        Self { launches, fan_ins, order, loops, ..collector.arcs }
    }
}

impl<'a> Collector<'a> {
    fn new(design: &'a Design, clocks: &'a Clocks) -> Self {
        let pins = 4 * design.cells.len();
        let arcs = Arcs {
            connections: TiVec::with_capacity(pins),
            launches: Csr::default(),
            fan_ins: Csr::default(),
            outputs: design.per_net(Port::Output),
            captures: Vec::new(),
            capture_arcs: Vec::new(),
            directs: Vec::new(),
            order: Vec::new(),
            loops: Vec::new(),
            dead_ends: Vec::new(),
        };
        let terminals = Terminals::new(design, clocks);
        Self { terminals, arcs, launches: Vec::new(), fan_ins: Vec::with_capacity(pins) }
    }

    fn add_inner_path(&mut self, cell: CellId, InnerPath { from, to, delay, setup }: InnerPath) {
        let starts = self.terminals.either(cell, from, false);
        let ends = self.terminals.either(cell, to, true);
        for (terminal, capture) in itertools::iproduct!(starts, ends) {
            let launch = Launch { terminal, port: None, delay };
            self.arcs.directs.push(Direct { launch, capture, setup });
        }
    }

    fn add_launches(&mut self, output: Pin, net: NetId, timing: &CellTiming) {
        if let Some((trigger, delay)) = timing.launch(output.port) {
            let terminal = self.terminals.register(output.cell, trigger);
            self.launches.push((net.index(), Launch { terminal, port: Some(output.port), delay }));
        } else if let Some((pad, delay)) = timing.pin_behind(net) {
            let port = Some(output.port).filter(|_| pad == output.cell);
            let launch = |terminal| (net.index(), Launch { terminal, port, delay });
            self.launches.extend(self.terminals.pin(pad, false).into_iter().map(launch));
        }
    }

    fn add_arcs(&mut self, connection: Connection, timing: &CellTiming) {
        let id = self.arcs.connections.push_and_get_key(connection);
        let Pin { cell, port } = connection.sink;
        let arcs = timing.arcs(port);
        if arcs.is_empty() && matches!(port, Port::Block(_)) {
            self.arcs.dead_ends.push(connection.sink);
        }
        for arc in arcs {
            let fan_in = FanIn { net: connection.net, connection: id, delay: arc.delay };
            match arc.to {
                ArcTarget::Net(output, net) => {
                    self.arcs.outputs[net] = output;
                    self.fan_ins.push((net.index(), fan_in));
                }
                ArcTarget::Register(trigger) => {
                    self.add_capture(self.terminals.register(cell, trigger), port, fan_in);
                }
                ArcTarget::Pin => {
                    for terminal in self.terminals.pin(cell, true) {
                        self.add_capture(terminal, port, fan_in);
                    }
                }
            }
        }
    }

    /// The inputs of a LUT end at one flip-flop, so they share a capture.
    fn add_capture(&mut self, terminal: Terminal, port: Port, fan_in: FanIn) {
        let Arcs { captures, capture_arcs, .. } = &mut self.arcs;
        let index = capture_arcs.len();
        capture_arcs.push(fan_in);
        match captures.last_mut() {
            Some(last)
                if last.terminal == terminal
                    && matches!((last.port, port), (Port::Lut(_), Port::Lut(_))) =>
            {
                last.arcs.end = index + 1;
            }
            _ => captures.push(Capture { terminal, port, arcs: index..index + 1 }),
        }
    }
}

fn delay_key(design: &Design, wiring: &Wiring, net: NetId, driver: Pin, sink: Pin) -> DelayKey {
    let class = match driver.port {
        Port::CarryOut => WireClass::Carry,
        Port::Cascade => WireClass::Cascaded,
        _ if wiring.is_global(net) => WireClass::Direct,
        _ => cells::wire_class_into(&design.cells[sink.cell], sink.port),
    };
    let from = port_offset(design, driver);
    let to = port_offset(design, sink);
    let apart = |axis: usize| (to[axis] - from[axis]).clamp(-MAX_PORT_OFFSET, MAX_PORT_OFFSET);
    DelayKey::new(class, [apart(0), apart(1)])
}

fn port_offset(design: &Design, pin: Pin) -> [i8; 2] {
    let cell = &design.cells[pin.cell];
    let Some(port) = cell.block_pin(pin.port) else { return [0, 0] };
    let offset = design.device.die().port_offset(cell.resource(), &port.name);
    // A few blocks have ports across the die, which no table of offsets covers.
    offset.map(|along| along.clamp(-2, MAX_PORT_OFFSET))
}

/// Nets in an order that puts each after its fan-in, and the nets where loops made that impossible.
fn topological_order(fan_ins: &Csr<FanIn>) -> (Vec<NetId>, Vec<NetId>) {
    #[derive(Clone, Copy, PartialEq)]
    enum Visit {
        New,
        Open,
        Done,
    }
    let mut visits: TiVec<NetId, _> = vec![Visit::New; fan_ins.len()].into();
    let mut order = Vec::with_capacity(fan_ins.len());
    let mut loops = Vec::new();
    let mut stack = Vec::new();
    for root in visits.keys() {
        if visits[root] == Visit::New {
            stack.push((root, fan_ins[root.index()].iter()));
        }
        while let Some((net, rest)) = stack.last_mut() {
            visits[*net] = Visit::Open;
            let Some(&FanIn { net: next, .. }) = rest.next() else {
                visits[*net] = Visit::Done;
                order.push(*net);
                stack.pop();
                continue;
            };
            match visits[next] {
                Visit::New => stack.push((next, fan_ins[next.index()].iter())),
                Visit::Open => loops.push(next),
                Visit::Done => {}
            }
        }
    }
    (order, loops)
}
