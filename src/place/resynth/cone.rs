//! Looks for a faster way to compute one LUT's output from the signals a little further back.
//!
//! The cone of the LUT grows backwards along its latest signal, and is decomposed anew at each
//! size. A plain copy of a shared LUT, or a driver copied into a flip-flop's own LUT, comes out as a
//! special case. A carry is a gate like any other, but it cannot be read from afar, so a cone that
//! takes one in takes its chain down to the start.

use smallvec::SmallVec;

use super::decompose::{Network, Prices, decompose};
use super::root::{Absorbed, Root};
use super::timed::TimedDesign;
use super::truth::{Truth, VARIABLES};
use crate::design::{CellId, Lut, NetId, Port};
use crate::device::Picoseconds;

/// The most times that a cone grows. Larger ones rarely have few enough inputs.
const LARGEST: usize = 4;
/// Sets of variables to try in each decomposition. The good ones come first.
const TRIALS: usize = 80;
/// A gain of less than this share of a LUT's delay is within the error of the estimates.
const MIN_GAIN: f32 = 0.2;

pub type Nets = SmallVec<[NetId; VARIABLES]>;

/// Other LUTs for the function of a root.
pub struct Regrouping {
    pub root: CellId,
    pub absorbed: Absorbed,
    /// The signals that the network is given.
    pub leaves: Nets,
    /// The outputs of the gates that the root no longer needs.
    pub inner: Nets,
    pub opens_a_carry: bool,
    pub network: Network,
    /// The time saved, less the price of the area.
    pub gain: Picoseconds,
    pub added_cells: i32,
}

pub fn best_regrouping(
    timed: &TimedDesign,
    root: &Root,
    prices: Prices,
    opens_carries: bool,
) -> Option<Regrouping> {
    let mut cone =
        Cone { timed, root, prices, opens_carries, leaves: Nets::new(), inner: Nets::new() };
    for net in root.inputs() {
        cone.read(net)?;
    }
    let mut best: Option<Regrouping> = None;
    for size in 0..=LARGEST {
        if size > 0 && !cone.grow() {
            break;
        }
        if !cone.inner.is_empty() || root.absorbed != Absorbed::Nothing {
            let min_gain = best.as_ref().map_or(MIN_GAIN * prices.lut, |best| best.gain);
            best = cone.regroup(min_gain).or(best);
        }
    }
    best
}

#[derive(Clone)]
struct Cone<'a> {
    timed: &'a TimedDesign<'a>,
    root: &'a Root,
    prices: Prices,
    opens_carries: bool,
    leaves: Nets,
    /// The outputs of the gates inside it, besides the root.
    inner: Nets,
}

