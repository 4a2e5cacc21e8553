//! Folds constants into LUTs and carries, and replaces those that turn out constant or a wire.
//!
//! The order of folding decides which of two equal nets keeps its name, and which pin it keeps. It
//! is that of sweeps over the LUTs and then the carries, but a sweep visits only what may change.

use std::collections::BTreeSet;

use itertools::Itertools;
use typed_index_collections::TiVec;

use super::fabric::{Fabric, Signal};
use crate::design::NetId;

pub fn fold(fabric: &mut Fabric) {
    let mut folder = Folder::new(fabric);
    while folder.step() {}
    folder.finish();
}

/// A primitive's number counts through the LUTs and then the carries.
struct Folder<'a> {
    fabric: &'a mut Fabric,
    /// Of each net that is no alias.
    readers: TiVec<NetId, Vec<usize>>,
    pending: BTreeSet<usize>,
    /// How far the sweep has come.
    cursor: usize,
    is_replaced: Vec<bool>,
}

impl<'a> Folder<'a> {
    fn new(fabric: &'a mut Fabric) -> Self {
        let of_luts = fabric.luts.iter().map(|p| p.lut.inputs);
        let of_carries = fabric.carries.iter().map(|carry| {
            let [a, b] = carry.operands;
            [a.net(), b.net(), carry.carry_in.net(), None]
        });
        let inputs = of_luts.chain(of_carries).collect_vec();
        let mut readers = fabric.design.per_net(Vec::new());
        for (primitive, nets) in inputs.iter().enumerate() {
            for &net in nets.iter().flatten() {
                if let Signal::Net(net) = fabric.settle(Signal::Net(net)) {
                    readers[net].push(primitive);
                }
            }
        }
        let pending = (0..inputs.len()).collect();
        Self { fabric, readers, pending, cursor: 0, is_replaced: vec![false; inputs.len()] }
    }

    /// Visits one primitive, and returns whether there was one.
    fn step(&mut self) -> bool {
        let next = self.pending.range(self.cursor..).next().or(self.pending.first());
        let Some(&primitive) = next else { return false };
        self.pending.remove(&primitive);
        self.cursor = primitive + 1;
        if !self.is_replaced[primitive]
            && let Some((output, signal)) = visit(self.fabric, primitive)
            && self.fabric.add_alias(output, signal)
        {
            self.is_replaced[primitive] = true;
            self.wake_readers(output, signal);
        }
        true
    }

    fn wake_readers(&mut self, net: NetId, now: Signal) {
        let mut readers = std::mem::take(&mut self.readers[net]);
        if let Signal::Net(other) = now {
            // Only what reads both nets gets simpler, and that is in the shorter list too.
            let longer = &mut self.readers[other];
            if readers.len() > longer.len() {
                std::mem::swap(&mut readers, longer);
            }
            longer.extend(&readers);
        }
        self.pending.extend(readers);
    }

    fn finish(self) {
        let Self { fabric, is_replaced, .. } = self;
        let mut is_replaced = is_replaced.into_iter();
        fabric.luts.retain(|_| is_replaced.next() == Some(false));
        fabric.carries.retain(|_| is_replaced.next() == Some(false));
        // Those that were left asleep still read nets by their old names.
        for primitive in 0..fabric.luts.len() + fabric.carries.len() {
            visit(fabric, primitive);
        }
        // Every later reader would walk a chain of aliases anew.
        for net in fabric.aliases.keys().copied().collect_vec() {
            fabric.settle(Signal::Net(net));
        }
    }
}

/// Brings a primitive's inputs up to date. Returns its output, if a signal can take its place.
fn visit(fabric: &mut Fabric, primitive: usize) -> Option<(NetId, Signal)> {
    match primitive.checked_sub(fabric.luts.len()) {
        None => fold_lut(fabric, primitive),
        Some(carry) => fold_carry(fabric, carry),
    }
}

fn fold_lut(fabric: &mut Fabric, index: usize) -> Option<(NetId, Signal)> {
    let signals = fabric.luts[index].lut.inputs.map(|net| Some(fabric.settle(Signal::Net(net?))));
    let primitive = &mut fabric.luts[index];
    let lut = &mut primitive.lut;
    for (pin, signal) in signals.into_iter().enumerate() {
        match signal {
            Some(Signal::Net(net)) => lut.inputs[pin] = Some(net),
            Some(signal) => *lut = lut.with_constant(pin, signal == Signal::Constant(true)),
            None => {}
        }
    }
    if primitive.origin.is_kept() {
        return None;
    }
    *lut = lut.reduced();
    (lut.connected_inputs() == 0).then_some((primitive.output, Signal::Constant(lut.table != 0)))
}

fn fold_carry(fabric: &mut Fabric, index: usize) -> Option<(NetId, Signal)> {
    let [a, b] = fabric.carries[index].operands;
    let [a, b, c] = [a, b, fabric.carries[index].carry_in].map(|it| match fabric.settle(it) {
        Signal::Open => Signal::Constant(false),
        known => known,
    });
    let carry = &mut fabric.carries[index];
    carry.operands = [a, b];
    carry.carry_in = c;
    let signal = plain_majority(a, b, c).filter(|_| !carry.origin.is_kept())?;
    Some((carry.output, signal))
}

