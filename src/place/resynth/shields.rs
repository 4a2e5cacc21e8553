//! Finds the flip-flops whose enable and reset must not move into their LUT.

use rustc_hash::FxHashSet;
use typed_index_collections::TiVec;

use crate::design::{Cell, CellId, Design, FlipFlop, NetId, Point, Port, Wiring};
use crate::device::Resource;
use crate::timing::TimingGraph;

/// A control shields its flip-flop from data that is still changing, and LUTs cannot: they may
/// glitch at the clock's edge. That rules out a flip-flop that samples a pin, another clock or a
/// path with more time. An asynchronous reset could be undone by the old state on its way back
/// to the LUT. And an exception that names a control would lose its pin.
pub fn must_keep_controls(
    design: &Design,
    wiring: &Wiring,
    graph: &TimingGraph,
) -> TiVec<CellId, bool> {
    let points = design.timing.exceptions.iter().flat_map(|it| it.to.iter().chain(&it.through));
    let have_named_pins: FxHashSet<_> = points
        .flatten()
        .filter_map(|point| match point {
            Point::Pin(cell, _) => Some(cell),
            _ => None,
        })
        .collect();
    let is_asynchronous = |it: FlipFlop| it.asynchronous && it.controls.reset.is_some();
    let must_keep = |cell: &Cell| {
        let flip_flop = cell.logic().and_then(|logic| logic.flip_flop);
        flip_flop.is_some_and(|it| is_asynchronous(it) || have_named_pins.contains(&cell.name))
    };
    let mut marks: TiVec<CellId, _> = design.cells.iter().map(must_keep).collect();
    for cell in graph.unsettled_ends() {
        marks[cell] = true;
    }
    for cell in readers_of_untimed_blocks(design, wiring) {
        marks[cell] = true;
    }
    marks
}

/// No timed path starts at the lock of a PLL or the like, yet it changes when it will.
fn readers_of_untimed_blocks(design: &Design, wiring: &Wiring) -> FxHashSet<CellId> {
    use Resource::{Dsp, GlobalBuffer, Io, Logic, Ram, Spram};
    let is_untimed = |cell: &&Cell| {
        cell.is_pad_buffer()
            || !matches!(cell.resource(), Logic | Ram | Dsp | Spram | Io | GlobalBuffer)
    };
    let sources = design.cells.iter().filter(is_untimed);
    let mut waiting: Vec<NetId> = sources.flat_map(Cell::outputs).map(|(_, net)| net).collect();
    let mut readers = FxHashSet::default();
    while let Some(net) = waiting.pop() {
        for pin in wiring.sinks(net) {
            let cell = &design.cells[pin.cell];
            if !cell.is_clock_port(pin.port) && readers.insert(pin.cell) {
                let is_stored = |port| port == Port::Output && cell.controls().is_some();
                let passes_on = matches!(cell.resource(), Logic | Dsp | GlobalBuffer);
                let onward = cell.outputs().filter(|&(port, _)| passes_on && !is_stored(port));
                waiting.extend(onward.map(|(_, net)| net));
            }
        }
    }
    readers
}
