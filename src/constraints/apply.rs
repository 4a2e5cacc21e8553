//! Finds what the timing constraints and the regions name in a packed design.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use itertools::Itertools;

use super::Constraints;
use super::clock_names::ClockNames;
use super::finder::{Finder, Written};
use super::rules::Rules;
use super::selector::Selector;
use super::targets::Declared;
use crate::base::error::{Error, ErrorKind, Result, nearest_name};
use crate::base::progress::Observer;
use crate::design::{
    ClockDeclaration, Clocks, Design, NetId, Point, Region, TimingConstraints, Wiring, is_within,
    recorded_origin,
};
use crate::netlist::{Netlist, Value};

/// A netlist, and what has become of its nets.
pub struct Source<'a> {
    pub netlist: &'a Netlist,
    pub net_of_bit: &'a dyn Fn(u32) -> Option<NetId>,
    pub recorded: Recorded,
}

/// What an earlier placement has recorded.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Recorded {
    /// The targets of the clocks that have their own, by the names of their nets.
    pub targets: BTreeMap<String, f32>,
    pub timing: Arc<TimingConstraints>,
}

impl Constraints {
    pub(crate) fn apply(
        &self,
        design: &mut Design,
        source: &Source,
        observer: &dyn Observer,
    ) -> Result<()> {
        for warning in self.warnings.iter().chain(&self.unapplied) {
            observer.warning(warning);
        }
        if self.has_sdc
            || !self.commands.is_empty()
            || self.selection.is_some()
            || source.recorded != Recorded::default()
        {
            self.apply_timing(design, source, observer)?;
        }
        design.regions = self.regions.clone();
        for region in &self.regions {
            check_on_die(design, region)?;
        }
        warn_of_empty_regions(design, observer);
        Ok(())
    }

    fn apply_timing(
        &self,
        design: &mut Design,
        source: &Source,
        observer: &dyn Observer,
    ) -> Result<()> {
        let wiring = &Wiring::of(design);
        let written = &Written::of(design, source.netlist);
        let mut declared =
            Declared::of(&self.commands, Finder { design, wiring, source, written }, observer);
        restore(design, wiring, source, written);
        if self.has_sdc {
            let clocks = design.timing.clocks.clone();
            let unapplied = self.unapplied.clone();
            design.timing = Arc::new(TimingConstraints { clocks, unapplied, ..Default::default() });
        }
        overrule(design, wiring, &declared.clocks);

        let clocks = &Clocks::of(design, wiring);
        let finder = Finder { design, wiring, source, written };
        let mut timing = TimingConstraints::clone(&design.timing);
        let commands = self.commands.iter().map(|(command, _)| command);
        let names = ClockNames::new(clocks, finder, &declared.aliases, commands);
        let mut rules = Rules { finder, names, misses: Vec::new() };
        let mut misses = Vec::new();
        for (command, origin) in &self.commands {
            rules.add(command, &mut timing);
            misses.extend(rules.misses.drain(..).map(|miss| format!("{origin}: {miss}")));
        }
        if let Some(paths) = &self.selection {
            timing.exceptions.extend(rules.exception(paths));
            if let Some(miss) = rules.misses.first() {
                return Err(Error::new(ErrorKind::Parameter, miss).help(
                    "--from and --to take clocks, ports and registers, with `*` for any text",
                ));
            }
        }
        declared.review(clocks, &timing, finder, observer);
        for miss in declared.misses.into_iter().chain(misses).unique() {
            observer.warning(&miss);
            timing.unapplied.push(miss);
        }
        keep_waypoints(design, &timing);
        design.timing = Arc::new(timing);
        Ok(())
    }
}

/// The recorded targets of nets stand where the recorded constraints do not lead to them, as in a
/// file that has only those.
fn restore(design: &mut Design, wiring: &Wiring, source: &Source, written: &Written) {
    let Recorded { targets, timing } = &source.recorded;
    design.timing = timing.clone();
    if targets.is_empty() {
        return;
    }
    let clocks = Clocks::of(design, wiring);
    let known = clocks.net_targets();
    let mut timing = TimingConstraints::clone(timing);
    for (name, &mhz) in targets {
        for signal in (Finder { design, wiring, source, written }).signals(&Selector::exact(name)) {
            let net = clocks.find(&signal).and_then(|clock| clocks[clock].nets.first());
            if net.is_some_and(|net| known.get(net) != Some(&mhz)) {
                timing.clocks.retain(|clock| clock.source != signal);
                timing.clocks.push(ClockDeclaration::target(signal, mhz, &recorded_origin()));
            }
        }
    }
    design.timing = Arc::new(timing);
}

/// A given target takes the place of those that were recorded for its clock and its descendants.
fn overrule(design: &mut Design, wiring: &Wiring, given: &[ClockDeclaration]) {
    let mut recorded = design.timing.clocks.clone();
    if !recorded.is_empty() {
        let clocks = Clocks::of(design, wiring);
        let is_given = |source: &_| given.iter().any(|clock| clock.source == *source);
        recorded.retain(|clock| {
            let lineage = clocks.find(&clock.source).into_iter().flat_map(|id| clocks.lineage(id));
            let mut lineage = lineage.take(if clock.mhz.is_some() { usize::MAX } else { 1 });
            !lineage.any(|id| is_given(&clocks[id].source))
        });
    }
    Arc::make_mut(&mut design.timing).clocks = [&recorded, given].concat();
}

/// Resynthesis would merge the LUTs that exceptions pass through into others.
fn keep_waypoints(design: &mut Design, timing: &TimingConstraints) {
    let points = timing.exceptions.iter().flat_map(|exception| &exception.through).flatten();
    let names: BTreeSet<_> = points
        .filter_map(|point| match point {
            Point::Cell(name) => Some(name),
            Point::Pin(name, pin) => Some(name).filter(|_| pin != "O"),
            _ => None,
        })
        .collect();
    for cell in
        design.cells.iter_mut().filter(|it| it.logic().is_some() && names.contains(&it.name))
    {
        cell.attributes.set("keep", Value::flag(true));
    }
}

fn check_on_die(design: &Design, region: &Region) -> Result<()> {
    let whole = design.device.die().bounds();
    if whole.contains(region.bounds.upper) {
        return Ok(());
    }
    Err(Error::constraint(format!("the region {} is not on the {}", region.bounds, design.device))
        .at(&region.origin)
        .help(format!("its tiles run from {whole}")))
}

fn warn_of_empty_regions(design: &Design, observer: &dyn Observer) {
    if design.regions.is_empty() {
        return;
    }
    let paths: BTreeSet<String> = design.cells.keys().map(|id| design.instance_of(id)).collect();
    for Region { instance, origin, .. } in &design.regions {
        if !paths.iter().any(|path| is_within(path, instance)) {
            let nearest = nearest_name(instance, paths.iter().map(String::as_str));
            let hint = nearest.map_or(String::new(), |name| format!("; the nearest is `{name}`"));
            observer.warning(&format!("{origin}: the design has no instance `{instance}`{hint}"));
        }
    }
}
