//! The clocks of a design: where each comes from, its target, and how two are related.
//!
//! The nets that carry one signal through pads and buffers are one clock. A PLL, a gate or a
//! register that divides makes a new clock, which is derived from its master.

mod branches;
mod discover;
mod dividers;
mod relations;

pub use branches::global_outputs;
pub use relations::{Bond, ClockEdge, Window};

use std::collections::BTreeMap;
use std::ops::Index;

use typed_index_collections::TiVec;

use super::{ClockSource, Design, NetId, Pin, Waveform, Wiring};
use crate::base::ids::id;
use crate::device::Picoseconds;
use crate::netlist::Name;

/// nextpnr keeps periods as 32-bit picoseconds, which sets the lower end.
pub const USABLE_MHZ: std::ops::RangeInclusive<f32> = 0.001..=10_000.0;

id!(ClockId: u32);

/// A snapshot, like [`Wiring`].
#[derive(Clone, Debug, Default)]
pub struct Clocks {
    /// Each comes after the one that feeds it.
    clocks: TiVec<ClockId, Clock>,
    ways: BTreeMap<NetId, Way>,
}

#[derive(Clone, Debug)]
pub struct Clock {
    pub source: ClockSource,
    pub name: Name,
    /// The nets that take it to clock pins, the busiest first.
    pub nets: Vec<NetId>,
    pub target_mhz: f32,
    pub basis: TargetBasis,
    pub derivation: Option<Derivation>,
    waveform: Waveform,
    feed: Option<Feed>,
}

/// Where a clock's target comes from.
#[derive(Clone, Debug, PartialEq)]
pub enum TargetBasis {
    /// With the file and line.
    Given(String),
    Oscillator,
    Derived,
    Default,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Derivation {
    pub master: ClockId,
    pub means: Means,
    /// The clock's period over that of its master.
    pub period_ratio: f64,
}

/// How a clock is made from its master.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Means {
    Gate {
        inverts: bool,
    },
    /// A register, on that edge of its master.
    Divider {
        falling: bool,
    },
    /// The oscillator inside a PLL, from which its outputs are divided.
    PllLoop,
    PllOutput,
    /// As `create_generated_clock` says.
    Declared,
}

/// The way into the cell that makes a clock, and the time through that cell.
#[derive(Clone, Copy, Debug)]
struct Feed {
    net: NetId,
    /// A PLL reads its pad by no pin.
    input: Option<Pin>,
    delay: Picoseconds,
}

/// From the source of a clock to the driver of one of its nets.
#[derive(Clone, Debug)]
struct Way {
    clock: ClockId,
    buffer_inputs: Vec<Pin>,
    /// Within the pad and the buffers.
    delay: Picoseconds,
}

/// When each clock leaves its source, and the driver of each of its nets.
pub struct Latencies {
    pub sources: TiVec<ClockId, Picoseconds>,
    pub nets: BTreeMap<NetId, Picoseconds>,
}

impl Index<ClockId> for Clocks {
    type Output = Clock;

    fn index(&self, id: ClockId) -> &Clock {
        &self.clocks[id]
    }
}

impl Clock {
    pub fn period(&self) -> f64 {
        1e6 / f64::from(self.target_mhz)
    }

    /// The oscillator of a PLL relates its outputs, and clocks nothing itself.
    pub fn is_inside_pll(&self) -> bool {
        matches!(&self.source, ClockSource::Output(_, port) if port == discover::PLL_LOOP)
    }
}

impl Clocks {
    pub fn of(design: &Design, wiring: &Wiring) -> Self {
        discover::discover(design, wiring)
    }

    pub fn iter(&self) -> impl Iterator<Item = (ClockId, &Clock)> {
        self.clocks.iter_enumerated()
    }

    pub fn find(&self, source: &ClockSource) -> Option<ClockId> {
        self.clocks.position(|clock| clock.source == *source)
    }

    /// The clock on a net that reaches clock pins.
    pub fn on(&self, net: NetId) -> ClockId {
        self.ways[&net].clock
    }

    /// A clock, its master, the master of that, and so on.
    pub fn lineage(&self, clock: ClockId) -> impl Iterator<Item = ClockId> + Clone {
        std::iter::successors(Some(clock), |&id| Some(self[id].derivation?.master))
    }

    /// Each net that reaches clock pins and has a target of its own. This is what nextpnr is given.
    pub fn net_targets(&self) -> BTreeMap<NetId, f32> {
        let own = self.clocks.iter().filter(|clock| clock.basis != TargetBasis::Default);
        own.flat_map(|clock| clock.nets.iter().map(|&net| (net, clock.target_mhz))).collect()
    }

    /// The inputs of the buffers, gates, dividers and PLLs that clocks go through.
    pub fn pins_on_the_way(&self) -> impl Iterator<Item = Pin> {
        let of_buffers = self.ways.values().flat_map(|way| way.buffer_inputs.iter().copied());
        of_buffers.chain(self.clocks.iter().filter_map(|clock| clock.feed?.input))
    }

    /// The master that users know, and the frequency that follows from its target, if it has one.
    pub fn derived_target(&self, clock: ClockId) -> Option<(ClockId, f32)> {
        let Derivation { master, period_ratio, means } = self[clock].derivation?;
        if self[master].is_inside_pll() {
            let (reference, mhz) = self.derived_target(master)?;
            return Some((reference, (f64::from(mhz) / period_ratio) as f32));
        }
        // The default may be meant for the derived clock, so it is not divided unasked.
        let is_known = self[master].basis != TargetBasis::Default || means == Means::Declared;
        is_known.then(|| (master, (f64::from(self[master].target_mhz) / period_ratio) as f32))
    }

    /// Completes "its target is …".
    pub fn describe_target(&self, id: ClockId) -> String {
        let clock = &self[id];
        let (derivation, master) = match (&clock.basis, clock.derivation, self.derived_target(id)) {
            (TargetBasis::Given(origin), ..) => return format!("given in {origin}"),
            (TargetBasis::Oscillator, ..) => return "that of its oscillator".to_owned(),
            (TargetBasis::Derived, Some(derivation), Some((master, _))) => (derivation, master),
            _ => return "the default".to_owned(),
        };
        let means = match derivation.means {
            Means::Gate { .. } => "through a gate".to_owned(),
            Means::Divider { .. } => format!("divided by {}", derivation.period_ratio),
            Means::PllLoop | Means::PllOutput => "through a PLL".to_owned(),
            Means::Declared => "as `create_generated_clock` says".to_owned(),
        };
        let Clock { name, target_mhz, .. } = &self[master];
        format!("derived from the {target_mhz} MHz of `{name}`, {means}")
    }

    /// `wire_delay` is that from the driver of a pin's net. The times count from the pin, the
    /// oscillator or the logic at the top of each lineage.
    pub fn latencies(&self, wire_delay: impl Fn(Pin) -> Picoseconds) -> Latencies {
        let along = |way: &Way, sources: &TiVec<ClockId, Picoseconds>| {
            let wires: Picoseconds = way.buffer_inputs.iter().map(|&pin| wire_delay(pin)).sum();
            sources[way.clock] + way.delay + wires
        };
        let mut sources = TiVec::new();
        for clock in &self.clocks {
            let through = |Feed { net, input, delay }| {
                along(&self.ways[&net], &sources) + input.map_or(0.0, &wire_delay) + delay
            };
            let latency = clock.feed.map_or(0.0, through);
            sources.push(latency);
        }
        let nets = self.ways.iter().map(|(&net, way)| (net, along(way, &sources))).collect();
        Latencies { sources, nets }
    }
}
