//! Before routing, a LUT gives up the inputs that it does not need. After it, the others move to
//! the pins that they were routed to.

use typed_index_collections::TiVec;

use super::problem::{Problem, SinkId};
use crate::design::{Carry, CarryInput, Design, Placement, Port, Wiring};

/// Disconnects the inputs that nothing reads, and forgets the carries that lead nowhere.
pub fn free(design: &mut Design, placement: &Placement) {
    let wiring = Wiring::of(design);
    let is_carry = |net| wiring.driver(net).is_some_and(|pin| pin.port == Port::CarryOut);
    for (cell, site) in design.cells.iter_mut().zip(placement) {
        let Some(logic) = cell.logic_mut() else { continue };
        logic.pins_locked = false;
        if let Some(carry) = &mut logic.carry {
            carry.output = carry.output.filter(|&net| !wiring.sinks(net).is_empty());
        }
        // An input that nothing drives is left open, and reads as zero.
        logic.lut = logic
            .lut
            .rewired(logic.lut.inputs.map(|net| net.filter(|&it| wiring.driver(it).is_some())));
        let [_, first_operand, second_operand, _] = logic.lut.inputs;
        if logic.carry_out().is_some() {
            let needed = |pin: usize| logic.lut.inputs[pin].filter(|_| logic.lut.depends_on(pin));
            logic.lut = logic.lut.rewired([needed(0), first_operand, second_operand, needed(3)]);
        } else {
            logic.lut = logic.lut.reduced();
        }
        // icetime follows a carry into a tile only if the first cell there has its carry logic on.
        if site.index == 0 && logic.lut.support().any(is_carry) {
            logic.carry.get_or_insert(Carry { input: CarryInput::Open, output: None });
        }
    }
}

/// `pins` has the physical pin of each sink.
pub fn assign(design: &mut Design, problem: &Problem, pins: &TiVec<SinkId, u8>) {
    let mut physical_inputs = design.per_cell([None; 4]);
    for (sink, &pin) in problem.sinks.iter().zip(pins).filter(|(sink, _)| sink.is_lut_input()) {
        physical_inputs[sink.pin.cell][usize::from(pin)] = Some(sink.net);
    }
    for (cell, inputs) in design.cells.iter_mut().zip(physical_inputs) {
        if let Some(logic) = cell.logic_mut() {
            logic.lut = logic.lut.rewired(inputs);
        }
    }
}
