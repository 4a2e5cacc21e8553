//! Finds the clocks that a selector names.

use itertools::Itertools;

use super::commands::Command;
use super::finder::Finder;
use super::selector::{Kind, Matcher, Selector};
use crate::design::{ClockId, ClockSource, Clocks, Means, TargetBasis};
use crate::netlist::Name;

pub struct ClockNames<'a> {
    pub clocks: &'a Clocks,
    finder: Finder<'a>,
    /// The names of further declarations on one source, which frazil times as one clock.
    aliases: &'a [(Name, ClockSource)],
    /// Those that some command names in full.
    singled_out: Vec<ClockId>,
}

impl<'a> ClockNames<'a> {
    pub fn new<'c>(
        clocks: &'a Clocks,
        finder: Finder<'a>,
        aliases: &'a [(Name, ClockSource)],
        commands: impl Iterator<Item = &'c Command>,
    ) -> Self {
        let mut names = Self { clocks, finder, aliases, singled_out: Vec::new() };
        let literals =
            commands.flat_map(Command::possible_clocks).filter(|it| it.literal().is_some());
        let by_kind =
            |it: &Selector| if it.kind == Kind::Any { names.by_name(it) } else { names.named(it) };
        names.singled_out = literals.flat_map(by_kind).collect();
        names
    }

    fn by_name(&self, selector: &Selector) -> Vec<ClockId> {
        let matcher = Matcher::new(&selector.pattern);
        let may_be_name = selector.kind == Kind::Any || selector.kind.is_of_clocks();
        let known = self.clocks.iter().filter(|(_, clock)| may_be_name && !clock.is_inside_pll());
        known.filter(|(_, clock)| matcher.matches(&clock.name)).map(|(id, _)| id).collect()
    }

    /// By the name of a clock, or else by that of one of its nets.
    pub fn named(&self, selector: &Selector) -> Vec<ClockId> {
        let by_name = self.by_name(selector);
        if !by_name.is_empty() || self.aliased(selector).is_some() {
            return by_name;
        }
        self.finder.signals(selector).iter().filter_map(|source| self.clocks.find(source)).collect()
    }

    /// A bare name may be a register or a port as well, so it is a clock only if it is that clock's
    /// own name or its own port.
    pub fn bare(&self, selector: &Selector) -> Vec<ClockId> {
        let Some(name) = selector.literal() else { return Vec::new() };
        let on_port = self.clocks.find(&ClockSource::Port(name.into()));
        self.by_name(selector).into_iter().chain(on_port).unique().collect()
    }

    pub fn aliased(&self, selector: &Selector) -> Option<ClockId> {
        let (_, source) = self.aliases.iter().find(|(name, _)| name == selector.pattern)?;
        self.clocks.find(source)
    }

    /// For the SDC a clock is still the same behind a gate, unless it speaks of the gated one itself.
    pub fn with_descendants(&self, named: &[ClockId], takes_all: bool) -> Vec<ClockSource> {
        let clocks = self.clocks;
        let follows_master = |id: &ClockId| {
            let is_gated =
                clocks[*id].derivation.is_some_and(|it| matches!(it.means, Means::Gate { .. }));
            let is_own =
                matches!(clocks[*id].basis, TargetBasis::Given(_)) || self.singled_out.contains(id);
            takes_all || (is_gated && !is_own)
        };
        let is_meant = |id| {
            clocks.lineage(id).take_while_inclusive(follows_master).any(|it| named.contains(&it))
        };
        clocks
            .iter()
            .filter(|&(id, _)| is_meant(id))
            .map(|(_, clock)| clock.source.clone())
            .collect()
    }

    pub fn describe_miss(&self, selector: &Selector) -> String {
        if let Some(clock) = self.aliased(selector) {
            let (alias, name) = (&selector.pattern, &self.clocks[clock].name);
            return format!(
                "`{alias}` is timed as one clock with `{name}`, so it has no paths of its own"
            );
        }
        selector
            .describe_miss_among(self.clocks.iter().map(|(_, clock)| clock.name.as_str()), "clock")
    }
}
