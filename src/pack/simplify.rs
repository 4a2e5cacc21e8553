//! Folds constants into LUTs and carries, and drops the ones that nothing reads.
//!
//! LUTs that only buffer stay: they may be a delay line or part of a ring oscillator.

use super::fabric::{Fabric, Signal, resolve};
use super::fold::fold;
use crate::design::NetId;
use crate::netlist::Direction;

pub fn simplify(fabric: &mut Fabric) {
    open_undriven_nets(fabric);
    fold(fabric);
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
