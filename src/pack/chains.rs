//! Strings carries into chains, and finds each carry a LUT to share its cell.
//!
//! The carry logic owns `I1` and `I2`, so a LUT fits beside it if it needs at most two other nets.
//! A carry leaves the chain only through `I3` of the next cell.

use rustc_hash::FxHashMap;

use super::fabric::{CarryPrimitive, Fabric, LutPrimitive, Origin, Signal};
use crate::base::csr::Csr;
use crate::design::{Lut, NetId};
use crate::device::{CELLS_PER_TILE, Site};

/// One cell of a chain, before flip-flops join.
pub struct Link {
    /// `None` in a last cell that only reads the carry.
    pub carry: Option<Adder>,
    /// An index into the fabric's LUTs.
    pub lut: Option<usize>,
}

pub struct Adder {
    pub origin: Origin,
    pub operands: [Option<NetId>; 2],
    pub output: NetId,
}

pub struct Chain {
    pub carry_in: bool,
    pub links: Vec<Link>,
}

impl Adder {
    /// With a carry input of one, the carry output equals `net`.
    pub fn feeding_in(net: NetId, origin: Origin, output: NetId) -> Self {
        Self { origin, operands: [Some(net), None], output }
    }
}

pub fn build(fabric: &mut Fabric) -> Vec<Chain> {
    let runs = find_runs(fabric);
    let mut carries: Vec<_> = std::mem::take(&mut fabric.carries).into_iter().map(Some).collect();
    let mut chains = Vec::with_capacity(runs.len());
    for run in runs {
        let mut members = Vec::with_capacity(run.len());
        for index in run {
            members.push(carries[index].take().expect("a carry is in one run"));
        }
        chains.push(start_chain(fabric, members));
    }
    let mut hosts = Hosts::new(fabric, &chains);
    for chain in &mut chains {
        hosts.place_carry_readers(fabric, chain);
    }
    for link in
        chains.iter_mut().flat_map(|chain| &mut chain.links).filter(|link| link.lut.is_none())
    {
        if let Some(adder) = &link.carry {
            link.lut = hosts.take_companion(fabric, adder);
        }
    }
    chains
}

/// The carries in order of their chains. Where two share a carry input, the first continues it.
fn find_runs(fabric: &Fabric) -> Vec<Vec<usize>> {
    let carries = &fabric.carries;
    let mut next_on = fabric.design.per_net(None);
    for (index, carry) in carries.iter().enumerate().rev() {
        if let Signal::Net(net) = carry.carry_in {
            next_on[net] = Some(index);
        }
    }
    let next = |index: usize| next_on[carries[index].output];
    let mut is_head = vec![true; carries.len()];
    for index in (0..carries.len()).filter_map(next) {
        is_head[index] = false;
    }

    // What is left after the heads is a loop, which starts anywhere.
    let starts = (0..carries.len()).filter(|&index| is_head[index]).chain(0..carries.len());
    let mut seen = vec![false; carries.len()];
    let mut runs = Vec::new();
    for start in starts {
        let mut run = Vec::new();
        let mut current = Some(start);
        while let Some(index) = current
            && !seen[index]
        {
            seen[index] = true;
            run.push(index);
            current = next(index);
        }
        if !run.is_empty() {
            runs.push(run);
        }
    }
    runs
}

/// A chain starts from a constant. A net takes the place of a constant operand if there is one,
/// and an extra cell if not, or if the user has left a site for one.
fn start_chain(fabric: &mut Fabric, mut run: Vec<CarryPrimitive>) -> Chain {
    let leaves_room = |(position, carry): (usize, &CarryPrimitive)| {
        carry.origin.fixed.is_some_and(|site| usize::from(site.index) != position % CELLS_PER_TILE)
    };
    let is_fixed_above_lc0 = run.iter().enumerate().any(leaves_room);
    let head = &mut run[0];
    if head.carry_in.net().is_some()
        && !is_fixed_above_lc0
        && let Some(constant) = head.operands.iter_mut().find(|operand| operand.net().is_none())
    {
        std::mem::swap(constant, &mut head.carry_in);
    }
    let carry_in = head.carry_in != Signal::Constant(false);
    let mut links = Vec::new();
    if let Some(net) = head.carry_in.net() {
        let origin = Origin::named(format!("{}$feed_in", head.origin.name));
        let output = fabric.design.derive_net(net, "$carry");
        links.push(Link { carry: Some(Adder::feeding_in(net, origin, output)), lut: None });
    }
    links.reserve(run.len());
    for CarryPrimitive { origin, operands: [a, b], output, .. } in run {
        let operands = [fabric.net_unless(a, false), fabric.net_unless(b, false)];
        links.push(Link { carry: Some(Adder { origin, operands, output }), lut: None });
    }
    Chain { carry_in, links }
}

/// Hands out LUTs to the cells of chains.
struct Hosts {
    luts_reading: Csr<usize>,
    lut_driving: Vec<Option<usize>>,
    lut_fixed_at: FxHashMap<Site, usize>,
    /// Readers of each net, other than the carry that continues it.
    readers: Vec<u32>,
    taken: Vec<bool>,
}

