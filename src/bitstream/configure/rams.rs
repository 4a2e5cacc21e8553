//! Block RAMs: their power, modes, clock edges and contents.

use super::{Placed, PlacedBlock, set};
use crate::bitstream::rams;
use crate::design::{Configuration, RamContents};
use crate::device::{Resource, Tile};
use crate::netlist::{Properties, Value};

/// Each parameter has two bits in the upper tile, the lower one first.
const MODES: [(&str, [&str; 2]); 2] = [
    ("WRITE_MODE", ["RamConfig.CBIT_0", "RamConfig.CBIT_1"]),
    ("READ_MODE", ["RamConfig.CBIT_2", "RamConfig.CBIT_3"]),
];
const CONTENTS: [&str; 16] = [
    "INIT_0", "INIT_1", "INIT_2", "INIT_3", "INIT_4", "INIT_5", "INIT_6", "INIT_7", "INIT_8",
    "INIT_9", "INIT_A", "INIT_B", "INIT_C", "INIT_D", "INIT_E", "INIT_F",
];

pub fn configure(configuration: &mut Configuration, placed: &Placed) {
    for tile in rams(configuration.fabric) {
        set_power(configuration, tile, false);
    }
    for ram in placed.blocks_of(Resource::Ram) {
        configure_ram(configuration, ram);
    }
}

fn set_power(configuration: &mut Configuration, tile: Tile, is_on: bool) {
    let is_active_low = configuration.fabric.name == "1k";
    set(configuration, tile, "RamConfig.PowerUp", is_on != is_active_low);
}

fn configure_ram(configuration: &mut Configuration, ram: PlacedBlock) {
    let parameters = &ram.block.parameters;
    let lower = ram.site.tile;
    set_power(configuration, lower, true);
    for (parameter, names) in MODES {
        let mode = parameters.number(parameter).unwrap_or(0);
        for (position, name) in names.into_iter().enumerate() {
            set(configuration, lower.above(1), name, mode >> position & 1 == 1);
        }
    }
    // Which tile has which port depends on the die.
    for (port, parameter) in [("RCLK", "NEG_CLK_R"), ("WCLK", "NEG_CLK_W")] {
        let clock = configuration.fabric.port(ram.site, port).expect("a RAM has both clocks");
        set(configuration, clock.tile, "NegClk", parameters.is_set(parameter));
    }
    configuration.ram_contents.insert(lower, contents(parameters));
}

fn contents(parameters: &Properties) -> RamContents {
    let mut contents = [0; 256];
    for (words, name) in contents.as_chunks_mut::<16>().0.iter_mut().zip(CONTENTS) {
        match parameters.get(name) {
            Some(Value::Text(bits)) => fill(words, bits),
            // Old versions of Yosys write a value of up to 32 bits so, and it may look negative.
            Some(&Value::Integer(number)) => {
                let number = u64::try_from(number).unwrap_or((number as u32).into());
                fill(words, &format!("{number:b}"));
            }
            None => {}
        }
    }
    contents
}

/// `bits` starts with the highest. `x` and `z` are zero.
fn fill(words: &mut [u16; 16], bits: &str) {
    for (word, digits) in words.iter_mut().zip(bits.as_bytes().rchunks(16)) {
        *word = digits.iter().fold(0, |word, &digit| word << 1 | u16::from(digit == b'1'));
    }
}
