//! Follows paths through the SDC's exceptions.
//!
//! A path carries what remains of each exception that it has begun to match. Equal remainders are
//! one, and a remainder is dropped where the path can no longer complete it. So paths are told apart
//! only between the ends of an exception, and many exceptions do not multiply the graph.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use typed_index_collections::TiVec;

use super::arcs::{Arcs, Terminal, TerminalKind};
use crate::base::ids::id;
use crate::design::{
    Block, CellId, Checks, ClockId, Clocks, Cycles, Design, Effect, Exception, NetId, Point, Port,
};
use crate::device::{Picoseconds, Resource};

id! {
    /// A set of points.
    SetId: u32
}
id!(RemainderId: u32);

/// The remainders that a path carries, in order.
pub type Pending = SmallVec<[RemainderId; 4]>;
type Sets = SmallVec<[SetId; 4]>;

/// What a path has yet to meet, and what holds for it then.
#[derive(Clone, Copy)]
struct Remainder {
    /// The next set to pass through, and what remains after that.
    through: Option<(SetId, RemainderId)>,
    to: Option<SetId>,
    rule: Rule,
}

#[derive(Clone, Copy)]
struct Rule {
    effect: Effect,
    /// Among exceptions of one kind, the one with the closer description of its paths holds.
    precision: u8,
}

/// An exception that names no register or port to start from. It begins where a path meets its
/// first other point, so that the paths before that need not carry it.
#[derive(Clone, Copy)]
struct Opening {
    from_clocks: Option<SetId>,
    remainder: RemainderId,
}

#[derive(Default)]
struct PointSet {
    clocks: Vec<ClockId>,
    /// The exceptions that start from one of its registers or ports.
    starts: Vec<RemainderId>,
    /// Those whose first `-through` it is, and those of which it is the end and the only other point.
    opens_through: Vec<Opening>,
    opens_at_end: Vec<Opening>,
}

/// What the exceptions that hold for a path come to.
#[derive(Clone, Copy, Default)]
pub struct Ruling {
    pub is_false: [bool; 2],
    /// With `true`, the clocks' own delays do not count.
    pub max_delay: Option<(Picoseconds, bool)>,
    pub min_delay: Option<Picoseconds>,
    pub setup_cycles: Option<Cycles>,
    pub hold_cycles: Option<Cycles>,
    pub is_left_out: bool,
}

pub struct Exceptions<'a> {
    design: &'a Design,
    sets: TiVec<SetId, PointSet>,
    remainders: TiVec<RemainderId, Remainder>,
    /// The sets that each cell is in: by one of its pins, or else as a whole.
    members: FxHashMap<CellId, Vec<(Option<&'a str>, SetId)>>,
    /// Those that any path may end in, since they name nothing but clocks.
    opens_anywhere: Vec<Opening>,
    /// For each net, a bit for each set that a path from it can meet.
    ahead: Vec<u64>,
    has_selection: bool,
}

impl<'a> Exceptions<'a> {
    pub fn new(design: &'a Design, clocks: &Clocks, arcs: &Arcs) -> Self {
        let all = &design.timing.exceptions;
        let mut exceptions = Self {
            design,
            sets: TiVec::new(),
            remainders: TiVec::new(),
            members: FxHashMap::default(),
            opens_anywhere: Vec::new(),
            ahead: Vec::new(),
            has_selection: all.iter().any(|it| it.effect == Effect::Select),
        };
        if !all.is_empty() {
            let mut index = Indexer::new(design, clocks);
            for exception in all {
                index.add(&mut exceptions, exception);
            }
            exceptions.look_ahead(arcs);
        }
        exceptions
    }

    pub fn are_none(&self) -> bool {
        self.remainders.is_empty()
    }

    /// What a path carries as it leaves a terminal by `port`.
    pub fn at_start(&self, terminal: &Terminal, port: Option<Port>) -> Pending {
        let sets = self.sets_of_terminal(terminal, port);
        let starts = sets.iter().flat_map(|&set| &self.sets[set].starts);
        let mut pending: Pending = starts.copied().collect();
        self.pass(&mut pending, &sets, clock_of(terminal));
        pending
    }

