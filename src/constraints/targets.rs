//! Declares the clocks that constraints name: one declaration for each, however many name it.

use itertools::Itertools;

use super::commands::{ClockConstraint, Command, GeneratedClock};
use super::finder::Finder;
use super::selector::{Kind, Matcher, Selector};
use crate::base::progress::Observer;
use crate::design::{
    ClockDeclaration, ClockSource, Clocks, Generated, Means, TimingConstraints, Waveform,
};
use crate::netlist::Name;

/// Targets that are closer than this share differ by rounding, as 12 MHz and 83.3 ns do.
const ROUNDING: f32 = 0.01;

/// The user's clocks.
#[derive(Default)]
pub struct Declared {
    pub clocks: Vec<ClockDeclaration>,
    /// The names in the SDC that their clocks do not go by, since they have another.
    pub aliases: Vec<(Name, ClockSource)>,
    pub misses: Vec<String>,
}

pub fn disagree(a: f32, b: f32) -> bool {
    (a - b).abs() > ROUNDING * a.max(b)
}

impl Declared {
    pub fn of(commands: &[(Command, String)], finder: Finder, observer: &dyn Observer) -> Self {
        let mut declared = Self::default();
        let mut targets = Vec::new();
        for (command, origin) in commands {
            if let Command::Clock(clock) = command {
                targets.extend(declared.targets_of(clock, origin, finder));
            }
        }
        for source in targets.iter().map(|target| &target.source).unique() {
            let rivals = targets.iter().filter(|target| target.source == *source).cloned();
            declared.clocks.push(reconcile(rivals.collect(), &declared.aliases, finder, observer));
        }
        for (command, origin) in commands {
            if let Command::GeneratedClock(clock) = command {
                declared.generate(clock, origin, finder);
            }
        }
        let is_own = |(name, source): &(Name, ClockSource)| {
            declared.clocks.iter().any(|it| it.source == *source && it.name.as_ref() == Some(name))
        };
        declared.aliases.retain(|alias| !is_own(alias));
        declared
    }

    fn targets_of(
        &mut self,
        clock: &ClockConstraint,
        origin: &str,
        finder: Finder,
    ) -> Vec<ClockDeclaration> {
        let mut sources = Vec::new();
        for selector in &clock.nets {
            let found = finder.signals(selector);
            sources.extend(self.named(found, clock.name.as_ref(), selector, origin, finder));
        }
        if let Some(name) = clock.name.clone().filter(|_| clock.nets.is_empty()) {
            let source = ClockSource::Virtual(name.clone());
            self.aliases.push((name.clone(), source.clone()));
            sources.push((source, Some(name)));
        }
        let declaration = |(source, name)| ClockDeclaration {
            name,
            waveform: clock.waveform,
            ..ClockDeclaration::target(source, clock.mhz, origin)
        };
        sources.into_iter().map(declaration).collect()
    }

    /// Each source with its name: the given one, or else the one by which it was selected.
    fn named(
        &mut self,
        sources: Vec<ClockSource>,
        given: Option<&Name>,
        selector: &Selector,
        origin: &str,
        finder: Finder,
    ) -> Vec<(ClockSource, Option<Name>)> {
        if sources.is_empty() {
            let miss = match selector.bits(finder.source.netlist).is_empty() {
                true => selector.describe_miss(finder.source.netlist, "net"),
                false => format!("`{}` clocks no register", selector.pattern),
            };
            self.misses.push(format!("{origin}: {miss}"));
        }
        let literal = selector.literal().filter(|_| sources.len() == 1);
        let name = given.cloned().or(literal.map(Name::from));
        // In an SDC a clock without `-name` is named after its object. A PCF only names a net.
        let declared = name.as_ref().filter(|_| selector.kind != Kind::Exact);
        let names = sources.iter().filter_map(|source| Some((declared?.clone(), source.clone())));
        self.aliases.extend(names);
        sources.into_iter().map(|source| (source, name.clone())).collect()
    }

    fn generate(&mut self, clock: &GeneratedClock, origin: &str, finder: Finder) {
        let Some(master) = clock.master.iter().find_map(|it| self.master(it, finder)) else {
            let miss = clock.master[0].describe_miss(finder.source.netlist, "clock");
            return self.misses.push(format!("{origin}: {miss}"));
        };
        let of_master = self.clocks.iter().find(|it| it.source == master).map(|it| it.waveform);
        let (period_ratio, waveform) = clock.shape(of_master.unwrap_or(Waveform::SQUARE));
        for selector in &clock.nets {
            // On an output it is the clock that leaves the chip, and not the one behind the pad.
            let ports = finder.ports(selector).into_iter().map(ClockSource::Port).collect_vec();
            let signals = finder.signals(selector);
            let is_inside = selector.kind == Kind::Nets && !signals.contains(&master);
            let found = if ports.is_empty() || is_inside { signals } else { ports };
            if found.contains(&master) && period_ratio != 1.0 {
                let name = &selector.pattern;
                self.misses.push(format!("{origin}: `{name}` carries the source clock itself"));
                continue;
            }
            let named = self.named(found, clock.name.as_ref(), selector, origin, finder);
            // Behind a buffer it is the master itself, under one more name.
            for (source, name) in named.into_iter().filter(|(source, _)| *source != master) {
                let earlier = self.clocks.iter().position(|it| it.source == source);
                let earlier = earlier.map(|index| self.clocks.remove(index));
                self.clocks.push(ClockDeclaration {
                    source,
                    name,
                    mhz: earlier.as_ref().and_then(|it| it.mhz),
                    waveform,
                    generated: Some(Generated { master: master.clone(), period_ratio }),
                    is_contested: false,
                    origin: earlier.map_or_else(|| origin.to_owned(), |it| it.origin),
                });
            }
        }
    }

