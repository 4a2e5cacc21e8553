//! The figures of a routed design, and its critical paths in the user's names.

use std::fmt;

use serde::Serialize;

use crate::base::error::{Error, ErrorKind, Result, list_names};
use crate::base::text::printable;
use crate::design::{Design, Placement, Routing};
use crate::device::Picoseconds;
use crate::timing::{self, ClockTiming, Hop, RoutedTiming};

/// What the routes take, and how fast the circuit is with them.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct RoutingReport {
    /// The switches that are on.
    pub switches: usize,
    /// The clocks that have a path from a register to a register, slowest against its target first.
    pub clocks: Vec<RoutedClock>,
}

/// The speed of a clock, from the real routes.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct RoutedClock {
    /// The user's name for the clock.
    pub name: String,
    /// The highest frequency at which its paths work.
    pub routed_mhz: f32,
    /// The frequency that was asked for.
    pub target_mhz: f32,
    /// No target was given for this clock by name.
    pub target_is_default: bool,
    /// Every path meets the target.
    pub is_met: bool,
    /// The slowest path, from the register that launches it.
    pub critical_path: Vec<PathStep>,
    /// How much later the clock gets to the start of that path than to its end.
    pub skew_ns: f32,
    /// That path runs between opposite edges of the clock.
    pub has_half_period: bool,
    /// Paths that are too fast at any frequency, the worst first.
    pub hold_violations: Vec<HoldViolation>,
}

/// A wire, and the way through the cell at its end.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PathStep {
    /// The net. The first step has none.
    pub net: Option<String>,
    /// Where the Verilog declares that net.
    pub source: Option<String>,
    /// The cell's name in the netlist.
    pub cell: String,
    /// Its site, such as `X5/Y8/lc0`.
    pub site: String,
    /// The delay of the route.
    pub wire_ns: f32,
    /// The delay through the cell; in the last step, its set-up time.
    pub logic_ns: f32,
}

/// A path whose data changes before the register at its end has taken the old value.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct HoldViolation {
    /// The register at its start.
    pub from: String,
    /// The register at its end.
    pub to: String,
    /// By how much it is too fast, as a negative number.
    pub slack_ns: f32,
}

fn nanoseconds(time: Picoseconds) -> f32 {
    time.round() / 1000.0
}

/// A miss is never rounded up to its target.
fn rounded_mhz(timing: &ClockTiming) -> f32 {
    let nearest = (timing.mhz() * 100.0).round() / 100.0;
    if timing.is_met() || nearest < timing.target_mhz { nearest } else { nearest - 0.01 }
}

impl RoutingReport {
    pub(crate) fn new(
        design: &Design,
        placement: &Placement,
        routing: &Routing,
        timing: &RoutedTiming,
    ) -> Self {
        Self {
            switches: routing.iter().map(Vec::len).sum(),
            clocks: timing
                .clocks
                .iter()
                .map(|clock| RoutedClock::new(design, placement, clock))
                .collect(),
        }
    }

    /// An error if a clock misses its target or fails a hold check.
    pub fn require_timing(&self) -> Result<()> {
        let missed =
            list_names(self.clocks.iter().filter(|clock| !clock.is_met).map(|clock| &clock.name));
        if !missed.is_empty() {
            return Err(Error::new(ErrorKind::Timing, format!("the routed design is too slow for {missed}"))
                .help("place with --effort max or another --seed, lower the target, or pass --timing-allow-fail"));
        }
        self.require_hold()
    }

    pub(crate) fn require_hold(&self) -> Result<()> {
        let worst = |clock: &RoutedClock| {
            Some((clock.name.clone(), clock.hold_violations.first()?.clone()))
        };
        let Some((clock, HoldViolation { from, to, slack_ns })) =
            self.clocks.iter().find_map(worst)
        else {
            return Ok(());
        };
        Err(Error::new(
            ErrorKind::Timing,
            "the routed design has a hold violation, which no slower clock cures",
        )
        .note(format!(
            "On clock `{clock}`, the path from `{from}` to `{to}` is {} ns too fast.",
            -slack_ns
        ))
        .note("The usual cause is a clock that is not on a global network.")
        .help("use fewer clocks, or another --seed"))
    }
}

impl RoutedClock {
    fn new(design: &Design, placement: &Placement, clock: &timing::RoutedClock) -> Self {
        let timing::RoutedClock { timing, critical_path: path, hold_violations, .. } = clock;
        let step = |hop: &Hop| PathStep {
            net: hop.net.map(|net| design.user_name(net).to_owned()),
            source: hop.net.and_then(|net| design.nets[net].source.as_deref()).and_then(own_source),
            cell: design.cells[hop.cell].name.to_string(),
            site: placement[hop.cell].to_string(),
            wire_ns: nanoseconds(hop.wire),
            logic_ns: nanoseconds(hop.logic),
        };
        let violation = |check: &timing::HoldCheck| HoldViolation {
            from: design.cells[check.launch].name.to_string(),
            to: design.cells[check.capture].name.to_string(),
            slack_ns: nanoseconds(check.slack.floor()),
        };
        Self {
            name: design.user_name(timing.clock).to_owned(),
            routed_mhz: rounded_mhz(timing),
            target_mhz: timing.target_mhz,
            target_is_default: timing.target_is_default,
            is_met: timing.is_met(),
            critical_path: path.hops.iter().map(step).collect(),
            skew_ns: nanoseconds(path.skew),
            has_half_period: path.has_half_period,
            hold_violations: hold_violations.iter().map(violation).collect(),
        }
    }
}

/// Yosys lists the places that a net has passed through, its own library among them, with columns.
fn own_source(sources: &str) -> Option<String> {
    let is_library = |place: &str| place.contains("share/") || place.contains("_map.v:");
    let own = sources.split('|').find(|place| !is_library(place))?;
    let (file, span) = own.rsplit_once(':')?;
    Some(format!("{file}:{}", span.split('.').next()?))
}

/// The critical path, as a table.
impl fmt::Display for RoutedClock {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let steps = &self.critical_path;
        let logic: f32 = steps.iter().map(|step| step.logic_ns).sum();
        let wire: f32 = steps.iter().map(|step| step.wire_ns).sum();
        write!(
            f,
            "critical path of {}: {logic:.2} ns of logic, {wire:.2} ns of wire",
            printable(&self.name)
        )?;
        if self.skew_ns != 0.0 {
            write!(f, ", {:.2} ns of clock skew", self.skew_ns)?;
        }
        if self.has_half_period {
            write!(f, ", in half a period")?;
        }
        write!(f, "\n   wire  logic  total  {:14} through", "to site")?;
        let mut total = 0.0;
        for PathStep { net, source, cell, site, wire_ns, logic_ns } in steps {
            total += wire_ns + logic_ns;
            let name = printable(net.as_deref().unwrap_or(cell));
            write!(f, "\n  {wire_ns:5.2}  {logic_ns:5.2}  {total:5.2}  {site:14} {name}")?;
            if let Some(source) = source {
                write!(f, "  ({})", printable(source))?;
            }
        }
        steps.last().map_or(Ok(()), |last| write!(f, "\n  ends at {}", printable(&last.cell)))
    }
}