    /// Takes a path through a cell, onto `net`.
    pub fn cross(&self, pending: &mut Pending, arc: CellArc, net: NetId, clock: Option<ClockId>) {
        for sets in self.sets_on(arc) {
            self.pass(pending, &sets, clock);
        }
        self.settle(pending, net);
    }

    /// Drops what cannot be completed from `net`, and what a completed false path overrides.
    pub fn settle(&self, pending: &mut Pending, net: NetId) {
        pending.retain(|&mut id| self.is_open_from(self.remainders[id], net));
        let ends_all = |id: &&RemainderId| {
            let Remainder { through, to, rule } = self.remainders[**id];
            through.is_none() && to.is_none() && rule.effect == Effect::FalsePath(Checks::BOTH)
        };
        if let Some(&false_path) = pending.iter().find(ends_all).filter(|_| !self.has_selection) {
            *pending = Pending::from_elem(false_path, 1);
        }
        pending.sort_unstable();
        pending.dedup();
    }

    /// The ruling on a path that ends at `port` of a terminal.
    pub fn at_end(
        &self,
        pending: &Pending,
        launch: Option<ClockId>,
        terminal: &Terminal,
        port: Option<Port>,
    ) -> Ruling {
        let sets = self.sets_of_terminal(terminal, port);
        let mut pending = pending.clone();
        self.pass(&mut pending, &sets, launch);
        let openings = sets.iter().flat_map(|&set| &self.sets[set].opens_at_end);
        pending.extend(self.opened(openings.chain(&self.opens_anywhere), launch));

        let ends_in = |to: SetId| sets.contains(&to) || self.has_clock(to, clock_of(terminal));
        let remainders = pending.iter().map(|&id| self.remainders[id]);
        let complete = remainders.filter(|it| it.through.is_none() && it.to.is_none_or(ends_in));
        Ruling::of(complete.map(|it| it.rule).collect(), self.has_selection)
    }

    fn pass(&self, pending: &mut Pending, sets: &[SetId], launch: Option<ClockId>) {
        let openings = sets.iter().flat_map(|&set| &self.sets[set].opens_through);
        pending.extend(self.opened(openings, launch));
        for id in pending {
            let passed = self.remainders[*id].through.filter(|(set, _)| sets.contains(set));
            *id = passed.map_or(*id, |(_, rest)| rest);
        }
    }

