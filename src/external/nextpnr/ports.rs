//! nextpnr forgets the ports of a netlist that it has not packed itself. This puts them back.

use rustc_hash::FxHashMap;

use crate::design::Block;
use crate::netlist::{Bit, Cell, Netlist};

/// `written` is nextpnr's `--write` output for `placed`. If it cannot be read, it stays as it is.
pub fn with_ports(written: String, placed: &Netlist) -> String {
    let Some(mut routed) = Netlist::from_json(&written, None).ok().filter(|it| it.ports.is_empty())
    else {
        return written;
    };
    let pin = |cell: &Cell| cell.bit(Block::PACKAGE_PIN);
    let pins: FxHashMap<_, _> =
        routed.cells.iter().filter_map(|it| Some((&it.name, pin(it)?))).collect();
    let renumbered: FxHashMap<Bit, Bit> =
        placed.cells.iter().filter_map(|it| Some((pin(it)?, *pins.get(&it.name)?))).collect();
    routed.ports = placed.ports.clone();
    for bit in routed.ports.iter_mut().flat_map(|port| &mut port.wire.bits) {
        *bit = renumbered.get(bit).copied().unwrap_or(Bit::Undefined);
    }
    routed.to_json()
}