/// Two equal inputs decide a majority, and two opposite ones leave it to the third.
fn plain_majority(a: Signal, b: Signal, c: Signal) -> Option<Signal> {
    [(a, b, c), (a, c, b), (b, c, a)].into_iter().find_map(|inputs| match inputs {
        (first, second, _) if first == second => Some(first),
        (Signal::Constant(_), Signal::Constant(_), third) => Some(third),
        _ => None,
    })
}

#[cfg(test)]
mod tests {
    use rand::RngExt;
    use rand::seq::SliceRandom;

    use super::*;
    use crate::base::numeric::stream;
    use crate::design::{Design, Lut};
    use crate::device::Device;
    use crate::pack::fabric::{CarryPrimitive, LutPrimitive, Origin, resolve};

    fn with_nets(count: usize) -> (Fabric, Vec<NetId>) {
        let mut design = Design::empty("top".into(), Device::default(), 12.0);
        let nets = (0..count).map(|_| design.add_net("")).collect();
        (Fabric::new(design), nets)
    }

    fn add_lut(fabric: &mut Fabric, lut: Lut, output: NetId) {
        fabric.luts.push(LutPrimitive { origin: Origin::default(), lut, output });
    }

    fn add_carry(fabric: &mut Fabric, [a, b, carry_in]: [Signal; 3], output: NetId) {
        let origin = Origin::default();
        fabric.carries.push(CarryPrimitive { origin, operands: [a, b], carry_in, output });
    }

    /// In no order, with loops, and so small that many inputs coincide.
    fn tangle(seed: u64) -> Fabric {
        let rng = &mut stream(seed, 0);
        let (mut fabric, mut nets) = with_nets(16);
        nets.shuffle(rng);
        fabric.add_alias(nets[0], Signal::Constant(false));
        fabric.add_alias(nets[1], Signal::Constant(true));
        fabric.add_alias(nets[2], Signal::Open);
        for &output in &nets[5..] {
            let inputs = [(); 4].map(|()| nets[rng.random_range(0..nets.len())]);
            if rng.random() {
                let table = [0x8000, 0xfffe, 0x6666, 0x8888, rng.random()][rng.random_range(0..5)];
                add_lut(&mut fabric, Lut { inputs: inputs.map(Some), table }, output);
            } else {
                add_carry(&mut fabric, [0, 1, 2].map(|pin| Signal::Net(inputs[pin])), output);
            }
        }
        fabric
    }

    fn fold_by_whole_sweeps(fabric: &mut Fabric) {
        let mut is_replaced = vec![false; fabric.luts.len() + fabric.carries.len()];
        for _ in 0..=is_replaced.len() {
            for (primitive, is_replaced) in is_replaced.iter_mut().enumerate() {
                *is_replaced = *is_replaced
                    || visit(fabric, primitive).is_some_and(|(net, to)| fabric.add_alias(net, to));
            }
        }
        let mut is_replaced = is_replaced.into_iter();
        fabric.luts.retain(|_| is_replaced.next() == Some(false));
        fabric.carries.retain(|_| is_replaced.next() == Some(false));
    }

    #[test]
    fn the_result_is_that_of_whole_sweeps() {
        for seed in 0..3000 {
            let [ours, theirs] = [fold, fold_by_whole_sweeps].map(|fold| {
                let mut fabric = tangle(seed);
                fold(&mut fabric);
                let luts = fabric.luts.iter().map(|p| (p.lut, p.output));
                let carries = fabric.carries.iter().map(|p| (p.operands, p.carry_in, p.output));
                let nets = fabric.design.nets.keys();
                let signals = nets.map(|net| resolve(&fabric.aliases, Signal::Net(net)));
                (luts.collect_vec(), carries.collect_vec(), signals.collect_vec())
            });
            assert_eq!(ours, theirs, "seed {seed}");
        }
    }

    #[test]
    fn a_reversed_chain_takes_two_visits_for_each_lut() {
        const LENGTH: usize = 1000;
        let (mut fabric, nets) = with_nets(LENGTH + 1);
        for pair in nets.windows(2) {
            add_lut(&mut fabric, Lut::buffer(pair[1]), pair[0]);
        }
        fabric.add_alias(nets[LENGTH], Signal::Constant(true));
        let mut folder = Folder::new(&mut fabric);
        let visits = (0..).take_while(|_| folder.step()).count();
        folder.finish();
        assert!(visits <= 2 * LENGTH, "{visits}");
        assert_eq!(fabric.settle(Signal::Net(nets[0])), Signal::Constant(true));
    }

    #[test]
    fn a_reversed_chain_of_carries_leaves_no_chain_of_aliases() {
        let (mut fabric, nets) = with_nets(100);
        let [zero, one] = [false, true].map(Signal::Constant);
        for pair in nets.windows(2) {
            add_carry(&mut fabric, [zero, one, Signal::Net(pair[1])], pair[0]);
        }
        fold(&mut fabric);
        assert_eq!(fabric.aliases.values().collect_vec(), [&Signal::Net(nets[99]); 99]);
    }
}
