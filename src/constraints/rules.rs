//! Turns the commands about paths and pairs of clocks into the constraints of a design.

use std::collections::BTreeSet;
use std::mem::discriminant;

use itertools::Itertools;

use super::clock_names::ClockNames;
use super::commands::{Command, Paths, PinDelay};
use super::finder::Finder;
use super::pins::End;
use super::selector::{Kind, Selector};
use crate::design::{
    ClockGroups, ClockSource, Effect, Exception, Point, PortDelay, TimingConstraints, Uncertainty,
};

pub struct Rules<'a> {
    pub finder: Finder<'a>,
    pub names: ClockNames<'a>,
    /// About the selectors that name nothing.
    pub misses: Vec<String>,
}

impl Rules<'_> {
    pub fn add(&mut self, command: &Command, timing: &mut TimingConstraints) {
        match command {
            Command::Clock(_) | Command::GeneratedClock(_) => {}
            Command::ClockGroups(groups) => {
                let groups = groups.iter().map(|group| self.sources(group)).collect();
                timing.clock_groups.push(ClockGroups { groups });
            }
            &Command::Uncertainty { ref from, ref to, checks, time } => {
                let launches = match from.is_empty() {
                    true => vec![None],
                    false => self.sources(from).into_iter().map(Some).collect(),
                };
                let pairs = self.sources(to).into_iter().cartesian_product(launches);
                let uncertainty = |(to, from)| Uncertainty { from, to, checks, time };
                timing.uncertainties.extend(pairs.map(uncertainty));
            }
            Command::PinDelay(delay) => self.add_delay(delay, &mut timing.port_delays),
            Command::Exception(effects, paths) => {
                let Some(exception) = self.exception(paths) else { return };
                if !matches!(effects[..], [Effect::FalsePath(_)]) {
                    self.warn_of_clock_ports(&paths.from);
                }
                for &effect in effects {
                    replace_or_add(
                        Exception { effect, ..exception.clone() },
                        &mut timing.exceptions,
                    );
                }
            }
        }
    }

    /// It selects its paths, and is `None` if there can be none.
    pub fn exception(&mut self, Paths { from, through, to }: &Paths) -> Option<Exception> {
        let [from, to] = [(from, End::From), (to, End::To)]
            .map(|(selectors, end)| (!selectors.is_empty()).then(|| self.ends(selectors, end)));
        let through = through.iter().map(|selectors| self.waypoints(selectors)).collect_vec();
        let is_void = from.iter().chain(&through).chain(&to).any(BTreeSet::is_empty);
        (!is_void).then_some(Exception { effect: Effect::Select, from, through, to })
    }

    fn ends(&mut self, selectors: &[Selector], end: End) -> BTreeSet<Point> {
        let mut points = BTreeSet::new();
        for selector in selectors {
            if selector.kind.is_of_clocks() {
                points.extend(
                    self.sources(std::slice::from_ref(selector)).into_iter().map(Point::Clock),
                );
                continue;
            }
            let mut found = self.finder.ends(selector, end);
            if selector.kind == Kind::Any {
                let clocks = self.names.with_descendants(&self.names.bare(selector), false);
                found.extend(clocks.into_iter().map(Point::Clock));
            }
            self.require(!found.is_empty(), selector, "register");
            points.extend(found);
        }
        points
    }

    fn waypoints(&mut self, selectors: &[Selector]) -> BTreeSet<Point> {
        let mut points = BTreeSet::new();
        for selector in selectors {
            let found = self.finder.waypoints(selector);
            self.require(!found.is_empty(), selector, "net");
            points.extend(found);
        }
        points
    }

    fn require(&mut self, is_found: bool, selector: &Selector, things: &str) {
        if !is_found {
            self.misses.push(selector.describe_miss(self.finder.source.netlist, things));
        }
    }

    fn warn_of_clock_ports(&mut self, from: &[Selector]) {
        let clocks = self.names.clocks;
        for name in from.iter().filter(|it| it.kind == Kind::Ports).filter_map(Selector::literal) {
            let clock = clocks.find(&ClockSource::Port(name.into()));
            if clock.is_some_and(|clock| !clocks[clock].nets.is_empty()) {
                self.misses.push(format!("the paths of a clock start at its registers, and not at port `{name}`; use `get_clocks`"));
            }
        }
    }

    fn sources(&mut self, selectors: &[Selector]) -> BTreeSet<ClockSource> {
        let mut sources = BTreeSet::new();
        for selector in selectors {
            let named = self.names.named(selector);
            if named.is_empty() {
                self.misses.push(self.names.describe_miss(selector));
            }
            sources
                .extend(self.names.with_descendants(&named, selector.kind == Kind::ClockFamilies));
        }
        sources
    }

    fn add_delay(&mut self, delay: &PinDelay, all: &mut Vec<PortDelay>) {
        let &PinDelay { is_output, falling, max, min, adds, .. } = delay;
        let named = |it| self.names.named(it).into_iter().chain(self.names.aliased(it));
        let clock = match delay.clock.iter().flat_map(named).unique().collect_vec()[..] {
            [] => return self.misses.push(self.names.describe_miss(&delay.clock[0])),
            [only] => &self.names.clocks[only].source,
            _ => return self.misses.push("`-clock` names more than one clock".to_owned()),
        };
        let (kind, things) =
            if is_output { (Kind::Outputs, "output") } else { (Kind::Inputs, "input") };
        for selector in delay.ports.iter().map(|it| it.as_kind(kind)) {
            let ports = self.finder.ports(&selector);
            self.require(!ports.is_empty(), &selector, things);
            // `all_inputs` has the clock itself too.
            for port in ports.into_iter().filter(|port| *clock != ClockSource::Port(port.clone())) {
                let delay = PortDelay { port, is_output, clock: clock.clone(), falling, max, min };
                add_port_delay(delay, adds, all);
            }
        }
    }
}

/// Of two delays against one edge, the longer maximum and the shorter minimum hold.
fn add_port_delay(new: PortDelay, adds: bool, all: &mut Vec<PortDelay>) {
    let mut is_merged = false;
    for old in all.iter_mut().filter(|old| old.port == new.port && old.is_output == new.is_output) {
        if !adds {
            old.max = old.max.filter(|_| new.max.is_none());
            old.min = old.min.filter(|_| new.min.is_none());
        }
        if old.clock == new.clock && old.falling == new.falling {
            old.max = old.max.into_iter().chain(new.max).reduce(f32::max);
            old.min = old.min.into_iter().chain(new.min).reduce(f32::min);
            is_merged = true;
        }
    }
    all.retain(|delay| delay.max.or(delay.min).is_some());
    if !is_merged {
        all.push(new);
    }
}

/// A command for the very same paths takes the place of an earlier one of its kind.
fn replace_or_add(new: Exception, all: &mut Vec<Exception>) {
    let is_replaced = |old: &Exception| {
        let is_alike = discriminant(&old.effect) == discriminant(&new.effect);
        let has_same_paths = old.from == new.from && old.to == new.to && old.through == new.through;
        is_alike && has_same_paths && !matches!(new.effect, Effect::FalsePath(_))
    };
    all.retain(|old| !is_replaced(old));
    all.push(new);
}