    fn opened<'o>(
        &self,
        openings: impl Iterator<Item = &'o Opening>,
        launch: Option<ClockId>,
    ) -> impl Iterator<Item = RemainderId> {
        let fits =
            move |it: &&Opening| it.from_clocks.is_none_or(|set| self.has_clock(set, launch));
        openings.filter(fits).map(|it| it.remainder)
    }

    fn has_clock(&self, set: SetId, clock: Option<ClockId>) -> bool {
        clock.is_some_and(|clock| self.sets[set].clocks.contains(&clock))
    }

    fn sets_of(&self, cell: CellId, is_met: impl Fn(Option<&str>) -> bool) -> Sets {
        let members = self.members.get(&cell).into_iter().flatten();
        members.filter(|(pin, _)| is_met(*pin)).map(|&(_, set)| set).collect()
    }

    fn sets_of_terminal(&self, terminal: &Terminal, port: Option<Port>) -> Sets {
        // A path that lies inside a block goes by the clock pin of its register.
        let clock_pin = match terminal.kind {
            TerminalKind::Register(clock_pin, _) => Some(clock_pin),
            TerminalKind::Pin { .. } => None,
        };
        let name =
            port.or(clock_pin).map(|port| Point::pin_name(&self.design.cells[terminal.cell], port));
        self.sets_of(terminal.cell, |pin| match terminal.is_pin() {
            true => pin == Some(Block::PACKAGE_PIN) || (pin.is_some() && pin == name),
            false => pin.is_none() || pin == name,
        })
    }

    /// Those of the input, and those of the output. A LUT's inputs are no points of their own.
    fn sets_on(&self, CellArc { cell, input, output }: CellArc) -> [Sets; 2] {
        let name = |port| Some(Point::pin_name(&self.design.cells[cell], port));
        let is_of_block = matches!(input, Port::Block(_));
        [
            self.sets_of(cell, |pin| is_of_block && pin == name(input)),
            self.sets_of(cell, |pin| pin.is_none() || pin == name(output)),
        ]
    }

    fn words_per_net(&self) -> usize {
        self.sets.len().div_ceil(64)
    }

    fn is_open_from(&self, remainder: Remainder, net: NetId) -> bool {
        let is_ahead = |set: SetId| {
            let word = self.ahead[net.index() * self.words_per_net() + set.index() / 64];
            word >> (set.index() % 64) & 1 == 1
        };
        remainder.through.is_none_or(|(set, _)| is_ahead(set))
            && remainder.to.is_none_or(|set| is_ahead(set) || !self.sets[set].clocks.is_empty())
    }

    fn look_ahead(&mut self, arcs: &Arcs) {
        let words = self.words_per_net();
        let mut ahead = vec![0u64; words * self.design.nets.len()];
        let mark = |ahead: &mut [u64], net: NetId, sets: &[SetId]| {
            for set in sets {
                ahead[net.index() * words + set.index() / 64] |= 1 << (set.index() % 64);
            }
        };
        for capture in &arcs.captures {
            let sets = self.sets_of_terminal(&capture.terminal, Some(capture.port));
            for fan_in in &arcs.capture_arcs[capture.arcs.clone()] {
                mark(&mut ahead, fan_in.net, &sets);
            }
        }
        for &net in arcs.order.iter().rev() {
            for fan_in in &arcs.fan_ins[net.index()] {
                let sink = arcs.connections[fan_in.connection].sink;
                let arc = CellArc { cell: sink.cell, input: sink.port, output: arcs.outputs[net] };
                for sets in self.sets_on(arc) {
                    mark(&mut ahead, fan_in.net, &sets);
                }
                for word in 0..words {
                    ahead[fan_in.net.index() * words + word] |= ahead[net.index() * words + word];
                }
            }
        }
        self.ahead = ahead;
    }
}

/// One way through a cell.
#[derive(Clone, Copy)]
pub struct CellArc {
    pub cell: CellId,
    pub input: Port,
    pub output: Port,
}

fn clock_of(terminal: &Terminal) -> Option<ClockId> {
    terminal.edge.map(|edge| edge.clock)
}

impl Ruling {
    /// Of two rules of one kind and precision, the tighter holds.
    fn of(mut rules: SmallVec<[Rule; 4]>, has_selection: bool) -> Self {
        let tightness = |rule: &Rule| match rule.effect {
            Effect::MaxDelay { limit, ignores_clocks } => (-limit, ignores_clocks),
            Effect::MinDelay { limit } => (limit, false),
            Effect::SetupCycles(it) | Effect::HoldCycles(it) => (-it.count as f32, it.of_launch),
            Effect::FalsePath(_) | Effect::Select => (0.0, false),
        };
        rules.sort_by(|a, b| {
            let order = (a.precision, tightness(a)).partial_cmp(&(b.precision, tightness(b)));
            order.unwrap_or(std::cmp::Ordering::Equal)
        });
        let mut ruling = Self { is_left_out: has_selection, ..Self::default() };
        for rule in rules {
            match rule.effect {
                Effect::FalsePath(Checks { setup, hold }) => {
                    ruling.is_false = [ruling.is_false[0] | setup, ruling.is_false[1] | hold];
                }
                Effect::MaxDelay { limit, ignores_clocks } => {
                    ruling.max_delay = Some((limit, ignores_clocks));
                }
                Effect::MinDelay { limit } => ruling.min_delay = Some(limit),
                Effect::SetupCycles(cycles) => ruling.setup_cycles = Some(cycles),
                Effect::HoldCycles(cycles) => ruling.hold_cycles = Some(cycles),
                Effect::Select => ruling.is_left_out = false,
            }
        }
        ruling
    }
}

/// Finds the points in the design, and numbers the distinct sets and remainders.
struct Indexer<'a, 'c> {
    clocks: &'c Clocks,
    cells: FxHashMap<&'a str, SmallVec<[CellId; 1]>>,
    pads: FxHashMap<&'a str, CellId>,
    sets: FxHashMap<&'a BTreeSet<Point>, SetId>,
    effects: Vec<Effect>,
    remainders: FxHashMap<RemainderKey, RemainderId>,
}

