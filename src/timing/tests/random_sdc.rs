//! Random designs with random constraints, and what those require of one path. It finds the nearest
//! clock edges by listing them all.

use std::collections::BTreeMap;

use itertools::Itertools;
use rand::RngExt;
use rand::seq::IndexedRandom;

use crate::base::numeric::Rng;
use crate::design::{CellId, Design};
use crate::netlist::{Bit, Netlist};
use crate::testing::samples::Builder;

pub const INPUTS: [&str; 3] = ["in0", "in1", "in2"];
pub const OUTPUTS: [&str; 3] = ["out0", "out1", "out2"];
/// `gated` and `divided` come from `a`, and `board` is virtual. The SDC has no name for `gated`.
const NAMED_CLOCKS: [&str; 4] = ["a", "b", "divided", "board"];
/// A multiple of every period, in picoseconds.
const COMMON_PERIOD: i64 = 72_000;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Rule {
    False { setup: bool, hold: bool },
    MaxDelay(f64),
    MinDelay(f64),
    SetupCycles { count: i64, of_launch: bool },
    HoldCycles { count: i64, of_launch: bool },
}

#[derive(Clone, Debug, PartialEq)]
pub enum End {
    Any,
    Clock(&'static str),
    Port(&'static str),
    Cell(String),
}

#[derive(Clone, Debug)]
struct Exception {
    rule: Rule,
    from: End,
    through: Vec<String>,
    to: End,
}

#[derive(Clone, Copy)]
struct Clock {
    period: i64,
    /// When it rises and falls.
    edges: [i64; 2],
}

#[derive(Clone, Copy)]
pub struct Outside {
    pub clock: &'static str,
    pub falling: bool,
    pub max: f64,
    pub min: f64,
}

#[derive(Default)]
pub struct Sdc {
    pub text: String,
    clocks: BTreeMap<&'static str, Clock>,
    pub outside: BTreeMap<&'static str, Outside>,
    groups: Vec<Vec<&'static str>>,
    /// For setup and hold, by the capturing clock.
    uncertainty: BTreeMap<&'static str, [f64; 2]>,
    exceptions: Vec<Exception>,
}

/// One end of a path.
#[derive(Clone)]
pub struct Side {
    pub cell: CellId,
    pub name: End,
    pub edge: Option<(&'static str, bool)>,
    pub latency: f64,
    /// The longest and the shortest time outside the chip.
    pub outside: [f64; 2],
}

pub fn random_netlist(rng: &mut Rng) -> Netlist {
    let mut builder = Builder::default();
    let [a, b] = ["a", "b"].map(|name| builder.input(name));
    let mut signals = INPUTS.map(|name| builder.input(name)).to_vec();
    let gated = builder.lut(0x8888, &[a, signals[0]]);
    let next = |ahead: u32| Bit::Net(gated.net().unwrap() + ahead);
    let toggle = builder.lut(0x5555, &[next(2)]);
    let divided = builder.flip_flop(a, toggle);
    builder.netlist.cells.last_mut().unwrap().name = "divider".into();
    for clock in [a, b, gated, divided] {
        signals.push(builder.flip_flop(clock, signals[1]));
    }
    for _ in 0..24 {
        let inputs = signals.sample(rng, 3).copied().collect_vec();
        let mut signal = builder.lut(0x9696, &inputs);
        if rng.random_bool(0.35) {
            let kind = ["SB_DFF", "SB_DFFN"][usize::from(rng.random_bool(0.3))];
            let clock = *[a, a, b, gated, divided].choose(rng).unwrap();
            signal = builder.cell(kind, &[("C", clock), ("D", signal)], "Q");
        }
        signals.push(signal);
    }
    for (name, &signal) in OUTPUTS.iter().zip(signals.iter().rev()) {
        builder.output(name, signal);
    }
    builder.netlist
}

impl End {
    fn option(&self, option: &str) -> String {
        match self {
            Self::Any => String::new(),
            Self::Clock(name) => format!(" {option} [get_clocks {name}]"),
            Self::Port(name) => format!(" {option} [get_ports {name}]"),
            Self::Cell(name) => format!(" {option} [get_cells {name}]"),
        }
    }

    fn fits(&self, side: &Side) -> bool {
        match self {
            Self::Any => true,
            Self::Clock(name) => side.edge.is_some_and(|(clock, _)| sdc_name(clock) == *name),
            _ => *self == side.name,
        }
    }
}

fn sdc_name(clock: &'static str) -> &'static str {
    if clock == "gated" { "a" } else { clock }
}

impl Sdc {
    pub fn random(design: &Design, rng: &mut Rng) -> Self {
        let mut sdc = Self::default();
        sdc.add_clocks(rng);
        for (ports, command) in [(INPUTS, "set_input_delay"), (OUTPUTS, "set_output_delay")] {
            for port in &ports[..2] {
                let clock = *["a", "b", "board"].choose(rng).unwrap();
                let falling = rng.random_bool(0.3);
                let [max, min] =
                    [rng.random_range(0..4000), rng.random_range(-2000..0)].map(f64::from);
                let edge = if falling { "-clock_fall" } else { "" };
                sdc.text += &format!("{command} -clock {clock} {edge} -max {max}ps {port}\n");
                sdc.text += &format!("{command} -clock {clock} {edge} -min {min}ps {port}\n");
                sdc.outside.insert(port, Outside { clock, falling, max, min });
            }
        }
        for number in 0..rng.random_range(0..12) {
            sdc.add_exception(design, number, rng);
        }
        sdc
    }

    fn add_clocks(&mut self, rng: &mut Rng) {
        for (name, target) in [("a", "a"), ("b", "b"), ("board", "")] {
            let period = *[4000, 6000, 8000, 12000].choose(rng).unwrap();
            let rise = if name == "a" { 0 } else { *[0, 1000].choose(rng).unwrap() };
            let fall = rise + *[period / 2, 1000].choose(rng).unwrap();
            self.text += &format!(
                "create_clock -name {name} -period {period}ps -waveform {{{rise}ps {fall}ps}} {target}\n"
            );
            self.clocks.insert(name, Clock { period, edges: [rise, fall] });
        }
        let a = self.clocks["a"];
        let divisor = rng.random_range(2..4);
        self.text += &format!(
            "create_generated_clock -name divided -source a -divide_by {divisor} [get_pins divider/Q]\n"
        );
        let fall = divisor / 2 * a.period + divisor % 2 * a.edges[1];
        self.clocks.insert("divided", Clock { period: divisor * a.period, edges: [0, fall] });
        self.clocks.insert("gated", a);

        let choices: [&[&[&str]]; 4] =
            [&[], &[&["a", "b"], &["divided"]], &[&["b", "divided"], &["board"]], &[&["a"]]];
        self.groups = choices.choose(rng).unwrap().iter().map(|group| group.to_vec()).collect();
        let groups =
            self.groups.iter().map(|group| format!("-group {{{}}}", group.join(" "))).join(" ");
        self.text += &format!("set_clock_groups -asynchronous {groups}\n");

        let clock = *NAMED_CLOCKS.choose(rng).unwrap();
        self.text += &format!(
            "set_clock_uncertainty 0.3 {clock}\nset_clock_uncertainty -hold 0.1 {clock}\n"
        );
        self.uncertainty.insert(clock, [300.0, 100.0]);
    }

    /// No two have the same figure, so there are no ties.
    fn add_exception(&mut self, design: &Design, number: i64, rng: &mut Rng) {
        let named = |is_register: bool| {
            let logic = design.cells.iter().filter(|cell| cell.logic().is_some());
            logic
                .filter(|it| it.controls().is_some() == is_register)
                .map(|it| it.name.to_string())
                .collect_vec()
        };
        let end = |ports: [&'static str; 3], rng: &mut Rng| match rng.random_range(0..6) {
            0 | 1 => End::Any,
            2 | 3 => End::Clock(NAMED_CLOCKS.choose(rng).unwrap()),
            4 => End::Port(ports.choose(rng).unwrap()),
            _ => End::Cell(named(true).choose(rng).unwrap().clone()),
        };
        let from = end(INPUTS, rng);
        let to = end(OUTPUTS, rng);
        let least = usize::from(from == End::Any && to == End::Any);
        let stops = *[least, least, 1, 2].choose(rng).unwrap();
        let through = named(false).sample(rng, stops).cloned().collect_vec();

        let of_launch = rng.random_bool(0.5);
        let whose = if of_launch { "-start" } else { "-end" };
        let limit = 500.0 * number as f64;
        let (rule, mut command) = match rng.random_range(0..7) {
            0 => (Rule::False { setup: true, hold: true }, "set_false_path".to_owned()),
            1 if of_launch => {
                (Rule::False { setup: true, hold: false }, "set_false_path -setup".into())
            }
            1 => (Rule::False { setup: false, hold: true }, "set_false_path -hold".into()),
            2 => (Rule::MaxDelay(limit), format!("set_max_delay {limit}ps")),
            3 => (Rule::MinDelay(limit), format!("set_min_delay {limit}ps")),
            4 => (
                Rule::HoldCycles { count: number, of_launch },
                format!("set_multicycle_path -hold {whose} {number}"),
            ),
            _ => (
                Rule::SetupCycles { count: number, of_launch },
                format!("set_multicycle_path {whose} {number}"),
            ),
        };
        command += &from.option("-from");
        command.extend(through.iter().map(|cell| format!(" -through [get_cells {cell}]")));
        self.text += &format!("{command}{}\n", to.option("-to"));
        self.exceptions.retain(|old| {
            let is_alike = std::mem::discriminant(&old.rule) == std::mem::discriminant(&rule);
            let is_repeated =
                is_alike && (&old.from, &old.through, &old.to) == (&from, &through, &to);
            !is_repeated || matches!(rule, Rule::False { .. })
        });
        self.exceptions.push(Exception { rule, from, through, to });
    }

    fn are_separated(&self, from: &'static str, to: &'static str) -> bool {
        let [first, second] =
            [from, to].map(|it| self.groups.iter().position(|group| group.contains(&sdc_name(it))));
        first != second && (self.groups.len() == 1 || first.and(second).is_some())
    }

    fn are_related(&self, from: &'static str, to: &'static str) -> bool {
        let names = [from, to].map(sdc_name);
        let has_cycles = |it: &Exception| {
            matches!(it.rule, Rule::SetupCycles { .. } | Rule::HoldCycles { .. })
                && [&it.from, &it.to] == names.map(End::Clock).each_ref()
        };
        from == to
            || !names.contains(&"b")
            || names.contains(&"board")
            || self.groups.iter().any(|group| names.iter().all(|name| group.contains(name)))
            || self.exceptions.iter().any(has_cycles)
    }

    /// To the nearest capturing edge after a launching one, and to the nearest that is not after it.
    fn window(&self, from: (&str, bool), to: (&str, bool)) -> [i64; 2] {
        let times = |(name, falling): (&str, bool)| {
            let Clock { period, edges } = self.clocks[name];
            (-COMMON_PERIOD / period..=2 * COMMON_PERIOD / period)
                .map(move |cycle| cycle * period + edges[usize::from(falling)])
        };
        let gaps =
            || times(from).cartesian_product(times(to)).map(|(launch, capture)| capture - launch);
        [
            gaps().filter(|&gap| gap > 0).min().unwrap(),
            gaps().filter(|&gap| gap <= 0).max().unwrap(),
        ]
    }

    /// The rules that hold for a path, the one that takes precedence first.
    fn rules(&self, from: &Side, cells: &[&str], to: &Side) -> Vec<Rule> {
        let holds = |it: &&Exception| {
            let mut rest = cells.iter();
            it.from.fits(from)
                && it.to.fits(to)
                && it.through.iter().all(|stop| rest.any(|cell| cell == stop))
        };
        let rank = |it: &&Exception| {
            let [from_pin, to_pin] =
                [&it.from, &it.to].map(|end| matches!(end, End::Port(_) | End::Cell(_)));
            let [from_clock, to_clock] = [&it.from, &it.to].map(|end| matches!(end, End::Clock(_)));
            let tightness = match it.rule {
                Rule::MaxDelay(limit) => -limit as i64,
                Rule::MinDelay(limit) => limit as i64,
                Rule::SetupCycles { count, .. } | Rule::HoldCycles { count, .. } => -count,
                Rule::False { .. } => 0,
            };
            (from_pin, to_pin, !it.through.is_empty(), from_clock, to_clock, tightness)
        };
        self.exceptions.iter().filter(holds).sorted_by_key(rank).rev().map(|it| it.rule).collect()
    }

    /// The latest and the earliest time at which the data may arrive, from the launching edge.
    pub fn required(&self, from: &Side, cells: &[&str], to: &Side) -> [Option<f64>; 2] {
        let edges = from.edge.zip(to.edge);
        if edges.is_some_and(|(launch, capture)| self.are_separated(launch.0, capture.0)) {
            return [None; 2];
        }
        let rules = self.rules(from, cells, to);
        let has_pin = [from, to].iter().any(|side| matches!(side.name, End::Port(_)));
        let mut times = [None; 2];
        if let Some((launch, capture)) =
            edges.filter(|(launch, capture)| has_pin || self.are_related(launch.0, capture.0))
        {
            let period =
                |of_launch| self.clocks[if of_launch { launch.0 } else { capture.0 }].period;
            let (mut later, mut earlier) = (0, 0);
            for &rule in rules.iter().rev() {
                match rule {
                    Rule::SetupCycles { count, of_launch } => {
                        later = (count - 1) * period(of_launch)
                    }
                    Rule::HoldCycles { count, of_launch } => earlier = count * period(of_launch),
                    _ => {}
                }
            }
            let [setup, hold] = self.window(launch, capture);
            times = [setup + later, hold + later - earlier].map(|time| Some(time as f64));
        }
        for &rule in rules.iter().rev() {
            match rule {
                Rule::MaxDelay(limit) => times[0] = Some(limit),
                Rule::MinDelay(limit) => times[1] = Some(limit),
                _ => {}
            }
        }
        for &rule in &rules {
            if let Rule::False { setup, hold } = rule {
                times = [times[0].filter(|_| !setup), times[1].filter(|_| !hold)];
            }
        }
        let of_capture = edges.and_then(|(_, capture)| self.uncertainty.get(sdc_name(capture.0)));
        let [early, late] = of_capture.copied().unwrap_or([0.0; 2]);
        [
            times[0].map(|time| time + to.latency - to.outside[0] - early),
            times[1].map(|time| time + to.latency - to.outside[1] + late),
        ]
    }
}
