//! Timing constraints as they were written, before their names are found in a design.

use super::selector::{Kind, Selector};
use crate::design::{Checks, Effect, Waveform};
use crate::device::Picoseconds;
use crate::netlist::Name;

#[derive(Clone, Debug, PartialEq)]
pub enum Command {
    Clock(ClockConstraint),
    GeneratedClock(GeneratedClock),
    ClockGroups(Vec<Vec<Selector>>),
    Uncertainty { from: Vec<Selector>, to: Vec<Selector>, checks: Checks, time: Picoseconds },
    PinDelay(PinDelay),
    Exception(Vec<Effect>, Paths),
}

#[derive(Clone, Debug, PartialEq)]
pub struct ClockConstraint {
    /// A virtual clock has none.
    pub nets: Vec<Selector>,
    pub name: Option<Name>,
    pub mhz: f32,
    pub waveform: Waveform,
}

#[derive(Clone, Debug, PartialEq)]
pub struct GeneratedClock {
    pub nets: Vec<Selector>,
    pub name: Option<Name>,
    pub master: Vec<Selector>,
    pub scaling: Scaling,
    pub inverts: bool,
    /// As a share of its own period.
    pub phase: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scaling {
    /// The edges of the master, counted from one, at which it rises, falls and rises again.
    Edges([i32; 3]),
    Ratio {
        period_ratio: f64,
        duty: f64,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub struct PinDelay {
    pub ports: Vec<Selector>,
    pub is_output: bool,
    pub clock: Vec<Selector>,
    pub falling: bool,
    pub max: Option<Picoseconds>,
    pub min: Option<Picoseconds>,
    /// The earlier delays of these ports still hold.
    pub adds: bool,
}

/// An end that is empty stands for any.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Paths {
    pub from: Vec<Selector>,
    pub through: Vec<Vec<Selector>>,
    pub to: Vec<Selector>,
}

impl Command {
    /// The target of one net, as a PCF or a script gives it.
    pub fn target(net: &str, mhz: f32) -> Self {
        let nets = vec![Selector::exact(net)];
        Self::Clock(ClockConstraint { nets, name: None, mhz, waveform: Waveform::SQUARE })
    }

    /// The selectors by which it may set a clock apart from others.
    pub fn possible_clocks(&self) -> Vec<&Selector> {
        match self {
            Self::ClockGroups(groups) => groups.iter().flatten().collect(),
            Self::Exception(_, Paths { from, to, .. }) => from
                .iter()
                .chain(to)
                .filter(|it| it.kind == Kind::Any || it.kind.is_of_clocks())
                .collect(),
            _ => Vec::new(),
        }
    }
}

impl GeneratedClock {
    /// Its period over that of its master, and its waveform.
    pub fn shape(&self, master: Waveform) -> (f64, Waveform) {
        let (period_ratio, waveform) = match self.scaling {
            Scaling::Ratio { period_ratio, duty } => {
                (period_ratio, Waveform { rise: 0.0, fall: duty })
            }
            Scaling::Edges(edges) => {
                let high = master.fall - master.rise;
                let time = |edge: i32| f64::from((edge - 1) / 2) + f64::from((edge - 1) % 2) * high;
                let [rise, fall, next] = edges.map(time);
                let period = next - rise;
                (period, Waveform { rise: rise / period, fall: fall / period })
            }
        };
        let waveform = if self.inverts { waveform.inverted() } else { waveform };
        (period_ratio, waveform.delayed(self.phase))
    }
}
