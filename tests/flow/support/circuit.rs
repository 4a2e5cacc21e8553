//! What a netlist computes, before or after packing, as plain truth tables.
//!
//! Flip-flops, pads and hard blocks are cut out. What they drive becomes a free variable, and what
//! they read becomes a result. Both are named after the cell or the port, so the names of two
//! equivalent netlists match. The cells' behaviour follows Yosys's `ice40/cells_sim.v`.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use super::global_pads::{buffer_of_global_pad, is_for_pad};
use super::netlist::{bit, cells, elements, entries, kind, pad, parameter, top};

/// The inputs that the hardware reads as high when nothing is routed to them.
const HIGH_WHEN_OPEN: [&str; 6] = ["E", "CEN", "CE", "RCLKE", "WCLKE", "CLOCK_ENABLE"];

/// An index into [`Circuit::nodes`].
pub type Signal = usize;
const LOW: Signal = 0;
const HIGH: Signal = 1;

#[derive(Clone)]
pub enum Node {
    /// A net that nothing drives. It may have any value.
    Undriven,
    Variable(String),
    /// Bit `r` of the table is the output when the inputs spell `r`, the first being the lowest.
    Gate {
        inputs: Vec<Signal>,
        table: u64,
    },
}

pub struct Circuit {
    pub nodes: Vec<Node>,
    /// By cell or port, and then by what is read there. `None` is an undefined value.
    pub results: BTreeMap<String, BTreeMap<String, Option<Signal>>>,
    nets: BTreeMap<u64, Signal>,
}

struct FlipFlop {
    clock: Signal,
    is_falling: bool,
    data: Signal,
    enable: Signal,
    set_or_reset: Signal,
    sets: bool,
    is_asynchronous: bool,
}

/// What a result is when its port is not connected.
pub fn open_port(port: &str) -> Signal {
    if HIGH_WHEN_OPEN.contains(&port) { HIGH } else { LOW }
}

impl Circuit {
    fn new() -> Self {
        let nodes = [0, 1].map(|table| Node::Gate { inputs: Vec::new(), table }).into();
        Self { nodes, results: BTreeMap::new(), nets: BTreeMap::new() }
    }

    /// From a flat netlist of Yosys's primitives.
    pub fn of_source(source: &Value) -> Self {
        let mut circuit = Self::new();
        let mut tristates = Vec::new();
        for (name, cell) in cells(source) {
            match kind(cell) {
                "$scopeinfo" => {}
                "$_TBUF_" => tristates.push(cell),
                "SB_LUT4" => {
                    let output = circuit.lut(cell);
                    circuit.drive(bit(cell, "O"), output);
                }
                "SB_CARRY" => {
                    let inputs = ["I0", "I1", "CI"].map(|port| circuit.port(cell, port));
                    let output = circuit.majority(inputs);
                    circuit.drive(bit(cell, "CO"), output);
                }
                "SB_GB" => circuit.global_buffer(cell),
                dff if dff.starts_with("SB_DFF") => circuit.primitive_flip_flop(name, cell),
                _ => circuit.block(name, cell),
            }
        }
        for (port, position, bit) in padless_port_bits(source) {
            let name = format!("{port}[{position}]");
            if let Some(tristate) = tristates.iter().find(|cell| self::bit(cell, "Y") == bit) {
                let [enable, data] = ["E", "A"].map(|port| circuit.port(tristate, port));
                let level = circuit.pin(&name, enable, data);
                circuit.drive(bit, level);
            } else if is_driven_inside(source, port, bit) {
                let data = circuit.signal(bit);
                circuit.pin(&name, HIGH, data);
            } else {
                let level = circuit.pin(&name, LOW, LOW);
                circuit.drive(bit, level);
            }
        }
        circuit
    }

    /// From a packed netlist. The source tells the user's pads from those that the packer made.
    pub fn of_packed(packed: &Value, source: &Value) -> Self {
        let mut circuit = Self::new();
        let mut plain_pins = Vec::new();
        for (port, position, _) in padless_port_bits(source) {
            let pad = pad(packed, port, position);
            let level = circuit.plain_pad(&format!("{port}[{position}]"), pad);
            if let Some(buffer) = buffer_of_global_pad(packed, pad) {
                circuit.drive(bit(buffer, "GLOBAL_BUFFER_OUTPUT"), level);
            }
            plain_pins.push(bit(pad, "PACKAGE_PIN"));
        }
        for (name, cell) in cells(packed) {
            match kind(cell) {
                "ICESTORM_LC" => circuit.logic_cell(name, cell),
                "SB_GB" if is_for_pad(cell) => {}
                "SB_GB" => circuit.global_buffer(cell),
                "SB_IO" if plain_pins.contains(&bit(cell, "PACKAGE_PIN")) => {}
                _ => circuit.block(name, cell),
            }
        }
        circuit
    }

