//! Changes to a placed netlist that alter no function, and without which a timer reports a speed
//! that the circuit does not have. Making them twice changes nothing.

use super::CarryNets;
use crate::netlist::{Bit, Bits, Cell, Connection, Direction, Netlist, Value};

pub fn apply(netlist: &mut Netlist) {
    let carries = CarryNets::of(netlist);
    for cell in netlist.cells.iter_mut().filter(|cell| cell.kind == "ICESTORM_LC") {
        show_constant_register(cell);
        show_carry_from_below(cell, &carries);
    }
}

/// nextpnr takes a cell with no LUT input for a constant, and ignores the paths from it even if it
/// is a flip-flop. Its own output on an input that the table ignores costs the nearest track.
fn show_constant_register(cell: &mut Cell) {
    let has_input = ["I0", "I1", "I2", "I3"].iter().any(|port| cell.net(port).is_some());
    let is_register = cell.parameters.is_set("DFF_ENABLE");
    let Some(output) = cell.net("O").filter(|_| is_register && !has_input) else { return };
    let is_one = cell.parameters.number("LUT_INIT").is_some_and(|table| table & 1 == 1);
    cell.parameters.set("LUT_INIT", Value::bits(if is_one { u16::MAX.into() } else { 0 }, 16));
    let bits = Bits::from_elem(Bit::Net(output), 1);
    match cell.connections.iter_mut().find(|connection| connection.port == "I3") {
        Some(connection) => connection.bits = bits,
        None => cell.connections.push(Connection {
            port: "I3".into(),
            direction: Some(Direction::Input),
            bits,
        }),
    }
}

/// icetime follows a carry into a tile only if the first cell there has its carry logic on.
fn show_carry_from_below(cell: &mut Cell, carries: &CarryNets) {
    let reads_carry = cell.net("I3").is_some_and(|net| carries.contains(net));
    if reads_carry && cell.site_name().is_some_and(|site| site.ends_with("/lc0")) {
        cell.parameters.set("CARRY_ENABLE", Value::flag(true));
    }
}
