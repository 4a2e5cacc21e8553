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
use crate::global::continuous_delay;
use crate::timing::{Course, Route, Timer, WireDelays};

/// The most LUTs that a cone takes in. Larger ones rarely have few enough inputs.
const LARGEST: usize = 4;
/// Sets of variables to try in each decomposition. The good ones come first.
const TRIALS: usize = 80;
/// A gain of less than this share of a LUT's delay is within the error of the estimates.
const LEAST_GAIN: f32 = 0.2;

pub type Nets = SmallVec<[NetId; VARIABLES]>;

/// The design and its timing, as all the searches of one pass see them.
pub struct Survey<'a> {
    pub design: &'a Design,
    pub wiring: &'a Wiring,
    pub timer: &'a Timer,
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

impl Survey<'_> {
    fn lut_of(&self, cell: CellId) -> Lut {
        self.design.cells[cell].logic().map_or_else(Lut::default, |logic| logic.lut)
    }

    /// The plain LUT that drives a net, if its inputs could be read from anywhere.
    fn open_lut(&self, net: NetId) -> Option<CellId> {
        let driver = self.wiring.driver(net).filter(|pin| pin.port == Port::Output)?.cell;
        let (cell, logic) = (&self.design.cells[driver], self.design.cells[driver].logic()?);
        let is_carry =
            |input| self.wiring.driver(input).is_some_and(|pin| pin.port == Port::CarryOut);
        (logic.flip_flop.is_none() && !cell.is_kept() && !logic.lut.support().any(is_carry))
            .then_some(driver)
    }

    /// When a net gets to the root's tile.
    fn time_at(&self, root: CellId, net: NetId) -> Picoseconds {
        let wire = self.timer.wire_delay_into(root, net).or_else(|| {
            let ends = [self.wiring.driver(net)?.cell, root].map(|cell| self.positions[cell]);
            Some(continuous_delay(self.wires, Course::new(Route::Data, [0; 2]), ends))
        });
        self.arrivals[net] + wire.unwrap_or(0.0)
    }

    /// `per_tile` is the delay that one more tile of wire has to save.
    pub fn best_rewrite(
        &self,
        root: CellId,
        prices: Prices,
        per_tile: Picoseconds,
    ) -> Option<Rewrite> {
        let mut cone = Cone {
            survey: self,
            root,
            prices,
            leaves: self.lut_of(root).support().collect(),
            inner: Nets::new(),
        };
        let mut best: Option<Rewrite> = None;
        while cone.inner.len() < LARGEST && cone.grow() {
            let needless = cone.needless();
            let luts = needless.iter().filter_map(|&net| self.open_lut(net)).chain([root]);
            let area: f32 = luts
                .map(|cell| {
                    prices.per_lut + prices.per_input * self.lut_of(cell).connected_inputs() as f32
                })
                .sum();
            let present =
                cone.time_through(root, &needless) + area - per_tile * cone.added_wire(&needless);
            let limit = present - best.as_ref().map_or(LEAST_GAIN * prices.lut, |best| best.gain);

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
                    added_cells: network.gates.len() as i32 - 1 - needless.len() as i32,
                    network,
                });
            }
        }
        best
    }
}

struct Cone<'a> {
    survey: &'a Survey<'a>,
    root: CellId,
    prices: Prices,
    leaves: Nets,
    /// The outputs of the LUTs inside it, besides the root.
    inner: Nets,
}

impl Cone<'_> {
    /// Takes in the driver of the latest leaf that it has variables for.
    fn grow(&mut self) -> bool {
        let survey = self.survey;
        let new_leaves = |cell: CellId| -> Nets {
            survey
                .lut_of(cell)
                .support()
                .filter(|net| !self.leaves.contains(net) && !self.inner.contains(net))
                .collect()
        };
        let open =
            self.leaves.iter().filter_map(|&net| Some((net, new_leaves(survey.open_lut(net)?))));
        let fitting = open.filter(|(_, new)| self.leaves.len() - 1 + new.len() <= VARIABLES);
        let timed = fitting.map(|(net, new)| (survey.time_at(self.root, net), net, new));
        let Some((_, net, new)) = timed.max_by(|a, b| a.0.total_cmp(&b.0)) else { return false };
        self.leaves.retain(|leaf| *leaf != net);
        for net in new {
            if !self.leaves.contains(&net) {
                self.leaves.push(net);
            }
        }
        self.inner.push(net);
        true
    }

    /// The inner nets that nothing outside the cone reads.
    fn needless(&self) -> Nets {
        let (survey, mut needless) = (self.survey, Nets::new());
        let mut cells: SmallVec<[CellId; 8]> = SmallVec::from_slice(&[self.root]);
        for &net in self.inner.iter().chain(&self.inner) {
            let Some(cell) =
                survey.open_lut(net).filter(|cell| !survey.chained[*cell] && !cells.contains(cell))
            else {
                continue;
            };
            if survey
                .wiring
                .sinks(net)
                .iter()
                .all(|pin| cells.contains(&pin.cell) && matches!(pin.port, Port::Lut(_)))
            {
                cells.push(cell);
                needless.push(net);
            }
        }
        needless
    }

    /// When a LUT's output is ready, if the needless LUTs were as close to the root as new ones
    /// are taken to be. Otherwise moving a LUT would pass for a better structure.
    fn time_through(&self, cell: CellId, needless: &Nets) -> Picoseconds {
        let input_time =
            |net: NetId| match self.survey.open_lut(net).filter(|_| needless.contains(&net)) {
                Some(driver) => self.time_through(driver, needless) + self.prices.hop,
                None => self.survey.time_at(self.root, net),
            };
        self.survey.lut_of(cell).support().map(input_time).fold(0.0, f32::max) + self.prices.lut
    }

    /// How much longer the leaves get by reaching the root as well as the LUTs that stay.
    fn added_wire(&self, needless: &Nets) -> f32 {
        let Survey { wiring, positions, .. } = self.survey;
        let shared = self
            .inner
            .iter()
            .filter(|net| !needless.contains(net))
            .filter_map(|&net| self.survey.open_lut(net));
        let copied: SmallVec<[Lut; 4]> = shared.map(|cell| self.survey.lut_of(cell)).collect();
        let growth = |&net: &NetId| {
            let pins = || wiring.sinks(net).iter().copied().chain(wiring.driver(net));
            let outside = |axis: usize| {
                let apart =
                    pins().map(|pin| positions[pin.cell][axis] - positions[self.root][axis]);
                let (least, most) = apart
                    .fold((f32::INFINITY, f32::NEG_INFINITY), |(least, most), apart| {
                        (least.min(apart), most.max(apart))
                    });
                least.max(-most).max(0.0)
            };
            outside(0) + outside(1)
        };
        self.leaves
            .iter()
            .filter(|&&net| copied.iter().any(|lut| lut.inputs.contains(&Some(net))))
            .map(growth)
            .sum()
    }

    fn function_of(&self, cell: CellId) -> Truth {
        let lut = self.survey.lut_of(cell);
        let input = |pin: usize| {
            let net = lut.inputs[pin].filter(|_| lut.depends_on(pin))?;
            match self.leaves.iter().position(|&leaf| leaf == net) {
                Some(variable) => Some(Truth::variable(variable)),
                None => {
                    Some(self.function_of(self.survey.open_lut(net).expect("the cone took it in")))
                }
            }
        };
        Truth::of_lut(lut.table, &[0, 1, 2, 3].map(|pin| input(pin).unwrap_or(Truth::FALSE)))
    }
}
