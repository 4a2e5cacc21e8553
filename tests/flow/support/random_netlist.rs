//! Random netlists of the fabric's primitives, in shapes that synthesis seldom makes.
//!
//! Clocks and asynchronous controls come from pins, so that a simulation has no races.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::{Value, json};

use super::netlist::Builder;

const PARITY: u16 = 0x6996;
/// Constants, buffers, an inverter and tables that ignore some inputs: what a packer simplifies.
const SIMPLE_TABLES: [u16; 8] = [0x0000, 0xffff, 0xaaaa, 0xff00, 0x0f0f, 0x8888, 0x3c3c, 0xcaca];

pub struct Shape {
    /// LUTs and short chains.
    pub pieces: usize,
    pub flip_flops: usize,
    /// The length of one more chain, which no tap interrupts.
    pub long_chain: usize,
    /// The types of the other cells.
    pub blocks: Vec<&'static str>,
}

pub struct Generator {
    pub rng: Xoshiro256PlusPlus,
    pub netlist: Builder,
    /// What logic may read. Each depends only on earlier ones, so there are no loops.
    pub signals: Vec<Value>,
    carries: Vec<Value>,
    /// What is sure to reach a pin.
    pub watched: Vec<Value>,
}

/// It has 19 ports and one for each pad among the blocks. The smallest package has 21.
pub fn random_netlist(seed: u64, shape: &Shape) -> Value {
    let mut netlist = Builder::default();
    let clocks = ["clock0", "clock1"].map(|name| netlist.input(name));
    let reset = netlist.input("reset");
    let mut signals: Vec<Value> = (0..6).map(|k| netlist.input(&format!("in{k}"))).collect();
    let states: Vec<Value> = (0..shape.flip_flops).map(|_| netlist.net()).collect();
    signals.extend_from_slice(&states);

    let rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut generator =
        Generator { rng, netlist, signals, carries: Vec::new(), watched: Vec::new() };
    (0..shape.pieces / 2).for_each(|_| generator.add_piece());
    shape.blocks.iter().for_each(|kind| generator.add_block(kind, &clocks));
    (shape.pieces / 2..shape.pieces).for_each(|_| generator.add_piece());
    generator.add_chain(shape.long_chain, 0.0);
    let controls = [generator.any_bit(), generator.any_bit(), reset.clone()];
    for state in &states {
        generator.add_flip_flop(state, &clocks, &controls, &reset);
    }
    generator.add_outputs();
    generator.netlist.finish()
}

impl Generator {
    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices.choose(&mut self.rng).unwrap().clone()
    }

    fn constant(&mut self) -> Value {
        json!(self.pick(&["0", "1"]))
    }

    pub fn any_bit(&mut self) -> Value {
        let pool = match self.rng.random_range(0..20) {
            0..2 => return self.constant(),
            2..4 if !self.carries.is_empty() => &self.carries[..],
            // Recent signals make deep logic, and LUTs that read one net twice.
            4..10 => &self.signals[self.signals.len() - 4..],
            _ => &self.signals[..],
        };
        pool.choose(&mut self.rng).unwrap().clone()
    }

    fn add_piece(&mut self) {
        if self.rng.random_bool(0.15) {
            let length = self.rng.random_range(1..12);
            return self.add_chain(length, 0.2);
        }
        let is_simple = self.rng.random_bool(0.25);
        let table = if is_simple { self.pick(&SIMPLE_TABLES) } else { self.rng.random() };
        let inputs = [(); 4].map(|()| self.any_bit());
        let output = self.netlist.lut(table, inputs.each_ref());
        self.signals.push(output);
    }

    /// A tapped carry may later feed LUTs, flip-flops, pads or a second chain.
    fn add_chain(&mut self, length: usize, tap_chance: f64) {
        let mut carry = match self.rng.random_range(0..3) {
            0 => self.constant(),
            1 if !self.carries.is_empty() => self.carries.choose(&mut self.rng).unwrap().clone(),
            _ => self.any_bit(),
        };
        for _ in 0..length {
            let [a, b, other] = [(); 3].map(|()| self.any_bit());
            if self.rng.random_bool(0.7) {
                let usual = [&other, &a, &b, &carry];
                let inputs = self.pick(&[usual, usual, usual, [&carry, &b, &other, &a]]);
                let sum = self.netlist.lut(PARITY, inputs);
                self.signals.push(sum);
            }
            carry = match self.rng.random_bool(tap_chance / 2.0) {
                true => self.netlist.carry(&carry, &a, &b),
                false => self.netlist.carry(&a, &b, &carry),
            };
            if self.rng.random_bool(tap_chance) {
                self.carries.push(carry.clone());
            }
        }
        self.carries.push(carry.clone());
        self.signals.push(carry);
    }

    fn add_flip_flop(&mut self, q: &Value, clocks: &[Value], controls: &[Value], reset: &Value) {
        let (edge, clock) =
            self.pick(&[("", &clocks[0]), ("", &clocks[0]), ("N", &clocks[0]), ("", &clocks[1])]);
        let enabled = self.pick(&["", "E"]);
        let set_or_reset = self.pick(&["", "SR", "SS", "R", "S"]);
        let data = self.any_bit();
        let enable = self.pick(controls);
        let synchronous = self.pick(controls);
        let mut ports = vec![("C", clock), ("D", &data)];
        if !enabled.is_empty() {
            ports.push(("E", &enable));
        }
        match set_or_reset {
            "SR" | "SS" => ports.push((&set_or_reset[1..], &synchronous)),
            "R" | "S" => ports.push((set_or_reset, reset)),
            _ => {}
        }
        ports.push(("Q", q));
        self.netlist.cell(&format!("SB_DFF{edge}{enabled}{set_or_reset}"), json!({}), &ports);
    }

    /// Parities keep most of the logic alive, and carry any fault in it to a pin.
    fn add_outputs(&mut self) {
        let mut parities = [(); 4].map(|()| json!("0"));
        let mut watched = self.watched.clone();
        watched.extend(self.signals.iter().filter(|_| self.rng.random_bool(0.6)).cloned());
        for (k, group) in watched.chunks_exact(3).enumerate() {
            let parity = &mut parities[k % 4];
            *parity = self.netlist.lut(PARITY, [&group[0], &group[1], &group[2], parity]);
        }
        let last_carry = self.carries.last().cloned();
        let others = [(); 5].map(|()| self.any_bit());
        for (k, bit) in parities.into_iter().chain(last_carry).chain(others).enumerate() {
            self.netlist.output(&format!("out{k}"), &bit);
        }
    }
}