/// A remainder, with its effect by number.
type RemainderKey = (Option<(SetId, RemainderId)>, Option<SetId>, usize, u8);

impl<'a, 'c> Indexer<'a, 'c> {
    fn new(design: &'a Design, clocks: &'c Clocks) -> Self {
        let mut cells: FxHashMap<_, SmallVec<_>> = FxHashMap::default();
        for (id, cell) in design.cells.iter_enumerated() {
            cells.entry(cell.name.as_str()).or_default().push(id);
        }
        Self {
            clocks,
            cells,
            pads: design.cells_of(Resource::Io).map(|pad| (design.port_name(pad), pad)).collect(),
            sets: FxHashMap::default(),
            effects: Vec::new(),
            remainders: FxHashMap::default(),
        }
    }

    fn add(&mut self, all: &mut Exceptions<'a>, exception: &'a Exception) {
        let rule = Rule { effect: exception.effect, precision: precision(exception) };
        let from = exception.from.as_ref().map(|points| self.set(all, points));
        let to = exception.to.as_ref().map(|points| self.set(all, points));
        let mut remainder = self.remainder(all, Remainder { through: None, to, rule });
        for points in exception.through.iter().rev() {
            let through = Some((self.set(all, points), remainder));
            remainder = self.remainder(all, Remainder { through, to, rule });
        }

        if let Some(from) = from {
            all.sets[from].starts.push(remainder);
            if all.sets[from].clocks.is_empty() {
                return;
            }
        }
        let opening = Opening { from_clocks: from, remainder };
        match (all.remainders[remainder].through, to) {
            (Some((first, _)), _) => all.sets[first].opens_through.push(opening),
            (None, Some(to)) if all.sets[to].clocks.is_empty() => {
                all.sets[to].opens_at_end.push(opening);
            }
            (None, _) => all.opens_anywhere.push(opening),
        }
    }

    fn set(&mut self, all: &mut Exceptions<'a>, points: &'a BTreeSet<Point>) -> SetId {
        if let Some(&id) = self.sets.get(points) {
            return id;
        }
        let id = all.sets.push_and_get_key(PointSet::default());
        self.sets.insert(points, id);
        let named = |name: &str| self.cells.get(name).map_or(&[][..], |cells| cells);
        for point in points {
            let (cells, pin) = match point {
                Point::Clock(source) => {
                    all.sets[id].clocks.extend(self.clocks.find(source));
                    continue;
                }
                Point::Port(name) => {
                    let pad = self.pads.get(name.as_str());
                    (pad.map_or(&[][..], std::slice::from_ref), Some(Block::PACKAGE_PIN))
                }
                Point::Cell(name) => (named(name), None),
                Point::Pin(name, pin) => (named(name), Some(pin.as_str())),
            };
            for &cell in cells {
                all.members.entry(cell).or_default().push((pin, id));
            }
        }
        id
    }

    fn remainder(&mut self, all: &mut Exceptions, remainder: Remainder) -> RemainderId {
        let Remainder { through, to, rule } = remainder;
        let effect = self.effects.iter().position(|&it| it == rule.effect).unwrap_or_else(|| {
            self.effects.push(rule.effect);
            self.effects.len() - 1
        });
        // A false path holds whatever else does.
        let precision =
            if matches!(rule.effect, Effect::FalsePath(_)) { 0 } else { rule.precision };
        let entry = self.remainders.entry((through, to, effect, precision));
        *entry.or_insert_with(|| all.remainders.push_and_get_key(remainder))
    }
}

/// The usual order: `-from` a pin, `-to` a pin, `-through`, `-from` a clock, `-to` a clock.
fn precision(exception: &Exception) -> u8 {
    let names = |end: &Option<BTreeSet<Point>>, a_clock: bool| {
        end.iter().flatten().any(|point| point.clock().is_some() == a_clock)
    };
    let Exception { from, through, to, .. } = exception;
    let marks = [
        names(from, false),
        names(to, false),
        !through.is_empty(),
        names(from, true),
        names(to, true),
    ];
    marks.into_iter().fold(0, |precision, mark| precision << 1 | u8::from(mark))
}
