//! Finds the clocks, from the clock pins back to the ports and oscillators, and their targets.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::branches::Branch;
use super::{
    Clock, ClockId, Clocks, Derivation, Feed, Means, TargetBasis, USABLE_MHZ, Way, dividers,
};
use crate::design::pll::{fine_delay, pll_multiplier, pll_output};
use crate::design::{
    Block, CellId, ClockSource, Design, LogicCell, NetId, Pin, PinType, Port, Waveform, Wiring,
};
use crate::device::Resource;
use crate::netlist::Name;

/// Stands for the oscillator inside a PLL, which has no port.
pub const PLL_LOOP: &str = "VCO";
/// A clock further from its source than this many others is taken for a source itself.
const MAX_LINEAGE: usize = 64;
/// The most LUTs that are searched for a clock.
const MAX_GATE_LEVELS: usize = 4;

pub fn discover(design: &Design, wiring: &Wiring) -> Clocks {
    let clock_pins = design.cells.iter().flat_map(|cell| cell.clock_inputs());
    let loads = clock_pins.map(|(_, net)| net).counts();
    let ticking = loads.keys().copied().filter(|&net| !design.is_constant(wiring, net));
    let nets = ticking.sorted_by_key(|net| (Reverse(loads[net]), *net)).collect_vec();
    let declared = || design.timing.clocks.iter().map(|clock| clock.source.clone());
    let clocking = nets.iter().map(|&net| design.clock_source(wiring, net));

    let known = clocking.chain(declared()).collect();
    let mut search =
        Search { design, wiring, known, found: Clocks::default(), ids: BTreeMap::new(), depth: 0 };
    for &net in &nets {
        let id = search.clock_on(net).expect("no search is open");
        search.found.clocks[id].nets.push(net);
    }
    for source in declared() {
        let cell = search.cell_of(&source);
        search.clock_from(source, cell);
    }
    for clock in &mut search.found.clocks {
        let given = design.timing.declaration(&clock.source).and_then(|it| it.name.clone());
        let of_net = clock.nets.first().map(|&net| design.user_name(net).into());
        if let Some(name) = given.or(of_net) {
            clock.name = name;
        }
    }
    search.found
}

struct Search<'a> {
    design: &'a Design,
    wiring: &'a Wiring,
    /// The signals that reach a clock pin or have been declared.
    known: BTreeSet<ClockSource>,
    found: Clocks,
    /// It is `None` while the search for that clock's master is open.
    ids: BTreeMap<ClockSource, Option<ClockId>>,
    depth: usize,
}

/// What the cell at a clock's source makes it from.
#[derive(Default)]
struct Making {
    feed: Option<Feed>,
    derivation: Option<Derivation>,
    waveform: Option<Waveform>,
}