    fn add(&mut self, node: Node) -> Signal {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    fn gate<const N: usize>(
        &mut self,
        inputs: [Signal; N],
        function: impl Fn([bool; N]) -> bool,
    ) -> Signal {
        let output = |row: usize| function(std::array::from_fn(|input| row >> input & 1 == 1));
        let table = (0..1 << N).map(|row| u64::from(output(row)) << row).sum();
        self.add(Node::Gate { inputs: inputs.into(), table })
    }

    fn majority(&mut self, inputs: [Signal; 3]) -> Signal {
        self.gate(inputs, |[a, b, c]| if a == b { a } else { c })
    }

    fn select(&mut self, condition: Signal, then: Signal, otherwise: Signal) -> Signal {
        self.gate([condition, then, otherwise], |[condition, a, b]| if condition { a } else { b })
    }

    fn signal(&mut self, bit: &Value) -> Signal {
        let Some(net) = bit.as_u64() else {
            return if bit == "1" { HIGH } else { LOW };
        };
        if !self.nets.contains_key(&net) {
            let signal = self.add(Node::Undriven);
            self.nets.insert(net, signal);
        }
        self.nets[&net]
    }

    fn port(&mut self, cell: &Value, port: &str) -> Signal {
        match bit(cell, port) {
            Value::Null => open_port(port),
            bit => self.signal(bit),
        }
    }

    fn drive(&mut self, bit: &Value, driver: Signal) {
        if bit.is_u64() {
            let net = self.signal(bit);
            assert!(matches!(self.nodes[net], Node::Undriven), "net {bit} has two drivers");
            self.nodes[net] = Node::Gate { inputs: vec![driver], table: 0b10 };
        }
    }

    fn record(&mut self, owner: &str, what: &str, result: Option<Signal>) {
        self.results.entry(owner.to_owned()).or_default().insert(what.to_owned(), result);
    }

    /// An input that the table ignores is cut off, for it may close a loop.
    fn lut(&mut self, cell: &Value) -> Signal {
        let table = parameter(cell, "LUT_INIT");
        let matters =
            |k: usize| (0..16).any(|row| (table >> row ^ table >> (row ^ 1 << k)) & 1 == 1);
        let input = |k| if matters(k) { self.port(cell, &format!("I{k}")) } else { LOW };
        let inputs = (0..4).map(input).collect();
        self.add(Node::Gate { inputs, table })
    }

    fn global_buffer(&mut self, cell: &Value) {
        let input = self.port(cell, "USER_SIGNAL_TO_GLOBAL_BUFFER");
        self.drive(bit(cell, "GLOBAL_BUFFER_OUTPUT"), input);
    }

    fn primitive_flip_flop(&mut self, name: &str, cell: &Value) {
        let variant = &kind(cell)["SB_DFF".len()..];
        let control = variant.trim_start_matches(['N', 'E']);
        let sets = control.ends_with('S');
        let flip_flop = FlipFlop {
            clock: self.port(cell, "C"),
            is_falling: variant.starts_with('N'),
            data: self.port(cell, "D"),
            enable: self.port(cell, "E"),
            set_or_reset: self.port(cell, if sets { "S" } else { "R" }),
            sets,
            is_asynchronous: control.len() == 1,
        };
        let state = self.flip_flop(name, &flip_flop);
        self.drive(bit(cell, "Q"), state);
    }

    fn logic_cell(&mut self, name: &str, cell: &Value) {
        let is_set = |flag| parameter(cell, flag) != 0;
        let mut output = self.lut(cell);
        self.drive(bit(cell, "LO"), output);
        if is_set("DFF_ENABLE") {
            let flip_flop = FlipFlop {
                clock: self.port(cell, "CLK"),
                is_falling: is_set("NEG_CLK"),
                data: output,
                enable: self.port(cell, "CEN"),
                set_or_reset: self.port(cell, "SR"),
                sets: is_set("SET_NORESET"),
                is_asynchronous: is_set("ASYNC_SR"),
            };
            output = self.flip_flop(name, &flip_flop);
        }
        self.drive(bit(cell, "O"), output);
        if is_set("CARRY_ENABLE") {
            let carry_in = match bit(cell, "CIN") {
                _ if is_set("CIN_CONST") => Signal::from(is_set("CIN_SET")),
                // It is then whatever the cell below happens to make.
                Value::Null => self.add(Node::Undriven),
                net => self.signal(net),
            };
            let inputs = [self.port(cell, "I1"), self.port(cell, "I2"), carry_in];
            let carry_out = self.majority(inputs);
            self.drive(bit(cell, "COUT"), carry_out);
        }
    }

    /// Records the behaviour, not the ports, so a constant control equals an absent one.
    fn flip_flop(&mut self, name: &str, flip_flop: &FlipFlop) -> Signal {
        let state = self.add(Node::Variable(format!("{name}.state")));
        let forced = Signal::from(flip_flop.sets);
        let loaded = self.select(flip_flop.set_or_reset, forced, flip_flop.data);
        let next = self.select(flip_flop.enable, loaded, state);
        let at_once = if flip_flop.is_asynchronous { flip_flop.set_or_reset } else { LOW };
        let (set, reset) = if flip_flop.sets { (at_once, LOW) } else { (LOW, at_once) };
        let clock = flip_flop.clock;
        let falling = Signal::from(flip_flop.is_falling);
        for (what, result) in
            [("next", next), ("set", set), ("reset", reset), ("clock", clock), ("falling", falling)]
        {
            self.record(name, what, Some(result));
        }
        state
    }

    /// Returns the level on the pin, which the outside sets while the design does not.
    fn pin(&mut self, name: &str, enable: Signal, data: Signal) -> Signal {
        let outside = self.add(Node::Variable(format!("{name}.outside")));
        let level = self.select(enable, data, outside);
        self.record(name, "level", Some(level));
        level
    }

    fn plain_pad(&mut self, name: &str, pad: &Value) -> Signal {
        let enable = match parameter(pad, "PIN_TYPE") {
            0b00_0001 => LOW,
            0b01_1001 => HIGH,
            0b10_1001 => self.port(pad, "OUTPUT_ENABLE"),
            other => panic!("the pad of {name} has registers: PIN_TYPE is {other:06b}"),
        };
        let data = self.port(pad, "D_OUT_0");
        let level = self.pin(name, enable, data);
        self.drive(bit(pad, "D_IN_0"), level);
        level
    }

    /// A hard block or a pad of the user's own, with its ports named as after packing.
    fn block(&mut self, name: &str, cell: &Value) {
        self.results.entry(name.to_owned()).or_default();
        for (port, bits) in entries(&cell["connections"]).filter(|(port, _)| *port != "PACKAGE_PIN")
        {
            let bits = elements(bits);
            for (position, bit) in bits.iter().enumerate() {
                let packed_port = match bits.len() {
                    1 => port.replace("CLKN", "CLK"),
                    _ => format!("{port}_{position}"),
                };
                if cell["port_directions"][port] == "output" {
                    let variable = self.add(Node::Variable(format!("{name}.{packed_port}")));
                    self.drive(bit, variable);
                } else {
                    let result = (bit != "x").then(|| self.signal(bit));
                    self.record(name, &packed_port, result);
                }
            }
        }
    }
}

/// The port, position and bit of everything that the packer has to make a pad for.
fn padless_port_bits(source: &Value) -> Vec<(&str, usize, &Value)> {
    let with_pad: BTreeSet<u64> =
        cells(source).filter_map(|(_, cell)| bit(cell, "PACKAGE_PIN").as_u64()).collect();
    let mut bits = Vec::new();
    for (name, port) in entries(&top(source)["ports"]) {
        let all = elements(&port["bits"]).iter().enumerate();
        let padless =
            all.filter(|(_, bit)| bit.as_u64().is_none_or(|net| !with_pad.contains(&net)));
        bits.extend(padless.map(|(position, bit)| (name.as_str(), position, bit)));
    }
    bits
}

fn is_driven_inside(source: &Value, port: &str, bit: &Value) -> bool {
    let drives = |cell: &Value| {
        entries(&cell["connections"]).any(|(port, bits)| {
            cell["port_directions"][port] == "output" && elements(bits).contains(bit)
        })
    };
    match top(source)["ports"][port]["direction"].as_str() {
        Some("output") => bit != "z",
        Some("inout") => cells(source).any(|(_, cell)| drives(cell)),
        _ => false,
    }
}
