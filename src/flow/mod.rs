//! The pipelines: from a netlist to a verified placement, and on to a verified bitstream.

mod choice;
mod closure;
pub mod contest;
pub mod graphs;
pub mod out_of_context;
mod placed;
pub mod regions;
pub mod retry;
mod routed;
pub mod timed;
pub mod via_nextpnr;

pub use choice::Choice;
pub use placed::Placed;
pub(crate) use routed::build_with;
pub use routed::{Routed, build, route};

use crate::base::error::{Result, list_names};
use crate::base::progress::{Observer, Stage};
use crate::constraints::Constraints;
use crate::design::{Design, Placement};
use crate::device::{Device, Site};
use crate::graph::embed::Embedder;
use crate::graph::{Graph, NetModel};
use crate::netlist::Netlist;
use crate::pack::{self, json};
use crate::place::global::{self, Method};
use crate::place::history::History;
use crate::place::options::{OnLoops, Options};
use crate::place::{self, Monitor};
use crate::report::{self, Report};
use crate::timing::{self, Timer};
use crate::verify;

/// Packs and places a netlist. The result has passed the verifier.
pub fn place(
    netlist: &Netlist,
    device: Device,
    constraints: &Constraints,
    options: &Options,
    observer: &dyn Observer,
) -> Result<Placed> {
    place_by(&Method::of(options), netlist, device, constraints, options, observer)
}

/// Like [`place()`], but with a global placer of your own instead of [`Options::placer`].
///
/// ```
/// use frazil::{Constraints, Device, Embedder, Graph, Netlist, Observer, Options};
///
/// struct Diagonal;
///
/// impl Embedder for Diagonal {
///     fn embed(&self, graph: &Graph, _: u64, _: &dyn Observer) -> frazil::Result<Vec<[f64; 2]>> {
///         Ok((0..graph.nodes()).map(|node| [node as f64; 2]).collect())
///     }
/// }
///
/// let netlist = Netlist::read("tests/samples/v1/design.json", None)?;
/// let (device, free) = (Device::new("up5k", Some("sg48"))?, Constraints::default());
/// let placed = frazil::place_with(&Diagonal, &netlist, device, &free, &Options::default(), &())?;
/// assert_eq!(placed.report().clocks[0].name, "clk");
/// # Ok::<(), frazil::Error>(())
/// ```
pub fn place_with(
    embedder: &dyn Embedder,
    netlist: &Netlist,
    device: Device,
    constraints: &Constraints,
    options: &Options,
    observer: &dyn Observer,
) -> Result<Placed> {
    place_by(&Method::OfGraphs(Box::new(embedder)), netlist, device, constraints, options, observer)
}

/// Packs a netlist, and returns the graph that an [`Embedder`] would get for it.
pub fn graph(
    netlist: &Netlist,
    device: Device,
    constraints: &Constraints,
    net_model: NetModel,
    observer: &dyn Observer,
) -> Result<Graph> {
    Ok(global::graph_of(&pack::pack(netlist, device, constraints, observer)?, net_model))
}

fn place_by(
    method: &Method,
    netlist: &Netlist,
    device: Device,
    constraints: &Constraints,
    options: &Options,
    observer: &dyn Observer,
) -> Result<Placed> {
    options.check()?;
    let monitor = Monitor::new(observer, options.history);

    monitor.stage(Stage::Pack);
    let mut design = pack::pack(netlist, device, constraints, observer)?;
    monitor.detail(|| {
        let Design { cells, nets, chains, .. } = &design;
        format!("cells {}, nets {}, carry chains {}", cells.len(), nets.len(), chains.len())
    });
    mind_loops(&design, options.loops, observer)?;
    let placement = place::place(&mut design, method, options, &monitor)?;
    monitor.stage(Stage::Verify);
    let netlist = json::export(&design, &placement);
    conclude(netlist, design, placement, constraints, monitor)
}

fn mind_loops(design: &Design, policy: OnLoops, observer: &dyn Observer) -> Result<()> {
    if policy == OnLoops::GoOn {
        return Ok(());
    }
    let nets = timing::loops(design);
    let names: Vec<&str> = nets.iter().map(|&net| design.user_name(net)).collect();
    if policy == OnLoops::Warn && !names.is_empty() {
        let names = list_names(names);
        observer.warning(&format!("the combinational loops through {names} are not timed"));
        return Ok(());
    }
    report::require_no_loops(&names)
}

