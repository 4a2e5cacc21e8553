//! Block RAMs: their power, modes, clock edges and contents.

use super::ledger::Ledger;
use super::parameters::{flag, number};
use super::{Layout, Placed, Violations};
use crate::design::Configuration;
use crate::device::{Resource, Site};
use crate::netlist::Value;

const WORDS_PER_ROW: usize = 16;
const WORD_BITS: usize = 16;

/// One of the parameters that hold the contents.
type Row = [u16; WORDS_PER_ROW];

const ROW_NAMES: [&str; 16] = [
    "INIT_0", "INIT_1", "INIT_2", "INIT_3", "INIT_4", "INIT_5", "INIT_6", "INIT_7", "INIT_8",
    "INIT_9", "INIT_A", "INIT_B", "INIT_C", "INIT_D", "INIT_E", "INIT_F",
];

const MODE_FIELDS: [(&str, [&str; 2]); 2] = [
    ("WRITE_MODE", ["RamConfig.CBIT_0", "RamConfig.CBIT_1"]),
    ("READ_MODE", ["RamConfig.CBIT_2", "RamConfig.CBIT_3"]),
];

pub fn check(ram: Placed, ledger: &mut Ledger, violations: &mut Violations) {
    let lower = ram.site.tile;
    let is_active_high = ledger.fabric.name != "1k";
    ledger.expect(ram, (lower, "RamConfig.PowerUp"), is_active_high, violations);
    for (parameter, fields) in MODE_FIELDS {
        let mode = number(ram, parameter, violations);
        for (position, field) in fields.into_iter().enumerate() {
            ledger.expect(ram, (lower.above(1), field), mode >> position & 1 == 1, violations);
        }
    }
    for (port, parameter) in [("RCLK", "NEG_CLK_R"), ("WCLK", "NEG_CLK_W")] {
        // The edge is set in the tile that has the clock, which differs between dies.
        let tile = ledger.fabric.port(ram.site, port).map_or(lower, |clock| clock.tile);
        let is_falling = flag(ram, parameter, violations);
        ledger.expect(ram, (tile, "NegClk"), is_falling, violations);
    }
    check_contents(ram, ledger.configuration, violations);
}

fn check_contents(ram: Placed, configuration: &Configuration, violations: &mut Violations) {
    let contents = configuration.ram_contents.get(&ram.site.tile).unwrap_or(&[0; 256]);
    for (name, found) in ROW_NAMES.into_iter().zip(contents.as_chunks().0) {
        let wanted = ram.cell.parameters.get(name).map_or(Some(Row::default()), row_of);
        if wanted.as_ref() != Some(found) {
            let fact = format!("The contents of {ram} differ from its {name}");
            violations.add(fact, "a RAM starts with what the design gives it");
        }
    }
}

/// With `x` and `z` as zero; `None` for text.
fn row_of(value: &Value) -> Option<Row> {
    let lowest = value.as_number()?;
    let mut row = Row::default();
    match value {
        Value::Integer(_) => {
            for (word, bytes) in row.iter_mut().zip(lowest.to_le_bytes().as_chunks().0) {
                *word = u16::from_le_bytes(*bytes);
            }
        }
        Value::Text(digits) => {
            for (word, digits) in row.iter_mut().zip(digits.as_bytes().rchunks(WORD_BITS)) {
                *word = digits.iter().fold(0, |word, &digit| word << 1 | u16::from(digit == b'1'));
            }
        }
    }
    Some(row)
}

pub fn check_empty_sites(
    layout: &Layout,
    configuration: &Configuration,
    violations: &mut Violations,
) {
    for (tile, contents) in &configuration.ram_contents {
        let site = Site::new(Resource::Ram, [tile.x, tile.y, 0]);
        if layout.at(site).is_none() && contents.iter().any(|&word| word != 0) {
            violations.add(format!("{site} has contents"), "the design has no RAM there");
        }
    }
}