    fn master(&self, selector: &Selector, finder: Finder) -> Option<ClockSource> {
        let matcher = Matcher::new(&selector.pattern);
        let may_be_name = selector.kind == Kind::Any || selector.kind.is_of_clocks();
        let named = self.aliases.iter().find(|(name, _)| may_be_name && matcher.matches(name));
        named
            .map(|(_, source)| source.clone())
            .or_else(|| finder.signals(selector).into_iter().next())
    }

    /// Lists the targets that have no effect, and points out those that differ from their PLL's.
    pub fn review(
        &mut self,
        clocks: &Clocks,
        timing: &TimingConstraints,
        finder: Finder,
        observer: &dyn Observer,
    ) {
        for ClockDeclaration { source, mhz, origin, .. } in &self.clocks {
            let (Some(id), Some(mhz)) = (clocks.find(source), *mhz) else { continue };
            let name = &clocks[id].name;
            let mut clocking = clocks.iter().filter(|(_, clock)| !clock.nets.is_empty());
            let is_used = clocking.any(|(other, _)| clocks.lineage(other).contains(&id))
                || timing.port_delays.iter().any(|delay| delay.clock == *source)
                || matches!(source, ClockSource::Virtual(_))
                || finder.feeds_pll(source);
            if !is_used {
                self.misses.push(format!("{origin}: `{name}` clocks no register"));
            }
            // As in nextpnr, a target on the output of a PLL comes before what follows from its input.
            let is_of_pll = clocks[id].derivation.is_some_and(|it| it.means == Means::PllOutput);
            let derived = clocks.derived_target(id).filter(|it| is_of_pll && disagree(it.1, mhz));
            if let Some((input, derived)) = derived {
                observer.caution(&format!(
                    "{origin}: the target of {} MHz holds for `{name}`, though its PLL makes {} MHz of `{}`",
                    rounded(mhz),
                    rounded(derived),
                    clocks[input].name
                ));
            }
        }
    }
}

/// The fastest target holds. One of the `given_names` comes before the name of a net.
fn reconcile(
    mut rivals: Vec<ClockDeclaration>,
    given_names: &[(Name, ClockSource)],
    finder: Finder,
    observer: &dyn Observer,
) -> ClockDeclaration {
    let source = rivals[0].source.clone();
    let mhz = |rival: &ClockDeclaration| rival.mhz.expect("each has a target");
    rivals.sort_by(|a, b| mhz(b).total_cmp(&mhz(a)));
    let names = rivals.iter().filter_map(|rival| rival.name.clone());
    let name = names.min_by_key(|name| given_names.iter().all(|(given, _)| given != name));
    let waveform = rivals.iter().map(|rival| rival.waveform).find(|&it| it != Waveform::SQUARE);
    if let ClockSource::Output(maker, _) = &source {
        let cell = finder.design.cells.iter().find(|cell| cell.name == maker);
        let own = cell.and_then(|cell| cell.oscillator_mhz());
        rivals
            .extend(own.map(|mhz| ClockDeclaration::target(source.clone(), mhz, "its oscillator")));
    }
    rivals.sort_by(|a, b| mhz(b).total_cmp(&mhz(a)));
    let fastest = &rivals[0];
    let slower = rivals.iter().filter(|rival| disagree(mhz(rival), mhz(fastest)));
    for rival in slower.unique_by(|rival| &rival.origin) {
        observer.caution(&format!(
            "clock `{}` has two targets, {} MHz from {} and {} MHz from {}; the faster one holds",
            name.as_ref().unwrap_or(source.name()),
            rounded(mhz(fastest)),
            fastest.origin,
            rounded(mhz(rival)),
            rival.origin
        ));
    }
    ClockDeclaration {
        name,
        waveform: waveform.unwrap_or(Waveform::SQUARE),
        is_contested: rivals.iter().any(|rival| mhz(rival) < mhz(fastest)),
        ..fastest.clone()
    }
}

fn rounded(mhz: f32) -> f32 {
    (mhz * 1e3).round() / 1e3
}
