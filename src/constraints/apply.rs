//! Finds what the timing constraints and the regions name in a packed design.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::selector::{Kind, Selector};
use super::targets::{self, Target};
use super::{ClockConstraint, Constraints, FalsePathConstraint};
use crate::base::error::{Error, Result, nearest_name};
use crate::base::progress::Observer;
use crate::design::{Cell, Design, FalsePath, NetId, Region, Wiring, is_within};
use crate::device::Resource;
use crate::netlist::{Bit, Name, Netlist};

/// A netlist, and what has become of its nets.
pub struct Source<'a> {
    pub netlist: &'a Netlist,
    pub net_of_bit: &'a dyn Fn(u32) -> Option<NetId>,
    /// The clock targets that an earlier placement has recorded.
    pub recorded: BTreeMap<String, f32>,
}

impl Constraints {
    pub(crate) fn apply(
        &self,
        design: &mut Design,
        source: &Source,
        observer: &dyn Observer,
    ) -> Result<()> {
        for warning in &self.warnings {
            observer.warning(warning);
        }
        if !(self.clocks.is_empty() && self.false_paths.is_empty() && source.recorded.is_empty()) {
            let wiring = Wiring::of(design);
            let finder = Finder { design, wiring: &wiring, source, constraints: self, observer };
            let given = self.clocks.iter().flat_map(|clock| finder.targets(clock)).collect_vec();
            let targets = targets::reconcile(design, &wiring, &given, observer);
            let false_paths = self.false_paths.iter().map(|path| finder.false_path(path)).collect();
            let recorded = source.recorded.iter().flat_map(|(name, &mhz)| {
                finder.nets(&Selector::exact(name)).into_iter().map(move |net| (net, mhz))
            });
            let recorded = recorded.collect_vec();
            let overruled = given.iter().filter(|target| target.mhz < targets[&target.net]);
            design.contested_clocks = overruled.map(|target| target.net).collect();
            design.clock_targets = targets;
            design.false_paths = false_paths;
            targets::warn_of_overrides(design, &wiring, &given, observer);
            let stands = |(net, _): &(NetId, f32)| !design.has_given_target(&wiring, *net);
            let recorded = recorded.into_iter().filter(stands).collect_vec();
            design.clock_targets.extend(recorded);
        }
        design.regions = self.regions.clone();
        for region in &self.regions {
            check_on_die(design, region)?;
        }
        warn_of_empty_regions(design, observer);
        Ok(())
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

struct Finder<'a> {
    design: &'a Design,
    wiring: &'a Wiring,
    source: &'a Source<'a>,
    constraints: &'a Constraints,
    observer: &'a dyn Observer,
}

impl Finder<'_> {
    /// A port stands for the nets on both sides of its pad.
    fn nets(&self, selector: &Selector) -> Vec<NetId> {
        let bits = selector.bits(self.source.netlist);
        let ports = self.source.netlist.ports.iter().zip(&self.design.ports);
        let pins = ports.flat_map(|(given, padded)| given.wire.bits.iter().zip(&padded.wire.bits));
        let pins = pins.filter(|(given, _)| given.net().is_some_and(|bit| bits.contains(&bit)));
        let pins = pins.filter_map(|(_, pin): (_, &Bit)| Some(NetId::from(pin.net()? as usize)));
        bits.iter().filter_map(|&bit| (self.source.net_of_bit)(bit)).chain(pins).collect()
    }

    fn report_miss(&self, origin: &str, selector: &Selector, things: &str) {
        let miss = selector.describe_miss(self.source.netlist, things);
        self.observer.warning(&format!("{origin}: {miss}"));
    }

    /// The clock nets that are made from any of `nets`; through a PLL only if `is_derived`.
    fn clocks_from(&self, nets: &[NetId], is_derived: bool) -> Vec<NetId> {
        let Self { design, wiring, .. } = *self;
        let descends = |&clock: &NetId| {
            let mut lineage = design.clock_lineage(wiring, clock);
            lineage.any(|(net, ratio)| nets.contains(&net) && (is_derived || ratio == Some(1.0)))
        };
        design.nets.keys().filter(|&net| design.is_clock(wiring, net)).filter(descends).collect()
    }

