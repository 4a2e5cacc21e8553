//! Finds combinational loops, without the cost of a timing graph where there can be none.

use super::Timer;
use crate::design::{CellId, Design, NetId, Port, Wiring};
use crate::device::Resource;

/// A net of each loop.
pub fn loops(design: &Design) -> Vec<NetId> {
    let wiring = Wiring::of(design);
    match may_have_a_loop(design, &wiring) {
        true => Timer::new(design, &wiring).graph().loops.clone(),
        false => Vec::new(),
    }
}

/// Takes every input of a cell to reach every output that is not known to be a register's.
fn may_have_a_loop(design: &Design, wiring: &Wiring) -> bool {
    let passed_on = |id: CellId| {
        let cell = &design.cells[id];
        let is_memory = matches!(cell.resource(), Resource::Ram | Resource::Spram);
        let is_registered =
            move |port| is_memory || port == Port::Output && cell.controls().is_some();
        let outputs = cell.outputs().filter(move |&(port, _)| !is_registered(port));
        outputs.flat_map(|(_, net)| wiring.sinks(net)).map(|pin| pin.cell)
    };
    let mut waiting = design.per_cell(0u32);
    for sink in design.cells.keys().flat_map(passed_on) {
        waiting[sink] += 1;
    }
    let mut ready: Vec<_> = waiting.keys().filter(|&id| waiting[id] == 0).collect();
    while let Some(id) = ready.pop() {
        for sink in passed_on(id) {
            waiting[sink] -= 1;
            if waiting[sink] == 0 {
                ready.push(sink);
            }
        }
    }
    waiting.iter().any(|&count| count > 0)
}
