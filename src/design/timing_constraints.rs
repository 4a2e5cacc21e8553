//! The timing constraints of a packed design. They name cells and ports, which keep their names
//! from packing to routing, so a placed file can record them as they are.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::{Cell, Port, USABLE_MHZ};
use crate::device::Picoseconds;
use crate::netlist::Name;

/// The longest time, and the most cycles, that a constraint can have.
pub const MAX_TIME: Picoseconds = 1e9;
pub const MAX_CYCLES: i32 = 1 << 28;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct TimingConstraints {
    /// At most one for each source.
    pub clocks: Vec<ClockDeclaration>,
    pub port_delays: Vec<PortDelay>,
    pub exceptions: Vec<Exception>,
    pub clock_groups: Vec<ClockGroups>,
    /// A later one replaces an earlier one for the same clocks.
    pub uncertainties: Vec<Uncertainty>,
    /// What the user has written that has no effect, each with its file and line.
    pub unapplied: Vec<String>,
}

/// Where a clock is made, which tells it from any other.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ClockSource {
    Port(Name),
    /// A cell, and its output.
    Output(Name, Name),
    /// Outside the chip.
    Virtual(Name),
}

/// When a clock rises and falls, as shares of its period.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Waveform {
    pub rise: f64,
    pub fall: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ClockDeclaration {
    pub source: ClockSource,
    pub name: Option<Name>,
    pub mhz: Option<f32>,
    pub waveform: Waveform,
    pub generated: Option<Generated>,
    /// A slower target was given too.
    pub is_contested: bool,
    /// File and line. They are not recorded, so that a moved line changes no placed file.
    #[serde(skip, default = "recorded_origin")]
    pub origin: String,
}

pub fn recorded_origin() -> String {
    "the placed file".to_owned()
}

/// The waveform of such a clock counts from a rising edge of its master.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Generated {
    pub master: ClockSource,
    /// Its period over that of its master.
    pub period_ratio: f64,
}

/// The time that a signal takes outside the chip, from or to a register on `clock`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PortDelay {
    pub port: Name,
    pub is_output: bool,
    pub clock: ClockSource,
    pub falling: bool,
    pub max: Option<Picoseconds>,
    pub min: Option<Picoseconds>,
}

/// What a path can start at, pass through or end at.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Point {
    Clock(ClockSource),
    Port(Name),
    Cell(Name),
    /// A cell, and the [`Point::pin_name`] of one of its ports.
    Pin(Name, Name),
}

