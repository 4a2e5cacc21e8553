//! Hard blocks, whose ports and bits the chip database lists one by one: DSPs, SPRAMs, PLLs,
//! oscillators, LED drivers, I2C and SPI.

use compact_str::format_compact;

use super::ledger::{Field, Ledger};
use super::logic::{CELL_FIELDS, TABLE_BITS};
use super::parameters::{flag, number};
use super::wires::Wires;
use super::{Placed, Violations};
use crate::device::fabric::{BlockLink, Segment};
use crate::device::{CELLS_PER_TILE, Resource};
use crate::netlist::Direction;

/// The ends of the names of bits that turn a block on. No parameter stands for them.
const ENABLES: [&str; 4] = ["SPRAM_EN", "DRV_EN", "CUR_EN", "_ENABLE"];

pub fn check(block: Placed, ledger: &mut Ledger, wires: &mut Wires, violations: &mut Violations) {
    let fabric = ledger.fabric;
    let Some(links) = fabric.block_links(block.site) else {
        return violations.add(format!("{block} has no wires"), "the die has no such block");
    };
    for (key, link) in links {
        let names = ["IpConfig", "PLL"].map(|group| format_compact!("{group}.{}", link.name));
        let mut fields = names.iter().map(|name| Field::of(fabric, link.tile, name));
        match fields.find(|field| field.exists()) {
            Some(field) => check_bit(block, key, (link, field), ledger, violations),
            None => check_open_port(block, key, ledger, wires, violations),
        }
    }
    if block.site.resource == Resource::Dsp {
        check_clock_edge(block, ledger, violations);
    }
    for connection in &block.cell.connections {
        if connection.direction == Some(Direction::Output)
            && !connection.bits.is_empty()
            && let Some(output) = fabric.port(block.site, &connection.port)
        {
            check_pass_through(block, output, ledger, violations);
        }
    }
}

fn check_bit(
    block: Placed,
    key: &str,
    (link, field): (&BlockLink, Field),
    ledger: &mut Ledger,
    violations: &mut Violations,
) {
    // The delays of an I2C block's data pin have no parameter.
    if key.starts_with("SDA_") {
        return;
    }
    let (parameter, position) = split_number(key).unwrap_or((key, 0));
    let is_enable = ENABLES.iter().any(|end| parameter.ends_with(end));
    let wanted = is_enable || number(block, parameter, violations) >> position & 1 == 1;
    ledger.expect_field(block, (link.tile, field), wanted.into(), violations);
}

/// `DIVF_3` is bit 3 of `DIVF`.
fn split_number(name: &str) -> Option<(&str, usize)> {
    let (stem, digits) = name.rsplit_once('_')?;
    Some((stem, digits.parse().ok()?))
}

/// Its wire may serve another cell, so that it would not be found as a stray one.
fn check_open_port(
    block: Placed,
    port: &str,
    ledger: &Ledger,
    wires: &mut Wires,
    violations: &mut Violations,
) {
    // A PLL shares this one with the latches of all pads on its side.
    if port == "LATCHINPUTVALUE" || block.cell.net(port).is_some() {
        return;
    }
    if ledger.fabric.port_wire(block.site, port).is_some_and(|wire| wires.is_switched(wire)) {
        wires.check_input(block, port, violations);
    }
}

fn check_clock_edge(dsp: Placed, ledger: &mut Ledger, violations: &mut Violations) {
    let Some(Segment { tile, .. }) = ledger.fabric.port(dsp.site, "CLK") else { return };
    let field = Field::of(ledger.fabric, tile, "NegClk");
    let is_falling = flag(dsp, "NEG_TRIGGER", violations);
    if dsp.cell.net("CLK").is_some() {
        ledger.expect_field(dsp, (tile, field), is_falling.into(), violations);
    } else if is_falling {
        // Without a clock, either edge will do.
        ledger.explain(tile, field.bits);
    }
}

/// Most outputs reach the fabric through a LUT, which they enter at `in_2` by its cascade.
fn check_pass_through(
    block: Placed,
    output: Segment,
    ledger: &mut Ledger,
    violations: &mut Violations,
) {
    let tile = output.tile;
    let pattern = ledger.fabric.tile(tile).pattern;
    let Some(("slf_op" | "mult/O", number)) = split_number(pattern.name(output.local)) else {
        return;
    };
    let slot = number % CELLS_PER_TILE;

    let rows_with_in_2 = (0..TABLE_BITS.len()).filter(|row| row & 0b100 != 0);
    let contents: u32 = rows_with_in_2.map(|row| 1 << TABLE_BITS[row]).sum();
    ledger.expect(block, (tile, CELL_FIELDS[slot]), contents, violations);

    // The start of the bit's name depends on the kind of tile.
    let end = format_compact!("_LC0{slot}_inmux02_5");
    let cascade = pattern.functions.keys().find(|name| name.ends_with(end.as_str()));
    let name = cascade.map_or("Cascade", String::as_str);
    ledger.expect(block, (tile, name), true, violations);
}