/// Gives sites to the cells of a netlist that nextpnr has packed, and changes nothing else.
pub(crate) fn place_unchanged(
    placer: &Choice,
    packed: &Netlist,
    device: Device,
    constraints: &Constraints,
    options: &Options,
    observer: &dyn Observer,
) -> Result<Placed> {
    let monitor = Monitor::new(observer, options.history);
    let mut design = json::adopt(packed, device, constraints, observer)?;
    design.freedom.rewires = false;
    pack::check_budget(&design)?;
    mind_loops(&design, options.loops, observer)?;
    let placement = place::place(&mut design, &placer.method(options), options, &monitor)?;
    monitor.stage(Stage::Verify);
    let netlist = json::with_sites(packed, &placement);
    conclude(netlist, design, placement, constraints, monitor)
}

fn conclude(
    netlist: Netlist,
    design: Design,
    placement: Placement,
    constraints: &Constraints,
    monitor: Monitor,
) -> Result<Placed> {
    let (verdict, timer) = rayon::join(
        || verify_with_pins(&netlist, design.device, constraints, &()),
        || Timer::of_placement(&design, &placement),
    );
    let verdict = verify::verify_regions(&design, &placement).and(verdict).map_err(|error| {
        error.help("this is a fault in frazil: please report it, and try another --seed")
    })?;
    let mut report = Report::new(&design, &placement, &timer, &verdict);
    report.legal_wirelength = monitor.legal_wirelength();
    report.stages = monitor.stopwatch.times();
    if let Some(warning) = report.cuts.warning() {
        monitor.observer.warning(&warning);
    }
    if let Some(caution) = report.missing_targets(constraints) {
        monitor.observer.caution(&caution);
    }
    pack::warn_of_pins(&design, &placement, monitor.observer);
    Ok(Placed {
        netlist,
        report,
        design,
        placement,
        history: monitor.into_history(),
        routed_timing: None,
        routing: None,
    })
}

/// Verifies and measures a placement that frazil or nextpnr has made.
///
/// ```
/// use frazil::{Constraints, Device, ErrorKind, Netlist};
///
/// let netlist = Netlist::read("tests/samples/v1/placed.json", None)?;
/// let (device, mut constraints) = (Device::new("lp384", Some("qn32"))?, Constraints::default());
/// let placed = frazil::check(netlist.clone(), device, &constraints, &())?;
/// assert_eq!(placed.report().clocks[0].target_mhz, 48.0);
///
/// constraints.add_pcf("set_io step 2", "other.pcf")?;
/// let refusal = frazil::check(netlist, device, &constraints, &()).unwrap_err();
/// assert_eq!(refusal.kind(), ErrorKind::Illegal);
/// # Ok::<(), frazil::Error>(())
/// ```
pub fn check(
    netlist: Netlist,
    device: Device,
    constraints: &Constraints,
    observer: &dyn Observer,
) -> Result<Placed> {
    let verdict = verify_with_pins(&netlist, device, constraints, observer)?;
    let design = json::adopt(&netlist, device, constraints, observer)?;
    let sites = netlist.cells.iter().map(|cell| cell.site_name().and_then(Site::parse));
    let placement = sites.collect::<Option<Placement>>().expect("the verifier has seen each site");
    verify::verify_regions(&design, &placement)?;
    let report =
        Report::new(&design, &placement, &Timer::of_placement(&design, &placement), &verdict);
    if let Some(warning) = report.cuts.warning() {
        observer.warning(&warning);
    }
    Ok(Placed {
        netlist,
        report,
        design,
        placement,
        history: History::default(),
        routed_timing: None,
        routing: None,
    })
}

fn verify_with_pins(
    netlist: &Netlist,
    device: Device,
    constraints: &Constraints,
    observer: &dyn Observer,
) -> Result<verify::Verdict> {
    let verdict = verify::verify(netlist, device)?;
    let has_port =
        |name: &str| netlist.ports.iter().any(|port| port.wire.position_of(name).is_some());
    let (pins, unmatched): (Vec<_>, Vec<_>) =
        constraints.pins.iter().partition(|pin| has_port(&pin.port));
    for pin in unmatched {
        pin.warn_unmatched(&netlist.ports, observer);
    }
    let pins = pins
        .iter()
        .map(|pin| Ok((pin.port.as_str(), pin.pad(device)?)))
        .collect::<Result<Vec<_>>>()?;
    if !pins.is_empty() {
        verify::verify_pins(netlist, device, &pins)?;
    }
    Ok(verdict)
}