    fn targets<'c>(&self, clock: &'c ClockConstraint) -> Vec<Target<'c>> {
        let origin = &clock.origin;
        let mut targets = Vec::new();
        for selector in &clock.nets {
            let nets = self.nets(selector);
            if selector.bits(self.source.netlist).is_empty() {
                self.report_miss(origin, selector, "net");
            } else if self.clocks_from(&nets, true).is_empty() && !self.feeds_pll(&nets) {
                let name = &selector.pattern;
                self.observer.warning(&format!("{origin}: `{name}` clocks no register"));
            }
            targets.extend(nets.into_iter().map(|net| Target { net, mhz: clock.mhz, origin }));
        }
        targets
    }

    fn feeds_pll(&self, nets: &[NetId]) -> bool {
        let Self { design, wiring, .. } = *self;
        let mut sinks = nets.iter().flat_map(|&net| wiring.sinks(net));
        // No net joins a `_PAD` variant to its pad, but its outputs descend from it.
        let mut ancestors = design.nets.keys().flat_map(|net| design.clock_lineage(wiring, net));
        sinks.any(|pin| design.cells[pin.cell].resource() == Resource::Pll)
            || ancestors.any(|(net, ratio)| ratio != Some(1.0) && nets.contains(&net))
    }

    fn false_path(&self, path: &FalsePathConstraint) -> FalsePath {
        let from = self.endpoints(&path.from, &path.origin);
        let to = self.endpoints(&path.to, &path.origin);
        FalsePath { from, to }
    }

    /// The registers at one end of a false path. `None` stands for any.
    fn endpoints(&self, selectors: &[Selector], origin: &str) -> Option<BTreeSet<Name>> {
        if selectors.is_empty() {
            return None;
        }
        let mut names = BTreeSet::new();
        for selector in selectors {
            if let Some(found) = self.registers(selector) {
                names.extend(found);
            } else {
                let things = if selector.kind == Kind::Clocks { "clock" } else { "register" };
                self.report_miss(origin, selector, things);
            }
        }
        Some(names)
    }

    /// `None` if it names nothing. A port is found, but is the end of no timed path.
    fn registers(&self, selector: &Selector) -> Option<BTreeSet<Name>> {
        let Self { design, wiring, .. } = *self;
        let kind = selector.kind;
        let matches = selector.matcher();
        let mut cells: Vec<&Cell> = Vec::new();
        if matches!(kind, Kind::Clocks | Kind::Any) {
            let named = self
                .constraints
                .clocks
                .iter()
                .filter(|it| it.name.as_deref().is_some_and(&matches));
            let sources = named.flat_map(|clock| &clock.nets).chain([selector]);
            let clocks =
                self.clocks_from(&sources.flat_map(|it| self.nets(it)).collect_vec(), false);
            let sinks = clocks.iter().flat_map(|&clock| wiring.sinks(clock));
            let clocked = sinks.filter(|pin| design.cells[pin.cell].is_clock_port(pin.port));
            cells.extend(clocked.map(|pin| &design.cells[pin.cell]));
        }
        if matches!(kind, Kind::Cells | Kind::Pins | Kind::Any) {
            cells.extend(design.cells.iter().filter(|cell| matches(&cell.name)));
        }
        if matches!(kind, Kind::Cells | Kind::Nets | Kind::Any) {
            let drivers = self.nets(selector).into_iter().filter_map(|net| wiring.driver(net));
            cells.extend(drivers.map(|pin| &design.cells[pin.cell]));
        }
        cells.retain(|cell| cell.inputs().any(|(port, _)| cell.is_clock_port(port)));
        let port = Selector { kind: Kind::Ports, ..selector.clone() };
        let is_port = matches!(kind, Kind::Ports | Kind::Nets | Kind::Any)
            && !port.bits(self.source.netlist).is_empty();
        (is_port || !cells.is_empty()).then(|| cells.iter().map(|cell| cell.name.clone()).collect())
    }
}
