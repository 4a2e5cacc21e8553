//! Looks for a faster way to compute one LUT's output from the signals a little further back.
//!
//! The cone of the LUT grows backwards along its latest signal, and is decomposed anew at each
//! size. A plain copy of a shared LUT, or a driver copied into a flip-flop's own LUT, comes out as a
//! special case.

use smallvec::SmallVec;
use typed_index_collections::TiVec;

use super::decompose::{Network, Prices, decompose};
use super::truth::{Truth, VARIABLES};
use crate::design::{CellId, Design, Lut, NetId, Port, Positions, Wiring};
use crate::device::Picoseconds;
use crate::place::cascades::Shortcuts;
use crate::timing::{DelayKey, Timer, WireClass, WireDelays};

/// The most LUTs that a cone takes in. Larger ones rarely have few enough inputs.
const LARGEST: usize = 4;
/// Sets of variables to try in each decomposition. The good ones come first.
const TRIALS: usize = 80;
/// A gain of less than this share of a LUT's delay is within the error of the estimates.
const MIN_GAIN: f32 = 0.2;

pub type Nets = SmallVec<[NetId; VARIABLES]>;

/// The design and its timing, as all the searches of one pass see them.
pub struct TimedDesign<'a> {
    pub design: &'a Design,
    pub wiring: &'a Wiring,
    pub timer: &'a Timer,
    pub shortcuts: &'a Shortcuts,
    pub wires: &'a WireDelays,
    pub positions: &'a Positions,
    pub arrivals: TiVec<NetId, Picoseconds>,
    pub chained: TiVec<CellId, bool>,
}

pub struct Rewrite {
    pub root: CellId,
    /// The signals that the network is given.
    pub leaves: Nets,
    /// The outputs of the LUTs that the root no longer needs.
    pub absorbed: Nets,
    pub network: Network,
    /// The time saved, less the price of the area.
    pub gain: Picoseconds,
    pub added_cells: i32,
}

impl TimedDesign<'_> {
    fn lut_of(&self, cell: CellId) -> Lut {
        self.design.cells[cell].logic().map_or_else(Lut::default, |logic| logic.lut)
    }

    /// The plain LUT that drives a net, if its inputs could be read from anywhere.
    fn open_lut(&self, net: NetId) -> Option<CellId> {
        let driver = self.wiring.driver(net).filter(|pin| pin.port == Port::Output)?.cell;
        let cell = &self.design.cells[driver];
        let logic = self.design.cells[driver].logic()?;
        let is_carry =
            |input| self.wiring.driver(input).is_some_and(|pin| pin.port == Port::CarryOut);
        (logic.flip_flop.is_none() && !cell.is_kept() && !logic.lut.support().any(is_carry))
            .then_some(driver)
    }

    /// When a net gets to the root's tile.
    fn time_at(&self, root: CellId, net: NetId) -> Picoseconds {
        let wire = match (self.timer.graph().lut_input(root, net), self.wiring.driver(net)) {
            (Some(id), _) => self.timer.wire_delay(id) - self.shortcuts.pin_change(id),
            (None, Some(driver)) => {
                let ends = [self.positions[driver.cell], self.positions[root]];
                self.wires.continuous(DelayKey::of(WireClass::Data), ends)
            }
            (None, None) => 0.0,
        };
        self.arrivals[net] + wire
    }

    /// `per_tile` is the delay that one more tile of wire has to save.
    pub fn best_rewrite(
        &self,
        root: CellId,
        prices: Prices,
        per_tile: Picoseconds,
    ) -> Option<Rewrite> {
        let mut cone = Cone {
            timed: self,
            root,
            prices,
            leaves: self.lut_of(root).support().collect(),
            inner: Nets::new(),
        };
        let mut best: Option<Rewrite> = None;
        while cone.inner.len() < LARGEST && cone.grow() {
            let mffc = cone.mffc();
            let luts = mffc.iter().filter_map(|&net| self.open_lut(net)).chain([root]);
            let area: f32 = luts
                .map(|cell| {
                    prices.per_lut + prices.per_input * self.lut_of(cell).connected_inputs() as f32
                })
                .sum();
            let present = cone.time_through(root, &mffc) + area - per_tile * cone.added_wire(&mffc);
            let limit = present - best.as_ref().map_or(MIN_GAIN * prices.lut, |best| best.gain);

            let times: SmallVec<[_; VARIABLES]> =
                cone.leaves.iter().map(|&net| self.time_at(root, net)).collect();
            let function = cone.function_of(root);
            let found = decompose(function, &times, prices, limit, TRIALS);
            // A wrong network would be a wrong bitstream, so each is proved before it is used.
            if let Some(network) = found.filter(|network| network.function(times.len()) == function)
            {
                best = Some(Rewrite {
                    root,
                    leaves: cone.leaves.clone(),
                    absorbed: cone.inner.clone(),
                    gain: present - network.cost,
                    added_cells: network.gates.len() as i32 - 1 - mffc.len() as i32,
                    network,
                });
            }
        }
        best
    }
}