impl Cone<'_> {
    /// Makes a net available inside. `None` if that takes more variables than there are.
    fn read(&mut self, net: NetId) -> Option<()> {
        if self.leaves.contains(&net) || self.inner.contains(&net) {
            return Some(());
        }
        if self.timed.is_carry(net) {
            return self.opens_carries.then(|| self.open(net))?;
        }
        self.leaves.push(net);
        (self.leaves.len() <= VARIABLES).then_some(())
    }

    /// Takes in the gate that drives a net.
    fn open(&mut self, net: NetId) -> Option<()> {
        let gate = self.timed.gate(net)?;
        self.leaves.retain(|leaf| *leaf != net);
        self.inner.push(net);
        gate.support().try_for_each(|input| self.read(input))
    }

    /// Takes in the driver of the latest leaf that it has variables for.
    fn grow(&mut self) -> bool {
        let mut latest_first: SmallVec<[_; VARIABLES]> =
            self.leaves.iter().map(|&net| (self.time_of(net), net)).collect();
        latest_first.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (_, net) in latest_first {
            let mut larger = self.clone();
            if larger.open(net).is_some() {
                *self = larger;
                return true;
            }
        }
        false
    }

    fn time_of(&self, net: NetId) -> Picoseconds {
        self.timed.time_at(self.root.cell, net)
    }

    fn gate(&self, net: NetId) -> &Lut {
        self.timed.gate(net).expect("the cone took it in")
    }

    fn regroup(&self, min_gain: Picoseconds) -> Option<Regrouping> {
        let Self { root, prices, .. } = *self;
        let mffc = self.mffc();
        let freed = mffc.iter().map(|&net| self.gate(net)).chain([&root.lut]);
        let mut area: f32 = freed.map(|lut| prices.of_lut(lut.connected_inputs())).sum();
        if root.leaves_a_carry {
            area -= prices.of_lut(2);
        }
        let time = self.time_through(&root.lut, &mffc).max(root.control_time);
        let present = time + area - prices.per_tile * self.added_wire(&mffc);

        let times: SmallVec<[_; VARIABLES]> =
            self.leaves.iter().map(|&net| self.time_of(net)).collect();
        let function = root.function(|net| self.function_of(net));
        let network = decompose(function, &times, prices, present - min_gain, TRIALS)?;
        // A wrong network would be a wrong bitstream, so each is proved before it is used.
        (network.function(times.len()) == function).then(|| Regrouping {
            root: root.cell,
            absorbed: root.absorbed,
            leaves: self.leaves.clone(),
            inner: self.inner.clone(),
            opens_a_carry: self.inner.iter().any(|&net| self.timed.is_carry(net)),
            gain: present - network.cost,
            added_cells: (network.gates.len() + usize::from(root.leaves_a_carry)) as i32
                - (mffc.len() + 1) as i32,
            network,
        })
    }

    /// The maximum fanout-free cone (MFFC): the inner LUTs that nothing outside the cone reads.
    fn mffc(&self) -> Nets {
        let timed = self.timed;
        let mut mffc = Nets::new();
        let mut cells: SmallVec<[CellId; 8]> = SmallVec::from_slice(&[self.root.cell]);
        for &net in self.inner.iter().chain(&self.inner) {
            let driver = timed.wiring.driver(net).expect("a gate drives it").cell;
            if timed.chained[driver] || cells.contains(&driver) {
                continue;
            }
            let is_inside = timed.wiring.sinks(net).iter().all(|pin| match pin.port {
                Port::Lut(_) => cells.contains(&pin.cell) && !timed.chained[pin.cell],
                port => pin.cell == self.root.cell && self.root.absorbed.covers(port),
            });
            if is_inside {
                cells.push(driver);
                mffc.push(net);
            }
        }
        mffc
    }

    /// When a LUT's output is ready, if the LUTs of the MFFC were as close to the root as new ones
    /// are taken to be. Otherwise moving a LUT would pass for a better structure.
    fn time_through(&self, lut: &Lut, mffc: &Nets) -> Picoseconds {
        let input_time = |net: NetId| match mffc.contains(&net) {
            true => self.time_through(self.gate(net), mffc) + self.prices.hop,
            false => self.time_of(net),
        };
        lut.support().map(input_time).fold(0.0, f32::max) + self.prices.lut
    }

    /// How much longer the leaves get by reaching the root as well as the gates that stay.
    fn added_wire(&self, mffc: &Nets) -> f32 {
        let copied = || self.inner.iter().filter(|net| !mffc.contains(net));
        let is_copied =
            |&&leaf: &&NetId| copied().any(|&net| self.gate(net).inputs.contains(&Some(leaf)));
        let growth = |&net: &NetId| self.box_growth(net, 0) + self.box_growth(net, 1);
        self.leaves.iter().filter(is_copied).map(growth).sum()
    }

    /// How far the root lies outside the bounding box of a net, along one axis.
    fn box_growth(&self, net: NetId, axis: usize) -> f32 {
        let TimedDesign { wiring, positions, .. } = self.timed;
        let mut least = f32::INFINITY;
        let mut most = f32::NEG_INFINITY;
        for pin in wiring.sinks(net).iter().copied().chain(wiring.driver(net)) {
            let apart = positions[pin.cell][axis] - positions[self.root.cell][axis];
            least = least.min(apart);
            most = most.max(apart);
        }
        least.max(-most).max(0.0)
    }

    fn function_of(&self, net: NetId) -> Truth {
        match self.leaves.iter().position(|&leaf| leaf == net) {
            Some(variable) => Truth::variable(variable),
            None => Truth::behind(self.gate(net), |input| self.function_of(input)),
        }
    }
}