/// Other timing for some paths. An end that is `None` stands for any.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Exception {
    pub effect: Effect,
    pub from: Option<BTreeSet<Point>>,
    /// A path must meet one point of each set, in this order.
    pub through: Vec<BTreeSet<Point>>,
    pub to: Option<BTreeSet<Point>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Effect {
    FalsePath(Checks),
    MaxDelay {
        limit: Picoseconds,
        ignores_clocks: bool,
    },
    MinDelay {
        limit: Picoseconds,
    },
    SetupCycles(Cycles),
    HoldCycles(Cycles),
    /// All other paths are left out. It is for reports, and is never recorded.
    #[serde(skip)]
    Select,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Checks {
    pub setup: bool,
    pub hold: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Cycles {
    pub count: i32,
    /// They are periods of the launching clock, and not of the capturing one.
    pub of_launch: bool,
}

/// Clocks in one group are related, and clocks in two are not. One group alone stands against all
/// other clocks.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ClockGroups {
    pub groups: Vec<BTreeSet<ClockSource>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Uncertainty {
    /// One that names the launching clock comes before one that does not.
    pub from: Option<ClockSource>,
    pub to: ClockSource,
    pub checks: Checks,
    pub time: Picoseconds,
}

impl ClockSource {
    /// That of the port, the cell or the clock.
    pub fn name(&self) -> &Name {
        let (Self::Port(name) | Self::Output(name, _) | Self::Virtual(name)) = self;
        name
    }
}

impl Waveform {
    pub const SQUARE: Self = Self { rise: 0.0, fall: 0.5 };

    pub fn edge(self, falling: bool) -> f64 {
        if falling { self.fall } else { self.rise }
    }

    pub fn delayed(self, share: f64) -> Self {
        Self { rise: self.rise + share, fall: self.fall + share }
    }

    pub fn inverted(self) -> Self {
        Self { rise: self.fall, fall: self.rise + 1.0 }
    }
}

impl Checks {
    pub const BOTH: Self = Self { setup: true, hold: true };
}

impl ClockDeclaration {
    pub fn target(source: ClockSource, mhz: f32, origin: &str) -> Self {
        Self {
            source,
            name: None,
            mhz: Some(mhz),
            waveform: Waveform::SQUARE,
            generated: None,
            is_contested: false,
            origin: origin.to_owned(),
        }
    }
}

impl Point {
    /// A LUT counts as one pin, since a router moves its inputs and a cascade takes its output.
    pub const LUT: &str = "LUT";

    pub fn pin_name(cell: &Cell, port: Port) -> &str {
        match port {
            Port::Lut(_) | Port::Cascade => Self::LUT,
            Port::Output if cell.controls().is_none() => Self::LUT,
            _ => cell.port_name(port),
        }
    }

    pub fn clock(&self) -> Option<&ClockSource> {
        match self {
            Self::Clock(source) => Some(source),
            _ => None,
        }
    }
}

impl TimingConstraints {
    pub fn declaration(&self, source: &ClockSource) -> Option<&ClockDeclaration> {
        self.clocks.iter().find(|clock| clock.source == *source)
    }

    /// Whether every number is one that an SDC file can give.
    pub fn are_in_range(&self) -> bool {
        let is_time = |time: Picoseconds| time.abs() <= MAX_TIME;
        let most = 2.0 * f64::from(MAX_CYCLES);
        let suits_clock = |ClockDeclaration { mhz, waveform, generated, .. }: &ClockDeclaration| {
            mhz.is_none_or(|mhz| USABLE_MHZ.contains(&mhz))
                && waveform.rise.abs().max(waveform.fall.abs()) <= most
                && generated
                    .as_ref()
                    .is_none_or(|it| (1.0 / most..=most).contains(&it.period_ratio))
        };
        let suits_exception = |exception: &Exception| match exception.effect {
            Effect::MaxDelay { limit, .. } | Effect::MinDelay { limit } => is_time(limit),
            _ => true,
        };
        self.clocks.iter().all(suits_clock)
            && self.exceptions.iter().all(suits_exception)
            && self.port_delays.iter().flat_map(|it| [it.max, it.min]).flatten().all(is_time)
            && self.uncertainties.iter().all(|it| is_time(it.time))
    }

    /// Whether they hold more than the targets of clocks, which is all that nextpnr applies.
    pub fn exceed_targets(&self) -> bool {
        !(self.port_delays.is_empty()
            && self.exceptions.is_empty()
            && self.uncertainties.is_empty())
    }

    pub fn separate(&self, a: &ClockSource, b: &ClockSource) -> bool {
        self.clock_groups.iter().any(|ClockGroups { groups }| {
            let group_of = |clock| groups.iter().position(|group| group.contains(clock));
            match (group_of(a), group_of(b)) {
                (Some(first), Some(second)) => first != second,
                (None, None) => false,
                _ => groups.len() == 1,
            }
        })
    }

    /// Whether a constraint names both, in a way that has a meaning only if they are related.
    pub fn relate(&self, launch: &ClockSource, capture: &ClockSource) -> bool {
        let names = |end: &Option<BTreeSet<Point>>, clock: &ClockSource| {
            end.as_ref().is_some_and(|points| points.contains(&Point::Clock(clock.clone())))
        };
        let has_cycles = |it: &Exception| {
            matches!(it.effect, Effect::SetupCycles(_) | Effect::HoldCycles(_))
                && names(&it.from, launch)
                && names(&it.to, capture)
        };
        let is_between = |it: &Uncertainty| it.from.as_ref() == Some(launch) && it.to == *capture;
        let mut groups = self.clock_groups.iter().flat_map(|it| &it.groups);
        self.exceptions.iter().any(has_cycles)
            || self.uncertainties.iter().any(is_between)
            || groups.any(|group| group.contains(launch) && group.contains(capture))
    }

    /// For setup and for hold.
    pub fn uncertainty(&self, launch: &ClockSource, capture: &ClockSource) -> [Picoseconds; 2] {
        let of_check = |applies: fn(Checks) -> bool| {
            let latest = |from: Option<&ClockSource>| {
                let fits = |it: &&Uncertainty| {
                    applies(it.checks) && it.to == *capture && it.from.as_ref() == from
                };
                self.uncertainties.iter().rfind(fits)
            };
            latest(Some(launch)).or_else(|| latest(None)).map_or(0.0, |it| it.time)
        };
        [of_check(|checks| checks.setup), of_check(|checks| checks.hold)]
    }
}