impl Search<'_> {
    /// `None` if the net is in a loop of clocks.
    fn clock_on(&mut self, net: NetId) -> Option<ClockId> {
        let Branch { source, cell, buffer_inputs, delay } =
            Branch::of(self.design, self.wiring, net);
        let clock = self.clock_from(source, cell)?;
        self.found.ways.insert(net, Way { clock, buffer_inputs, delay });
        Some(clock)
    }

    fn cell_of(&self, source: &ClockSource) -> Option<CellId> {
        let ClockSource::Output(name, _) = source else { return None };
        self.design.cells.position(|cell| cell.name == name)
    }

    fn clock_from(&mut self, source: ClockSource, cell: Option<CellId>) -> Option<ClockId> {
        if let Some(&id) = self.ids.get(&source) {
            return id;
        }
        self.ids.insert(source.clone(), None);
        self.depth += 1;
        let is_too_deep = self.depth > MAX_LINEAGE;
        let making = if is_too_deep { Making::default() } else { self.making_of(&source, cell) };
        self.depth -= 1;

        let declaration = self.design.timing.declaration(&source);
        let waveform = making.waveform.or(declaration.map(|it| it.waveform));
        let id = self.found.clocks.push_and_get_key(Clock {
            name: self.fallback_name(&source, cell),
            source: source.clone(),
            nets: Vec::new(),
            target_mhz: self.design.default_mhz,
            basis: TargetBasis::Default,
            derivation: making.derivation,
            waveform: waveform.unwrap_or(Waveform::SQUARE),
            feed: making.feed,
        });
        self.set_target(id, cell);
        self.ids.insert(source, Some(id));
        Some(id)
    }

    fn set_target(&mut self, id: ClockId, cell: Option<CellId>) {
        let declaration = self.design.timing.declaration(&self.found[id].source);
        let given =
            declaration.and_then(|it| Some((it.mhz?, TargetBasis::Given(it.origin.clone()))));
        let own = || Some((self.design.cells[cell?].oscillator_mhz()?, TargetBasis::Oscillator));
        let derived = || Some((self.found.derived_target(id)?.1, TargetBasis::Derived));
        if let Some((mhz, basis)) = given.or_else(own).or_else(derived) {
            let clock = &mut self.found.clocks[id];
            let rounded = (mhz * 1e3).round() / 1e3;
            clock.target_mhz = rounded.clamp(*USABLE_MHZ.start(), *USABLE_MHZ.end());
            clock.basis = basis;
        }
    }

    /// For a clock that is not declared and reaches no clock pin itself.
    fn fallback_name(&self, source: &ClockSource, cell: Option<CellId>) -> Name {
        let mut outputs = cell.into_iter().flat_map(|cell| self.design.cells[cell].outputs());
        let own = outputs.find(|&(_, net)| self.design.clock_source(self.wiring, net) == *source);
        own.map_or_else(|| source.name().clone(), |(_, net)| self.design.user_name(net).into())
    }

    fn making_of(&mut self, source: &ClockSource, cell: Option<CellId>) -> Making {
        let design = self.design;
        let declaration = design.timing.declaration(source);
        let generated = declaration.and_then(|it| Some((it.generated.as_ref()?, it.waveform)));
        let seen = match (source, cell) {
            (ClockSource::Output(_, port), Some(cell)) => self.making_in(cell, port),
            (ClockSource::Port(name), _) if generated.is_some() => self.making_in_pad(name),
            _ => None,
        };
        let mut making = seen.unwrap_or_default();
        let Some((generated, waveform)) = generated else { return making };
        let master_cell = self.cell_of(&generated.master);
        if let Some(master) = self.clock_from(generated.master.clone(), master_cell) {
            let period_ratio = generated.period_ratio;
            making.derivation = Some(Derivation { master, means: Means::Declared, period_ratio });
            making.waveform = Some(waveform);
            if making.feed.is_none() {
                making.feed = cell.and_then(|cell| self.feed_from(cell, master));
            }
        }
        making
    }

    fn making_in(&mut self, id: CellId, port: &str) -> Option<Making> {
        let cell = &self.design.cells[id];
        match cell.logic() {
            Some(logic) if port == "O" && logic.flip_flop.is_some() => self.divider(id, logic),
            Some(logic) if port != "COUT" => self.gate(id, logic),
            None if cell.resource() == Resource::Pll && port == PLL_LOOP => self.pll_loop(id),
            None if cell.resource() == Resource::Pll => self.pll_output(id, port),
            _ => None,
        }
    }

    fn divider(&mut self, id: CellId, logic: &LogicCell) -> Option<Making> {
        let controls = logic.controls()?;
        let net = controls.clock.filter(|&net| !self.design.is_constant(self.wiring, net))?;
        let master = self.clock_on(net)?;
        let delay = self.design.device.delays().clock_to_output;
        let means = Means::Divider { falling: controls.falling_edge };
        let ratio = dividers::ratio(self.design, self.wiring, id);
        Some(Making {
            feed: Some(Feed { net, input: Some(Pin { cell: id, port: Port::Clock }), delay }),
            derivation: ratio.map(|period_ratio| Derivation { master, means, period_ratio }),
            waveform: None,
        })
    }

    /// A LUT that can only pass its one clock, invert it or stop it.
    fn gate(&mut self, id: CellId, logic: &LogicCell) -> Option<Making> {
        let pin = self.clock_pins(logic, MAX_GATE_LEVELS).exactly_one().ok()?;
        let [low, high] = [false, true].map(|value| logic.lut.with_constant(pin, value));
        let [low, high] = [low, high].map(|lut| lut.rewired(logic.lut.inputs).table);
        let inverts = low & !high != 0;
        if inverts && high & !low != 0 {
            return None;
        }
        let feed = self.lut_feed(id, pin)?;
        let master = self.clock_on(feed.net)?;
        let of_master = self.found[master].waveform;
        Some(Making {
            feed: Some(feed),
            derivation: Some(Derivation {
                master,
                means: Means::Gate { inverts },
                period_ratio: 1.0,
            }),
            waveform: Some(if inverts { of_master.inverted() } else { of_master }),
        })
    }

    /// The inputs of a LUT that a clock gets to, through at most `levels` other LUTs.
    fn clock_pins(&self, logic: &LogicCell, levels: usize) -> std::vec::IntoIter<usize> {
        let carries_clock = |net| {
            let Branch { source, cell, .. } = Branch::of(self.design, self.wiring, net);
            let cell = cell.map(|id| &self.design.cells[id]);
            let is_made = matches!(&source, ClockSource::Output(_, port)
                if ["PLLOUT_A", "PLLOUT_B", "CLKHF", "CLKLF"].contains(&port.as_str()));
            let lut = cell.and_then(|cell| cell.logic()).filter(|it| it.flip_flop.is_none());
            is_made
                || self.known.contains(&source)
                || lut.is_some_and(|lut| levels > 0 && self.clock_pins(lut, levels - 1).len() > 0)
        };
        let pins = (0..4).filter(|&pin| logic.lut.depends_on(pin));
        pins.filter(|&pin| logic.lut.inputs[pin].is_some_and(carries_clock))
            .collect_vec()
            .into_iter()
    }

    fn lut_feed(&self, id: CellId, pin: usize) -> Option<Feed> {
        Some(Feed {
            net: self.design.cells[id].logic()?.lut.inputs[pin]?,
            input: Some(Pin { cell: id, port: Port::Lut(pin as u8) }),
            delay: self.design.device.delays().lut_to_output[pin],
        })
    }

    /// The input of a multiplexer of clocks that the declared master comes in by.
    fn feed_from(&mut self, id: CellId, master: ClockId) -> Option<Feed> {
        let pins = self.clock_pins(self.design.cells[id].logic()?, MAX_GATE_LEVELS);
        let feeds = pins.filter_map(|pin| self.lut_feed(id, pin)).collect_vec();
        feeds.into_iter().find(|feed| {
            let clock = self.clock_on(feed.net);
            clock.is_some_and(|clock| self.found.lineage(clock).contains(&master))
        })
    }

    /// IceStorm has no figure for the way through a PLL, so it counts as none.
    fn pll_loop(&mut self, id: CellId) -> Option<Making> {
        let cell = &self.design.cells[id];
        let feed = match cell.input_named("REFERENCECLK") {
            Some((port, net)) => Feed { net, input: Some(Pin { cell: id, port }), delay: 0.0 },
            None => {
                let delay = self.design.device.delays().pads.input_buffer;
                Feed { net: self.design.pin_of_pll(id)?, input: None, delay }
            }
        };
        let master = self.clock_on(feed.net)?;
        let derivation = pll_multiplier(&cell.block()?.parameters).map(|multiplier| Derivation {
            master,
            means: Means::PllLoop,
            period_ratio: 1.0 / multiplier,
        });
        Some(Making { feed: Some(feed), derivation, waveform: Some(Waveform::SQUARE) })
    }

    fn pll_output(&mut self, id: CellId, port: &str) -> Option<Making> {
        let cell = &self.design.cells[id];
        let parameters = &cell.block()?.parameters;
        let (period_ratio, phase) = pll_output(parameters, port)?;
        let source = ClockSource::Output(cell.name.clone(), PLL_LOOP.into());
        let master = self.clock_from(source, Some(id))?;
        let delayed =
            |feed: Feed| Feed { delay: feed.delay + fine_delay(parameters, port), ..feed };
        Some(Making {
            feed: self.found[master].feed.map(delayed),
            derivation: Some(Derivation { master, means: Means::PllOutput, period_ratio }),
            waveform: Some(Waveform::SQUARE.delayed(phase)),
        })
    }

    /// A clock that leaves the chip.
    fn making_in_pad(&mut self, port: &str) -> Option<Making> {
        let design = self.design;
        let id = design.cells_of(Resource::Io).find(|&pad| design.port_name(pad) == port)?;
        let pad: &Block = design.cells[id].block()?;
        let pads = &design.device.delays().pads;
        let (input, delay) = match PinType::of(pad).registers_data() {
            true => ("OUTPUT_CLK", pads.clock_to_buffer),
            false => ("D_OUT_0", pads.from_fabric),
        };
        let (port, net) = design.cells[id].input_named(input)?;
        self.clock_on(net)?;
        let input = Some(Pin { cell: id, port });
        let feed = Feed { net, input, delay: delay + pads.output_buffer };
        Some(Making { feed: Some(feed), ..Making::default() })
    }
}
