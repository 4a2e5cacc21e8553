//! Logic cells: their LUTs, flip-flops and carries. The ledger sees that empty sites are blank.

use super::ledger::{Field, Ledger};
use super::parameters::{flag, number};
use super::wires::Wires;
use super::{Layout, Placed, Violations};
use crate::device::{CELLS_PER_TILE, Resource};

pub const CELL_FIELDS: [&str; CELLS_PER_TILE] =
    ["LC_0", "LC_1", "LC_2", "LC_3", "LC_4", "LC_5", "LC_6", "LC_7"];

/// Where each row of the truth table lies among the 20 bits of a cell.
pub const TABLE_BITS: [u32; 16] = [4, 14, 15, 5, 6, 16, 17, 7, 3, 13, 12, 2, 1, 11, 10, 0];

const MODE_BITS: [(&str, u32); 4] =
    [("CARRY_ENABLE", 8), ("DFF_ENABLE", 9), ("SET_NORESET", 18), ("ASYNC_SR", 19)];

/// The rows of a truth table in which each input is high.
const ROWS_WITH_INPUT: [u16; 4] = [0xAAAA, 0xCCCC, 0xF0F0, 0xFF00];

pub fn check(layout: &Layout, ledger: &mut Ledger, wires: &mut Wires, violations: &mut Violations) {
    // All logic tiles have one pattern.
    let fabric = ledger.fabric;
    let Some(any_tile) = fabric.die.logic_tiles().next() else { return };
    let cell_fields = CELL_FIELDS.map(|name| Field::of(fabric, any_tile, name));
    let falling_edge = Field::of(fabric, any_tile, "NegClk");
    let carry_in_set = Field::of(fabric, any_tile, "CarryInSet");

    for placed in layout.of_resource(Resource::Logic) {
        let tile = placed.site.tile;
        let contents = ledger.take(tile, cell_fields[usize::from(placed.site.index)]);
        check_modes(placed, contents, violations);
        let inputs = ["I0", "I1", "I2", "I3"].map(|it| wires.check_input(placed, it, violations));
        check_table(placed, contents, inputs, violations);

        let has_flip_flop = flag(placed, "DFF_ENABLE", violations);
        if has_flip_flop {
            let is_falling = flag(placed, "NEG_CLK", violations);
            ledger.expect_field(placed, (tile, falling_edge), is_falling.into(), violations);
        }
        for port in ["CLK", "CEN", "SR"] {
            if has_flip_flop || placed.cell.net(port).is_some() {
                wires.check_input(placed, port, violations);
            }
        }

        let has_constant = flag(placed, "CIN_CONST", violations);
        if placed.site.index == 0 {
            let is_one = has_constant && flag(placed, "CIN_SET", violations);
            ledger.expect_field(placed, (tile, carry_in_set), is_one.into(), violations);
        }
        check_carry(placed, has_constant, wires, violations);
    }
}

fn check_modes(placed: Placed, contents: u32, violations: &mut Violations) {
    for (name, position) in MODE_BITS {
        let found = contents >> position & 1;
        if (found == 1) != flag(placed, name, violations) {
            let fact = format!("The bit for {name} of {placed} is {found}");
            violations.add(fact, "the design has the opposite");
        }
    }
}

fn check_table(
    placed: Placed,
    contents: u32,
    inputs: [Option<u32>; 4],
    violations: &mut Violations,
) {
    let entry = |row: usize| ((contents >> TABLE_BITS[row] & 1) as u16) << row;
    let found: u16 = (0..TABLE_BITS.len()).map(entry).sum();
    let wanted = number(placed, "LUT_INIT", violations) as u16;
    if (found ^ wanted) & reachable_rows(inputs) != 0 {
        let fact = format!("The LUT of {placed} holds {found:#06x}");
        violations.add(fact, &format!("the design has {wanted:#06x}"));
    }
}

/// An open input reads 0, and two inputs on one net agree.
fn reachable_rows(inputs: [Option<u32>; 4]) -> u16 {
    let mut rows = u16::MAX;
    for (pin, net) in inputs.iter().enumerate() {
        if net.is_none() {
            rows &= !ROWS_WITH_INPUT[pin];
        } else if let Some(twin) = inputs[..pin].iter().position(|other| other == net) {
            rows &= !(ROWS_WITH_INPUT[pin] ^ ROWS_WITH_INPUT[twin]);
        }
    }
    rows
}

fn check_carry(placed: Placed, has_constant: bool, wires: &mut Wires, violations: &mut Violations) {
    let carry_in = placed.cell.net("CIN");
    let is_read = placed.cell.net("COUT").is_some();
    if is_read && !flag(placed, "CARRY_ENABLE", violations) {
        violations.add(format!("COUT of {placed} is read"), "its carry logic must be on");
    }
    if is_read && placed.site.index != 0 && (has_constant || carry_in.is_none()) {
        violations.add(format!("{placed} starts a carry chain"), "only lc0 can");
    }
    if is_read || has_constant || carry_in.is_some() {
        wires.expect(placed, "CIN", carry_in.filter(|_| !has_constant), violations);
    }
}
