//! From a placement to a verified bitstream.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use super::{Placed, closure, retry};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::files;
use crate::base::progress::{Observer, Stage};
use crate::bitstream;
use crate::constraints::Constraints;
use crate::design::{Configuration, Routing};
use crate::device::Device;
use crate::netlist::Netlist;
use crate::pack::json;
use crate::place::Monitor;
use crate::place::options::{Effort, Options};
use crate::report::{Attempt, Report, RoutingReport};
use crate::route::{self, Outcome};
use crate::timing::Analysis;
use crate::verify;

const OUR_FAULT: &str =
    "unless the placed file was edited, this is a fault in frazil: please report it";

/// Packs, places and routes a netlist. If it is too congested, it is placed again with more
/// [`Options::relief`], and if it narrowly misses a target, with more effort ([`Options::closure`]).
/// A missed target is no error here; ask [`RoutingReport::require_timing`].
///
/// ```
/// use frazil::{Constraints, Device, Netlist, Options};
///
/// let netlist = Netlist::read("tests/samples/v1/design.json", None)?;
/// let device = Device::new("up5k", Some("sg48"))?;
/// let routed = frazil::build(&netlist, device, &Constraints::default(), &Options::default(), &())?;
/// routed.routing_report().require_timing()?;
/// assert_eq!(routed.to_bin()?.len(), 104_090);
/// # Ok::<(), frazil::Error>(())
/// ```
pub fn build(
    netlist: &Netlist,
    device: Device,
    constraints: &Constraints,
    options: &Options,
    observer: &dyn Observer,
) -> Result<Routed> {
    build_with(device, options, observer, |options, observer| {
        super::place(netlist, device, constraints, options, observer)
    })
}

/// Like [`build`], for a caller that has its own way to place, or that checks each placement.
pub(crate) fn build_with(
    device: Device,
    options: &Options,
    observer: &dyn Observer,
    mut place: impl FnMut(&Options, &dyn Observer) -> Result<Placed>,
) -> Result<Routed> {
    device.prepare_fabric();
    let mut attempt = |options: &Options, observer: &dyn Observer| {
        let mut routed = route(place(options, observer)?, options.seed, observer)?;
        routed.routing_report_mut().timing.has_tried_max = options.effort == Effort::Max;
        Ok(routed)
    };
    let (routed, options) = retry::until_routed(options, observer, |options, observer| {
        Ok((attempt(options, observer)?, options.clone()))
    })?;
    // More effort goes into timing, so it is no use where that is off or has given way to the wires.
    if options.closure && options.refine && options.timing_share() == 1.0 {
        return closure::close_timing(routed, &options, observer, attempt);
    }
    Ok(routed)
}

/// Routes a placement, from [`place`](super::place) or [`check`](super::check), and sets its bits.
/// The result has passed the verifier. `seed` picks one of many routings.
pub fn route(mut placed: Placed, seed: u64, observer: &dyn Observer) -> Result<Routed> {
    let monitor = Monitor::new(observer, false);
    monitor.stage(Stage::Route);
    let unrouted = placed.design.clone();
    let routing = match route::route(&mut placed.design, &mut placed.placement, seed, observer)? {
        Outcome::Routed(routing) => routing,
        Outcome::Congested(congestion) => {
            return Err(congestion
                .to_error()
                .help("place with --relief 1 or 2, or with another --seed"));
        }
    };

    monitor.stage(Stage::Bitstream);
    let Placed { design, placement, .. } = &placed;
    let configure_and_verify = || {
        let netlist = json::export_as_is(design, placement);
        let configuration = bitstream::configure(design, placement, &routing);
        verify::verify_bits(&netlist, design.device, &configuration)
            .map(|()| (netlist, configuration))
    };
    let compare_and_time = || {
        verify::verify_rewiring(&unrouted, design)
            .map(|()| Arc::new(Analysis::routed(design, placement, &routing)))
    };
    let (verified, timing) = rayon::join(configure_and_verify, compare_and_time);
    let timing = timing.map_err(|error| error.help(OUR_FAULT))?;
    let (netlist, configuration) = verified.map_err(|error| error.help(OUR_FAULT))?;

    let routing_report = RoutingReport::new(design, placement, &routing, &timing);
    placed.report.add_routing(&placed.design, routing_report);
    placed.report.stages.extend(monitor.stopwatch.times());
    placed.netlist = netlist;
    placed.routed_timing = Some(timing.clone());
    let routing = Arc::new(routing);
    placed.routing = Some(routing.clone());
    Ok(Routed { placed, routing, configuration, timing })
}

/// A routed design, and its bitstream.
pub struct Routed {
    pub(super) placed: Placed,
    routing: Arc<Routing>,
    configuration: Configuration,
    pub(crate) timing: Arc<Analysis>,
}

impl Routed {
    /// The placement as it was routed: each LUT's inputs are on their physical pins.
    pub fn placed(&self) -> &Placed {
        &self.placed
    }

    /// The figures of its placement, with those of its routing.
    pub fn report(&self) -> &Report {
        self.placed.report()
    }

    /// The speed of each clock, and the timing of all paths.
    pub fn routing_report(&self) -> &RoutingReport {
        self.report().routing.as_ref().expect("it has been routed")
    }

    /// The netlist as nextpnr's `--write` has it, with `NEXTPNR_BEL` and `ROUTING`.
    pub fn to_netlist(&self) -> Netlist {
        self.placed.as_nextpnr_writes(Some(&self.routing))
    }

    /// The bitstream in IceStorm's text form. It is read back, and must be what was verified.
    pub fn to_asc(&self) -> Result<String> {
        let text = bitstream::to_asc(&self.configuration);
        self.require_same(bitstream::from_asc(&text))?;
        Ok(text)
    }

    /// The bitstream as a programmer takes it. It is read back too.
    pub fn to_bin(&self) -> Result<Vec<u8>> {
        let bytes = bitstream::to_bin(&self.configuration);
        self.require_same(bitstream::from_bin(&bytes))?;
        Ok(bytes)
    }

    /// Writes [`Routed::to_asc`]. If that fails, a file that was there stays whole.
    pub fn write_asc(&self, path: impl AsRef<Path>) -> Result<()> {
        files::replace(path.as_ref(), self.to_asc()?.as_bytes())
    }

    /// Writes [`Routed::to_bin`]. If that fails, a file that was there stays whole.
    pub fn write_bin(&self, path: impl AsRef<Path>) -> Result<()> {
        files::replace(path.as_ref(), &self.to_bin()?)
    }

    /// Of timing closure.
    pub(super) fn record(&mut self, attempts: Vec<Attempt>) {
        let report = self.routing_report_mut();
        report.timing.has_tried_max = attempts.iter().any(|it| it.effort == Effort::Max);
        report.attempts = attempts;
    }

    fn routing_report_mut(&mut self) -> &mut RoutingReport {
        self.placed.report.routing.as_mut().expect("it has been routed")
    }

    fn require_same(&self, read_back: Result<Configuration>) -> Result<()> {
        if read_back.is_ok_and(|it| it.has_same_bits(&self.configuration)) {
            return Ok(());
        }
        Err(Error::new(ErrorKind::Illegal, "the bitstream does not read back as it was written")
            .help(OUR_FAULT))
    }
}

impl fmt::Debug for Routed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Routed").field("report", self.report()).finish_non_exhaustive()
    }
}