impl Hosts {
    fn new(fabric: &Fabric, chains: &[Chain]) -> Self {
        let nets = fabric.design.nets.len();
        let mut readers: Vec<u32> = fabric.count_readers().into();
        let adders = chains.iter().flat_map(|chain| &chain.links).flat_map(|link| &link.carry);
        for net in adders.flat_map(|adder| adder.operands).flatten() {
            readers[net.index()] += 1;
        }
        let mut reading = Vec::new();
        let mut lut_driving = vec![None; nets];
        for (index, primitive) in fabric.luts.iter().enumerate() {
            reading.extend(primitive.lut.inputs.iter().flatten().map(|net| (net.index(), index)));
            lut_driving[primitive.output.index()] = Some(index);
        }
        let taken = vec![false; fabric.luts.len()];
        let fixed =
            fabric.luts.iter().enumerate().filter_map(|(index, p)| Some((p.origin.fixed?, index)));
        Self {
            luts_reading: Csr::group(nets, &reading),
            lut_driving,
            lut_fixed_at: fixed.collect(),
            readers,
            taken,
        }
    }

    /// Gives each carry that the fabric reads a way out: its one reader moves into the next cell,
    /// or else that cell's LUT passes the carry on.
    fn place_carry_readers(&mut self, fabric: &mut Fabric, chain: &mut Chain) {
        for position in 0..chain.links.len() {
            let Some(net) = chain.links[position].carry.as_ref().map(|adder| adder.output) else {
                continue;
            };
            if self.readers[net.index()] == 0 {
                continue;
            }
            if position + 1 == chain.links.len() {
                chain.links.push(Link { carry: None, lut: None });
            }
            let next = chain.links[position + 1].carry.as_ref();
            let operands = next.map(|adder| adder.operands);
            if let Some(lut) = self.only_reader(net)
                && next.is_none_or(|adder| adder.origin.may_share_site(&fabric.luts[lut].origin))
                && self.take(fabric, lut, operands, Some(net))
            {
                chain.links[position + 1].lut = Some(lut);
            } else {
                let adder = chain.links[position].carry.as_mut().expect("it gave the net");
                chain.links[position + 1].lut = Some(self.add_feed_out(fabric, adder, operands));
            }
        }
    }

    /// The LUT that reads `net`, if nothing else does.
    fn only_reader(&self, net: NetId) -> Option<usize> {
        match self.luts_reading[net.index()] {
            [lut] if self.readers[net.index()] == 1 => Some(lut),
            _ => None,
        }
    }

    /// Adds a LUT that passes the carry of `adder` to the fabric, beside the next cell's `operands`.
    fn add_feed_out(
        &mut self,
        fabric: &mut Fabric,
        adder: &mut Adder,
        operands: Option<[Option<NetId>; 2]>,
    ) -> usize {
        let output = adder.output;
        let inside = fabric.design.derive_net(output, "$carry");
        adder.output = inside;
        let origin = Origin::named(format!("{}$feed_out", adder.origin.name));
        let lut = fit(&Lut::buffer(inside), operands, Some(inside)).expect("I3 is free");
        fabric.luts.push(LutPrimitive { origin, lut, output });
        self.taken.push(true);
        fabric.luts.len() - 1
    }

    /// Saves a cell with a LUT that belongs here anyway: one that reads all the operands, or one
    /// that computes an operand, as the inverters of a comparison do.
    fn take_companion(&mut self, fabric: &mut Fabric, adder: &Adder) -> Option<usize> {
        let operands = adder.operands;
        if let Some(&lut) = adder.origin.fixed.and_then(|site| self.lut_fixed_at.get(&site)) {
            let is_taken = self.take(fabric, lut, Some(operands), None);
            return is_taken.then_some(lut);
        }
        for lut in self.companions(fabric, operands) {
            let is_taken = self.take(fabric, lut, Some(operands), None);
            if is_taken {
                return Some(lut);
            }
        }
        None
    }

    /// The LUTs that read the operands, then those that drive them.
    fn companions(&self, fabric: &Fabric, operands: [Option<NetId>; 2]) -> Vec<usize> {
        let live =
            || operands.into_iter().flatten().filter(|&net| fabric.constants[1] != Some(net));
        let reads_all =
            |&lut: &usize| live().all(|net| fabric.luts[lut].lut.inputs.contains(&Some(net)));
        let readers = live().min_by_key(|net| self.luts_reading[net.index()].len());
        let readers =
            readers.into_iter().flat_map(|net| self.luts_reading[net.index()].iter().copied());
        let drivers = live().filter_map(|net| self.lut_driving[net.index()]);
        let is_pair = live().count() == 2;
        readers
            .filter(|lut| {
                reads_all(lut) && (is_pair || fabric.luts[*lut].lut.connected_inputs() <= 2)
            })
            .chain(drivers)
            .filter(|&lut| !fabric.luts[lut].origin.is_kept())
            .collect()
    }

    fn take(
        &mut self,
        fabric: &mut Fabric,
        index: usize,
        operands: Option<[Option<NetId>; 2]>,
        carry: Option<NetId>,
    ) -> bool {
        let lut = &mut fabric.luts[index].lut;
        let Some(fitted) = fit(lut, operands, carry).filter(|_| !self.taken[index]) else {
            return false;
        };
        *lut = fitted;
        self.taken[index] = true;
        true
    }
}

/// `lut` with `operands` on `I1` and `I2`, and `carry` on `I3`, if its other nets find room.
fn fit(lut: &Lut, operands: Option<[Option<NetId>; 2]>, carry: Option<NetId>) -> Option<Lut> {
    let [a, b] = operands.unwrap_or_default();
    let mut inputs = [None, a, b, carry];
    let usable: &[usize] = if operands.is_some() { &[3, 0] } else { &[2, 1, 0] };
    for net in lut.support() {
        if !inputs.contains(&Some(net)) {
            inputs[*usable.iter().find(|&&pin| inputs[pin].is_none())?] = Some(net);
        }
    }
    Some(lut.rewired(inputs))
}