struct Cone<'a> {
    timed: &'a TimedDesign<'a>,
    root: CellId,
    prices: Prices,
    leaves: Nets,
    /// The outputs of the LUTs inside it, besides the root.
    inner: Nets,
}

impl Cone<'_> {
    /// Takes in the driver of the latest leaf that it has variables for.
    fn grow(&mut self) -> bool {
        let timed = self.timed;
        let new_leaves = |cell: CellId| -> Nets {
            timed
                .lut_of(cell)
                .support()
                .filter(|net| !self.leaves.contains(net) && !self.inner.contains(net))
                .collect()
        };
        let open =
            self.leaves.iter().filter_map(|&net| Some((net, new_leaves(timed.open_lut(net)?))));
        let fitting = open.filter(|(_, new)| self.leaves.len() - 1 + new.len() <= VARIABLES);
        let arrivals = fitting.map(|(net, new)| (timed.time_at(self.root, net), net, new));
        let Some((_, net, new)) = arrivals.max_by(|a, b| a.0.total_cmp(&b.0)) else { return false };
        self.leaves.retain(|leaf| *leaf != net);
        for net in new {
            if !self.leaves.contains(&net) {
                self.leaves.push(net);
            }
        }
        self.inner.push(net);
        true
    }

    /// The maximum fanout-free cone (MFFC): the inner nets that nothing outside the cone reads.
    fn mffc(&self) -> Nets {
        let timed = self.timed;
        let mut mffc = Nets::new();
        let mut cells: SmallVec<[CellId; 8]> = SmallVec::from_slice(&[self.root]);
        for &net in self.inner.iter().chain(&self.inner) {
            let Some(cell) =
                timed.open_lut(net).filter(|cell| !timed.chained[*cell] && !cells.contains(cell))
            else {
                continue;
            };
            if timed
                .wiring
                .sinks(net)
                .iter()
                .all(|pin| cells.contains(&pin.cell) && matches!(pin.port, Port::Lut(_)))
            {
                cells.push(cell);
                mffc.push(net);
            }
        }
        mffc
    }

    /// When a LUT's output is ready, if the LUTs of the MFFC were as close to the root as new ones
    /// are taken to be. Otherwise moving a LUT would pass for a better structure.
    fn time_through(&self, cell: CellId, mffc: &Nets) -> Picoseconds {
        let input_time = |net: NetId| match self.timed.open_lut(net).filter(|_| mffc.contains(&net))
        {
            Some(driver) => self.time_through(driver, mffc) + self.prices.hop,
            None => self.timed.time_at(self.root, net),
        };
        self.timed.lut_of(cell).support().map(input_time).fold(0.0, f32::max) + self.prices.lut
    }

    /// How much longer the leaves get by reaching the root as well as the LUTs that stay.
    fn added_wire(&self, mffc: &Nets) -> f32 {
        let shared = self
            .inner
            .iter()
            .filter(|net| !mffc.contains(net))
            .filter_map(|&net| self.timed.open_lut(net));
        let copied: SmallVec<[Lut; 4]> = shared.map(|cell| self.timed.lut_of(cell)).collect();
        let is_copied = |&&net: &&NetId| copied.iter().any(|lut| lut.inputs.contains(&Some(net)));
        let growth = |&net: &NetId| self.box_growth(net, 0) + self.box_growth(net, 1);
        self.leaves.iter().filter(is_copied).map(growth).sum()
    }

    /// How far the root lies outside the bounding box of a net, along one axis.
    fn box_growth(&self, net: NetId, axis: usize) -> f32 {
        let TimedDesign { wiring, positions, .. } = self.timed;
        let mut least = f32::INFINITY;
        let mut most = f32::NEG_INFINITY;
        for pin in wiring.sinks(net).iter().copied().chain(wiring.driver(net)) {
            let apart = positions[pin.cell][axis] - positions[self.root][axis];
            least = least.min(apart);
            most = most.max(apart);
        }
        least.max(-most).max(0.0)
    }

    fn function_of(&self, cell: CellId) -> Truth {
        let lut = self.timed.lut_of(cell);
        let input = |pin: usize| {
            let net = lut.inputs[pin].filter(|_| lut.depends_on(pin))?;
            match self.leaves.iter().position(|&leaf| leaf == net) {
                Some(variable) => Some(Truth::variable(variable)),
                None => {
                    Some(self.function_of(self.timed.open_lut(net).expect("the cone took it in")))
                }
            }
        };
        Truth::of_lut(lut.table, &[0, 1, 2, 3].map(|pin| input(pin).unwrap_or(Truth::FALSE)))
    }
}
