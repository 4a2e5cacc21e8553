//! Checks that routing has left what the design does: it may reorder the inputs of LUTs, drop those
//! that do not matter, and add LUTs that pass a net on.

use super::violations::Violations;
use crate::base::error::Result;
use crate::design::{Cell, Design, LogicCell, Lut, NetId, Port};

/// The cells of `placed` are the first of `routed`.
pub fn verify_rewiring(placed: &Design, routed: &Design) -> Result<()> {
    let mut violations = Violations::default();
    // For each net that carries a signal: the net of the placed design that has it.
    let mut signals = routed.per_net(None);
    for (_, net) in placed.cells.iter().flat_map(Cell::outputs) {
        signals[net] = Some(net);
    }
    for cell in routed.cells.iter().skip(placed.cells.len()) {
        match cell.logic().and_then(passed_on) {
            Some((input, output)) => signals[output] = signals[input],
            None => violations.add(format!("`{}` was added", cell.name), "it must pass a net on"),
        }
    }

    let signal = |net: Option<NetId>| signals[net?];
    for (before, after) in placed.cells.iter().zip(&routed.cells) {
        let is_fixed = |(port, _): &(Port, NetId)| !matches!(port, Port::Lut(_));
        let resolve = |(port, net)| (port, signal(Some(net)));
        let [ours, theirs] =
            [before, after].map(|cell| cell.inputs().filter(is_fixed).map(resolve));
        let has_same_logic = match (before.logic(), after.logic()) {
            (Some(before), Some(after)) => has_same_function(before, after, signal),
            _ => true,
        };
        if !(ours.eq(theirs) && has_same_logic) {
            violations.add(
                format!("`{}` does something else", before.name),
                "routing must not change it",
            );
        }
    }
    violations.into_result(routed.device)
}

/// The input and the output of a plain buffer.
fn passed_on(logic: &LogicCell) -> Option<(NetId, NetId)> {
    let input = logic.lut.inputs.into_iter().flatten().next()?;
    let output_for = |value: bool| evaluate(&logic.lut, |net| value && net == Some(input));
    let is_alone = logic.lut.inputs.iter().flatten().count() == 1 && logic.flip_flop.is_none();
    (is_alone && output_for(true) && !output_for(false)).then_some((input, logic.output?))
}

fn has_same_function(
    before: &LogicCell,
    after: &LogicCell,
    signal: impl Fn(Option<NetId>) -> Option<NetId>,
) -> bool {
    let variables = before.lut.inputs.map(&signal);
    let position = |net| variables.iter().position(|&it| it.is_some() && it == signal(net));
    let has_no_new_input =
        after.lut.inputs.iter().all(|&net| net.is_none() || position(net).is_some());
    let agrees = |values: usize| {
        let value = |net| position(net).is_some_and(|bit| values >> bit & 1 == 1);
        let operands = |lut: &Lut| u8::from(value(lut.inputs[1])) + u8::from(value(lut.inputs[2]));
        let has_same_sum =
            after.carry_out().is_none() || operands(&before.lut) == operands(&after.lut);
        has_same_sum && evaluate(&before.lut, value) == evaluate(&after.lut, value)
    };
    has_no_new_input && (0..16).all(agrees)
}

fn evaluate(lut: &Lut, value: impl Fn(Option<NetId>) -> bool) -> bool {
    let row: usize = (0..4).map(|pin| usize::from(value(lut.inputs[pin])) << pin).sum();
    lut.table >> row & 1 == 1
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::samples;

    fn is_accepted(pick: impl Fn(&LogicCell) -> bool, edit: impl Fn(&mut LogicCell)) -> bool {
        let placed = samples::packed(&samples::random_logic(1, 200), "hx1k");
        let mut routed = placed.clone();
        edit(routed.cells.iter_mut().filter_map(Cell::logic_mut).find(|it| pick(it)).unwrap());
        verify_rewiring(&placed, &routed).is_ok()
    }

    fn swap_pins(logic: &mut LogicCell, a: usize, b: usize) {
        let mut inputs = logic.lut.inputs;
        inputs.swap(a, b);
        logic.lut = logic.lut.rewired(inputs);
    }

    #[test]
    fn pins_may_move_but_functions_and_operands_may_not_change() {
        let is_wide = |it: &LogicCell| it.carry.is_none() && it.lut.support().count() == 4;
        assert!(is_accepted(is_wide, |it| swap_pins(it, 0, 3)));
        assert!(!is_accepted(is_wide, |it| it.lut.table ^= 1));
        assert!(!is_accepted(is_wide, |it| it.lut.inputs[0] = None));

        let adds = |it: &LogicCell| it.carry_out().is_some() && it.lut.inputs[1].is_some();
        assert!(is_accepted(adds, |it| swap_pins(it, 1, 2)));
        assert!(!is_accepted(adds, |it| swap_pins(it, 0, 1)));

        let has_enable = |it: &LogicCell| it.controls().is_some_and(|set| set.enable.is_some());
        assert!(
            !is_accepted(has_enable, |it| it.flip_flop.as_mut().unwrap().controls.enable = None)
        );
    }
}
