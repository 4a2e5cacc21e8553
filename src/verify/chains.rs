//! The two wires that run from a logic cell to the next one only: the carry and the LUT cascade.

use super::Violations;
use super::nets::{Nets, Terminal};
use crate::device::{CELLS_PER_TILE, Site};

pub fn check(nets: &Nets, violations: &mut Violations) {
    for (driver, sink) in nets.arcs() {
        match driver {
            Some(driver) if driver.is_logic("COUT") => check_carry(driver, sink, violations),
            Some(driver) if driver.is_logic("LO") => check_cascade(driver, sink, violations),
            _ if sink.is_logic("CIN") => violations.add(
                format!("{sink} is not driven by a carry"),
                "CIN comes only from COUT of the cell before",
            ),
            _ => {}
        }
    }
}

fn check_carry(driver: Terminal, sink: Terminal, violations: &mut Violations) {
    let from = driver.owner.site;
    let next = next_in_tile(from).unwrap_or(Site::logic(from.tile.above(1), 0));
    let rule = if sink.owner.site != next || !matches!(sink.port, "CIN" | "I3") {
        "a carry reaches only CIN and I3 of the next cell"
    } else if !driver.owner.cell.parameters.is_set("CARRY_ENABLE") {
        "a cell without CARRY_ENABLE makes no carry"
    } else if sink.owner.cell.parameters.is_set("CIN_CONST") {
        "a constant carry-in takes the place of the carry from below"
    } else {
        return;
    };
    violations.add(format!("{driver} feeds {sink}"), rule);
}

fn check_cascade(driver: Terminal, sink: Terminal, violations: &mut Violations) {
    if next_in_tile(driver.owner.site) != Some(sink.owner.site) || sink.port != "I2" {
        violations.add(
            format!("{driver} feeds {sink}"),
            "a cascade reaches only I2 of the next cell in the same tile",
        );
    }
}

fn next_in_tile(site: Site) -> Option<Site> {
    let slot = usize::from(site.index) + 1;
    (slot < CELLS_PER_TILE).then(|| Site::logic(site.tile, slot))
}
