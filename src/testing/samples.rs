//! Netlists for unit tests.

use rand::RngExt;

use crate::base::numeric::stream;
use crate::design::{Design, Positions};
use crate::netlist::{Bit, Bits, Cell, Connection, Direction, Netlist, Port, Value, Wire};
use crate::{Constraints, Device};

/// Property tests try the same cases on every run.
pub fn seeded() -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        ..Default::default()
    }
}

/// Builds a netlist one primitive at a time. Each method returns the new output.
#[derive(Default)]
pub struct Builder {
    pub netlist: Netlist,
    nets: u32,
}

impl Builder {
    fn port(&mut self, name: &str, direction: Direction, bit: Bit) {
        let wire = Wire { name: name.into(), bits: Bits::from_elem(bit, 1), ..Wire::default() };
        self.netlist.ports.push(Port { direction, wire });
    }

    pub fn input(&mut self, name: &str) -> Bit {
        self.nets += 1;
        self.port(name, Direction::Input, Bit::Net(self.nets));
        Bit::Net(self.nets)
    }

    pub fn output(&mut self, name: &str, bit: Bit) {
        self.port(name, Direction::Output, bit);
    }

    pub fn cell(&mut self, kind: &str, inputs: &[(&str, Bit)], output: &str) -> Bit {
        self.nets += 1;
        let connect = |(port, bit): (&str, Bit)| Connection {
            port: port.into(),
            direction: None,
            bits: Bits::from_elem(bit, 1),
        };
        let connections =
            inputs.iter().copied().chain([(output, Bit::Net(self.nets))]).map(connect).collect();
        let name = format!("cell{}", self.nets).into();
        self.netlist.cells.push(Cell { name, kind: kind.into(), connections, ..Cell::default() });
        Bit::Net(self.nets)
    }

    pub fn lut(&mut self, table: u16, inputs: &[Bit]) -> Bit {
        let pins: Vec<_> =
            ["I0", "I1", "I2", "I3"].into_iter().zip(inputs.iter().copied()).collect();
        let output = self.cell("SB_LUT4", &pins, "O");
        self.netlist
            .cells
            .last_mut()
            .unwrap()
            .parameters
            .set("LUT_INIT", Value::bits(table.into(), 16));
        output
    }

    pub fn flip_flop(&mut self, clock: Bit, data: Bit) -> Bit {
        self.cell("SB_DFF", &[("C", clock), ("D", data)], "Q")
    }
}

/// LUTs, flip-flops under several enables, and short carry chains, each reading recent signals.
pub fn random_logic(seed: u64, size: usize) -> Netlist {
    let mut rng = stream(seed, 0);
    let mut builder = Builder::default();
    let clock = builder.input("clk");
    let mut signals: Vec<Bit> =
        ["a", "b", "c", "d", "e", "f"].map(|name| builder.input(name)).into();
    for step in 0..size {
        let recent = &signals[signals.len().saturating_sub(40)..];
        let [a, b, c] = [(); 3].map(|()| recent[rng.random_range(0..recent.len())]);
        // Reading the last signal keeps every cell alive.
        let mut next =
            builder.lut(rng.random::<u16>() & 0xfffc | 1, &[signals[signals.len() - 1], a, b, c]);
        if step % 50 == 49 {
            let operands = recent.windows(2).take(rng.random_range(2..14));
            next = operands.fold(next, |carry, pair| {
                builder.cell("SB_CARRY", &[("I0", pair[0]), ("I1", pair[1]), ("CI", carry)], "CO")
            });
        }
        if step % 3 == 0 {
            next = builder.cell(
                "SB_DFFE",
                &[("C", clock), ("D", next), ("E", signals[rng.random_range(0..6)])],
                "Q",
            );
        }
        signals.push(next);
    }
    builder.output("y", signals[signals.len() - 1]);
    builder.netlist
}

pub fn packed(netlist: &Netlist, part: &str) -> Design {
    crate::pack::pack(netlist, Device::new(part, None).unwrap(), &Constraints::default(), &())
        .unwrap()
}

pub fn scattered(design: &Design) -> Positions {
    let mut rng = stream(1, 1);
    let die = design.device.die();
    design
        .cells
        .iter()
        .map(|_| [die.width, die.height].map(|size| rng.random_range(0.0..f32::from(size))))
        .collect()
}

/// Registered LUTs that each read four others from anywhere, which no placement makes local.
pub fn tangle(size: u32) -> Netlist {
    let mut rng = stream(1, 0);
    let mut builder = Builder::default();
    let clock = builder.input("clk");
    // Each LUT and each flip-flop takes the next net.
    let register = |index: u32| Bit::Net(3 + 2 * index);
    for _ in 0..size {
        let inputs = [(); 4].map(|()| register(rng.random_range(0..size)));
        let parity = builder.lut(0x6996, &inputs);
        builder.flip_flop(clock, parity);
    }
    builder.output("y", register(0));
    builder.netlist
}
