//! Random netlists of the kind that resynthesis changes most: chains between the registers of one
//! clock, whose results are data, enables and resets.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::{Value, json};

use super::netlist::Builder;

const REGISTERS: usize = 60;
const PARITY: u16 = 0x6996;
const INVERTER: u16 = 0x5555;
const FLIP_FLOPS: [(&str, &[&str]); 7] = [
    ("SB_DFF", &[]),
    ("SB_DFFE", &["E"]),
    ("SB_DFFSR", &["R"]),
    ("SB_DFFSS", &["S"]),
    ("SB_DFFESR", &["E", "R"]),
    ("SB_DFFESS", &["E", "S"]),
    ("SB_DFFER", &["E"]),
];

struct Generator {
    rng: Xoshiro256PlusPlus,
    netlist: Builder,
    clock: Value,
    reset: Value,
    /// The registers, and the results so far.
    signals: Vec<Value>,
    /// The registers that catch the results.
    caught: Vec<Value>,
}

pub fn random_arithmetic(seed: u64) -> Value {
    let mut netlist = Builder::default();
    let [clock, reset, mut shifted] = ["clock", "reset", "in"].map(|name| netlist.input(name));
    let mut signals = Vec::new();
    for _ in 0..REGISTERS {
        let state = netlist.net();
        netlist.cell("SB_DFF", json!({}), &[("C", &clock), ("D", &shifted), ("Q", &state)]);
        signals.push(state.clone());
        shifted = state;
    }
    let rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut generator = Generator { rng, netlist, clock, reset, signals, caught: Vec::new() };
    let longest = [3, 12, 40][seed as usize % 3];
    for _ in 0..4 {
        let length = generator.rng.random_range(longest / 2..=longest);
        generator.add_chain(length);
    }
    generator.finish()
}

impl Generator {
    fn register(&mut self) -> Value {
        self.signals[self.rng.random_range(0..REGISTERS)].clone()
    }

    fn any_signal(&mut self) -> Value {
        self.signals.choose(&mut self.rng).unwrap().clone()
    }

    fn constant(&mut self) -> Value {
        json!(["0", "1"].choose(&mut self.rng).unwrap())
    }

    /// A chain keeps to one style, as those of a synthesizer do, but for a few stray operands.
    fn operand(&mut self, style: u8) -> Value {
        let zero = json!("0");
        let register = self.register();
        match if self.rng.random_bool(0.1) { self.rng.random_range(0..5) } else { style } {
            0 => register,
            1 => self.constant(),
            2 => self.netlist.lut(INVERTER, [&register, &zero, &zero, &zero]),
            3 => self.netlist.lut(self.rng.random(), [&register, &self.signals[0], &zero, &zero]),
            _ => self.any_signal(),
        }
    }

    fn add_chain(&mut self, length: usize) {
        let style = self.rng.random_range(0..4);
        let share_of_sums = *[0.0, 0.3, 1.0].choose(&mut self.rng).unwrap();
        let mut carry = if self.rng.random_bool(0.7) { self.constant() } else { self.any_signal() };
        let mut results = Vec::new();
        for _ in 0..length {
            let [a, b] = [0, style].map(|style| self.operand(style));
            if self.rng.random_bool(share_of_sums) {
                results.push(self.netlist.lut(PARITY, [&json!("0"), &a, &b, &carry]));
            }
            carry = self.netlist.carry(&a, &b, &carry);
        }
        let [a, b] = [(); 2].map(|()| self.register());
        let flag = self.netlist.lut(self.rng.random(), [&a, &b, &json!("0"), &carry]);

        let &(kind, controls) = FLIP_FLOPS.choose(&mut self.rng).unwrap();
        let nets = [self.register(), self.register()];
        for result in &results {
            self.catch(kind, result, controls, &nets);
        }
        let &(kind, controls) = FLIP_FLOPS[1..].choose(&mut self.rng).unwrap();
        let mut nets = [flag.clone(), self.any_signal()];
        nets[..controls.len()].rotate_left(self.rng.random_range(0..controls.len()));
        let data = self.register();
        self.catch(kind, &data, controls, &nets);
        self.signals.extend(results.last().cloned().into_iter().chain([flag]));
    }

    fn catch(&mut self, kind: &str, data: &Value, controls: &[&str], nets: &[Value]) {
        let state = self.netlist.net();
        let mut ports = vec![("C", &self.clock), ("D", data), ("Q", &state)];
        ports.extend(controls.iter().copied().zip(nets));
        ports.extend((kind == "SB_DFFER").then_some(("R", &self.reset)));
        self.netlist.cell(kind, json!({}), &ports);
        self.caught.push(state);
    }

    /// A pipelined parity keeps all results alive, and is never the critical path.
    fn finish(mut self) -> Value {
        let mut parity = json!("0");
        for three in std::mem::take(&mut self.caught).chunks(3) {
            let [a, b, c] = [0, 1, 2].map(|k| three.get(k).cloned().unwrap_or(json!("0")));
            let next = self.netlist.lut(PARITY, [&a, &b, &c, &parity]);
            self.catch("SB_DFF", &next, &[], &[]);
            parity = self.caught.pop().unwrap();
        }
        self.netlist.output("out", &parity);
        self.netlist.finish()
    }
}
