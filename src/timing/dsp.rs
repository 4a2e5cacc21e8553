//! The ways through a DSP in the mode that its parameters select, as in Yosys's model of `SB_MAC16`.
//!
//! Each stage is logic unless its register is switched on. A bus is timed by its slowest bit.

use crate::design::Block;
use crate::device::{Delays, Picoseconds};

/// A path inside the DSP, as seen from its end.
#[derive(Clone, Copy)]
struct Way {
    /// The input bus that it starts at, or none if it starts at a register.
    input: Option<&'static str>,
    multiplier: Option<Width>,
    adder: Option<Width>,
}

/// One half of the DSP, or both.
#[derive(Clone, Copy)]
enum Width {
    Half,
    Full,
}

#[derive(Clone, Copy, PartialEq)]
enum Half {
    Top,
    Bottom,
}

const FROM_REGISTER: Way = Way { input: None, multiplier: None, adder: None };

fn from_input(bus: &'static str) -> Way {
    Way { input: Some(bus), ..FROM_REGISTER }
}

pub struct Dsp<'a> {
    pub block: &'a Block,
    pub delays: &'a Delays,
}

impl Dsp<'_> {
    /// The delay from an input to an output, if no register lies between them.
    pub fn through(&self, input: &str, output: &str) -> Option<Picoseconds> {
        let ways = self.ways_to(output).into_iter();
        longest(ways.filter(|way| way.input == Some(bus_of(input))).map(|way| self.delay(way)))
    }

    /// The delay from the clock to an output, if a register leads to it.
    pub fn clock_to(&self, output: &str) -> Option<Picoseconds> {
        let delays = self.delays;
        let ways = self.ways_to(output).into_iter().filter(|way| way.input.is_none());
        let delay = longest(ways.map(|way| delays.dsp_clock_to_stage + self.delay(way)))?;
        Some(delay.max(delays.dsp_clock_to_output))
    }

    /// The logic between an input and the registers in use, if it leads to one.
    pub fn before_register(&self, input: &str) -> Option<Picoseconds> {
        let bus = bus_of(input);
        if bus == "CE" || bus.contains("HOLD") || bus.contains("RST") {
            return Some(0.0);
        }
        let ways = self.ways_to_registers().into_iter();
        longest(ways.filter(|way| way.input == Some(bus)).map(|way| self.setup(way)))
    }

    /// The longest path from one of its registers to another.
    pub fn inner_period(&self) -> Option<Picoseconds> {
        let ways = self.ways_to_registers().into_iter().filter(|way| way.input.is_none());
        longest(ways.map(|way| self.delays.dsp_clock_to_stage + self.setup(way)))
    }

    fn setup(&self, way: Way) -> Picoseconds {
        match (way.multiplier, way.adder) {
            (Some(width), _) => self.delays.dsp_setup_multiplier[width as usize],
            (None, Some(_)) => self.delays.dsp_setup_adder,
            (None, None) => 0.0,
        }
    }

    fn delay(&self, way: Way) -> Picoseconds {
        let of = |stage: Option<Width>, delays: [Picoseconds; 2]| {
            stage.map_or(0.0, |width| delays[width as usize])
        };
        of(way.multiplier, self.delays.dsp_multiplier) + of(way.adder, self.delays.dsp_adder)
    }

    fn is_set(&self, parameter: &str) -> bool {
        self.block.parameters.is_set(parameter)
    }

    fn selector(&self, half: Half, name: &str) -> u64 {
        let prefix = if half == Half::Top { "TOP" } else { "BOT" };
        self.block.parameters.number(&format!("{prefix}{name}")).unwrap_or(0)
    }

    fn ways_to(&self, output: &str) -> Vec<Way> {
        let bit = output.strip_prefix("O_").and_then(|bit| bit.parse::<u8>().ok());
        match bit {
            Some(0..16) => self.output(Half::Bottom),
            Some(_) => self.output(Half::Top),
            None if output == "SIGNEXTOUT" => self.lower_addend(Half::Top),
            None => self.sum(Half::Top),
        }
    }

    fn ways_to_registers(&self) -> Vec<Way> {
        let registered = |bus: &&str| self.is_set(&format!("{bus}_REG"));
        let inputs = ["A", "B", "C", "D"].into_iter().filter(registered);
        let mut ways: Vec<Way> = inputs.map(from_input).collect();
        let partial = ["TOP_8x8_MULT_REG", "BOT_8x8_MULT_REG", "PIPELINE_16x16_MULT_REG1"];
        if partial.iter().any(|register| self.is_set(register)) {
            ways.extend(self.product(Width::Half));
        }
        if self.is_set("PIPELINE_16x16_MULT_REG2") {
            ways.extend(self.sum_of_partial_products());
        }
        for half in [Half::Top, Half::Bottom].into_iter().filter(|&half| self.accumulates(half)) {
            ways.extend(self.sum(half));
        }
        ways
    }

    /// Whether the register behind a half's adder is read, by the output or by the adder itself.
    fn accumulates(&self, half: Half) -> bool {
        match self.selector(half, "OUTPUT_SELECT") {
            0 => self.selector(half, "ADDSUB_UPPERINPUT") == 0,
            1 => true,
            _ => false,
        }
    }

    fn operand(&self, bus: &'static str) -> Way {
        if self.is_set(&format!("{bus}_REG")) { FROM_REGISTER } else { from_input(bus) }
    }

    fn product(&self, width: Width) -> Vec<Way> {
        ["A", "B"].map(|bus| Way { multiplier: Some(width), ..self.operand(bus) }).into()
    }

    fn small_product(&self, half: Half) -> Vec<Way> {
        match self.selector(half, "_8x8_MULT_REG") {
            0 => self.product(Width::Half),
            _ => vec![FROM_REGISTER],
        }
    }

    fn sum_of_partial_products(&self) -> Vec<Way> {
        let partial = ["TOP_8x8_MULT_REG", "BOT_8x8_MULT_REG", "PIPELINE_16x16_MULT_REG1"];
        let registers = partial.iter().filter(|register| self.is_set(register)).count();
        let mut ways = Vec::new();
        if registers < partial.len() {
            ways.extend(self.product(Width::Full));
        }
        if registers > 0 {
            ways.push(Way { adder: Some(Width::Half), ..FROM_REGISTER });
        }
        ways
    }

    fn large_product(&self) -> Vec<Way> {
        match self.is_set("PIPELINE_16x16_MULT_REG2") {
            true => vec![FROM_REGISTER],
            false => self.sum_of_partial_products(),
        }
    }

    fn lower_addend(&self, half: Half) -> Vec<Way> {
        match (self.selector(half, "ADDSUB_LOWERINPUT"), half) {
            (0, Half::Top) => vec![self.operand("A")],
            (0, Half::Bottom) => vec![self.operand("B")],
            (1, _) => self.small_product(half),
            (2, _) => self.large_product(),
            (_, Half::Top) => self.lower_addend(Half::Bottom),
            (_, Half::Bottom) => vec![from_input("SIGNEXTIN")],
        }
    }

    fn sum(&self, half: Half) -> Vec<Way> {
        let (upper, subtract, load) = match half {
            Half::Top => ("C", "ADDSUBTOP", "OLOADTOP"),
            Half::Bottom => ("D", "ADDSUBBOT", "OLOADBOT"),
        };
        let mut ways = self.lower_addend(half);
        ways.extend([self.operand(upper), from_input(subtract), from_input(load)]);
        if self.selector(half, "ADDSUB_UPPERINPUT") == 0 {
            ways.push(FROM_REGISTER);
        }
        let mut carried = Vec::new();
        match (self.selector(half, "ADDSUB_CARRYSELECT"), half) {
            (0 | 1, _) => {}
            (_, Half::Top) => carried = self.sum(Half::Bottom),
            (2, Half::Bottom) => ways.push(from_input("ACCUMCI")),
            (_, Half::Bottom) => ways.push(from_input("CI")),
        }
        let own = ways.into_iter().map(|way| Way { adder: Some(Width::Half), ..way });
        own.chain(carried.into_iter().map(|way| Way { adder: Some(Width::Full), ..way })).collect()
    }

    fn output(&self, half: Half) -> Vec<Way> {
        match self.selector(half, "OUTPUT_SELECT") {
            0 => self.sum(half),
            1 => vec![FROM_REGISTER],
            2 => self.small_product(half),
            _ => self.large_product(),
        }
    }
}

/// `A` for `A_3`.
fn bus_of(port: &str) -> &str {
    port.split('_').next().unwrap_or(port)
}

fn longest(delays: impl Iterator<Item = Picoseconds>) -> Option<Picoseconds> {
    delays.reduce(f32::max)
}
