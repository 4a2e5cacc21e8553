//! Folds constants into LUTs and carries, and drops the ones that nothing reads.
//!
//! LUTs that only buffer stay: they may be a delay line or part of a ring oscillator.

use super::fabric::{CarryPrimitive, Fabric, LutPrimitive, Signal, resolve};
use crate::design::NetId;
use crate::netlist::Direction;

pub fn simplify(fabric: &mut Fabric) {
    open_undriven_nets(fabric);
    loop {
        let folded_luts = fold_luts(fabric);
        let folded_carries = fold_carries(fabric);
        if !folded_luts && !folded_carries {
            break;
        }
    }
    let Fabric { flip_flops, blocks, aliases, .. } = fabric;
    let of_flip_flops = flip_flops
        .iter_mut()
        .flat_map(|p| [&mut p.data, &mut p.clock, &mut p.enable, &mut p.reset]);
    let of_blocks = blocks.iter_mut().flat_map(|p| &mut p.pins);
    let of_blocks = of_blocks.filter(|pin| pin.1 == Direction::Input).map(|pin| &mut pin.2);
    for signal in of_flip_flops.chain(of_blocks) {
        *signal = resolve(aliases, *signal);
    }
    drop_unread(fabric);
}

fn open_undriven_nets(fabric: &mut Fabric) {
    let mut driven = fabric.design.per_net(false);
    let pins = fabric.blocks.iter().flat_map(|block| block.nets(Direction::Inout));
    for net in fabric.driven_nets().map(|(net, _)| net).chain(pins) {
        driven[net] = true;
    }
    for net in driven.keys().filter(|&net| !driven[net]) {
        fabric.add_alias(net, Signal::Open);
    }
}

/// Returns whether a LUT turned out to be constant.
fn fold_luts(fabric: &mut Fabric) -> bool {
    let mut luts = std::mem::take(&mut fabric.luts);
    let before = luts.len();
    luts.retain_mut(|primitive| !fold_lut(fabric, primitive));
    fabric.luts = luts;
    fabric.luts.len() < before
}

/// Returns whether a constant has taken the LUT's place.
fn fold_lut(fabric: &mut Fabric, primitive: &mut LutPrimitive) -> bool {
    let lut = &mut primitive.lut;
    for pin in 0..4 {
        match lut.inputs[pin].map(|net| resolve(&fabric.aliases, Signal::Net(net))) {
            Some(Signal::Net(net)) => lut.inputs[pin] = Some(net),
            Some(signal) => *lut = lut.with_constant(pin, signal == Signal::Constant(true)),
            None => {}
        }
    }
    if primitive.origin.is_kept() {
        return false;
    }
    *lut = lut.reduced();
    if lut.connected_inputs() > 0 {
        return false;
    }
    fabric.add_alias(primitive.output, Signal::Constant(lut.table != 0))
}

/// Returns whether a carry turned out to be a wire.
fn fold_carries(fabric: &mut Fabric) -> bool {
    let mut carries = std::mem::take(&mut fabric.carries);
    let before = carries.len();
    carries.retain_mut(|carry| !fold_carry(fabric, carry));
    fabric.carries = carries;
    fabric.carries.len() < before
}

/// Returns whether one of its inputs has taken the carry's place.
fn fold_carry(fabric: &mut Fabric, carry: &mut CarryPrimitive) -> bool {
    for signal in carry.operands.iter_mut().chain([&mut carry.carry_in]) {
        *signal = match resolve(&fabric.aliases, *signal) {
            Signal::Open => Signal::Constant(false),
            known => known,
        };
    }
    match plain_majority(carry) {
        Some(signal) if !carry.origin.is_kept() => fabric.add_alias(carry.output, signal),
        _ => false,
    }
}

/// Two equal inputs decide a majority, and two opposite ones leave it to the third.
fn plain_majority(carry: &CarryPrimitive) -> Option<Signal> {
    let [a, b] = carry.operands;
    let c = carry.carry_in;
    [(a, b, c), (a, c, b), (b, c, a)].into_iter().find_map(|inputs| match inputs {
        (first, second, _) if first == second => Some(first),
        (Signal::Constant(_), Signal::Constant(_), third) => Some(third),
        _ => None,
    })
}

fn drop_unread(fabric: &mut Fabric) {
    let mut readers = fabric.count_readers();
    let mut inputs_of = fabric.design.per_net([None; 4]);
    for primitive in fabric.luts.iter().filter(|p| !p.origin.is_kept()) {
        inputs_of[primitive.output] = primitive.lut.inputs;
    }
    for carry in fabric.carries.iter().filter(|p| !p.origin.is_kept()) {
        let [a, b] = carry.operands;
        inputs_of[carry.output] = [a.net(), b.net(), carry.carry_in.net(), None];
    }
    let mut unread: Vec<NetId> = readers.keys().filter(|&net| readers[net] == 0).collect();
    while let Some(net) = unread.pop() {
        for input in inputs_of[net].into_iter().flatten() {
            readers[input] -= 1;
            if readers[input] == 0 {
                unread.push(input);
            }
        }
    }
    fabric.luts.retain(|p| readers[p.output] > 0 || p.origin.is_kept());
    fabric.carries.retain(|p| readers[p.output] > 0 || p.origin.is_kept());
}
