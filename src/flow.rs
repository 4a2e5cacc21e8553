//! The pipeline from a netlist to a verified placement.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::constraints::Constraints;
use crate::design::{Design, NetId, Placement, Wiring};
use crate::device::{Device, Site};
use crate::embed::Embedder;
use crate::error::Result;
use crate::global::Method;
use crate::graph::{Graph, NetModel};
use crate::history::{History, Moment, Monitor, Places};
use crate::netlist::Netlist;
use crate::numeric::stream;
use crate::optimize::{self, Allowance};
use crate::options::Options;
use crate::progress::{Observer, Stage};
use crate::report::{self, Comparison, Entry, Figures, Report, Run, Sheet};
use crate::{files, global, nextpnr, pack, refine, timing, verify};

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

/// Like [`place`], but with a global placer of your own instead of [`Options::placer`].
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

    observer.stage(Stage::Pack);
    let mut design = pack::pack(netlist, device, constraints, observer)?;
    nextpnr::refuse_in_any_version(netlist)?;
    let placement = arrange(method, &mut design, options, &monitor)?;
    let netlist = nextpnr::export(&design, &placement);
    conclude(netlist, design, placement, constraints, monitor)
}

/// Gives sites to the cells of a netlist that nextpnr has packed, and changes nothing else.
pub(crate) fn place_unchanged(
    packed: &Netlist,
    device: Device,
    constraints: &Constraints,
    options: &Options,
    observer: &dyn Observer,
) -> Result<Placed> {
    let monitor = Monitor::new(observer, options.history);
    let mut design = nextpnr::adopt(packed, device, constraints, observer)?;
    design.freedom.rewires = false;
    pack::check_budget(&design)?;
    let placement = arrange(&Method::of(options), &mut design, options, &monitor)?;
    let netlist = nextpnr::with_sites(packed, &placement);
    conclude(netlist, design, placement, constraints, monitor)
}

fn arrange(
    method: &Method,
    design: &mut Design,
    options: &Options,
    monitor: &Monitor,
) -> Result<Placement> {
    let (allowance, observer) = (Allowance::of(design), monitor.observer);
    observer.stage(Stage::Global);
    let positions = global::place(design, method, options, monitor)?;

    let mut placement = optimize::settle(design, positions, allowance, options, observer)?;
    record(monitor, "legal", 0.0, design, &placement);

    if options.refine {
        observer.stage(Stage::Refine);
        if method.is_rough() {
            refine::warm_up(design, &mut placement, options, &mut stream(options.seed, 2));
        }
        placement = optimize::improve(design, placement, allowance, options, monitor);
        record(monitor, "refined", 1.0, design, &placement);
    }
    observer.stage(Stage::Verify);
    Ok(placement)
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
        || Report::time(&design, &placement),
    );
    let verdict = verify::verify_regions(&design, &placement).and(verdict).map_err(|error| {
        error.help("this is a fault in frazil: please report it, and try another --seed")
    })?;
    let report = Report::new(&design, &placement, &timer, &verdict);
    report.cuts.warning().inspect(|warning| monitor.observer.warning(warning));
    report.missing_targets(constraints).inspect(|caution| monitor.observer.caution(caution));
    pack::warn_of_pins(&design, &placement, monitor.observer);
    Ok(Placed { netlist, report, design, placement, history: monitor.into_history() })
}

fn record(monitor: &Monitor, title: &str, along: f32, design: &Design, placement: &Placement) {
    let moment = Moment { stage: Stage::Refine, along };
    monitor.record(|it| it.add_frame(title, moment, design, Places::Seated(placement.clone())));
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
    let design = nextpnr::adopt(&netlist, device, constraints, observer)?;
    let sites = netlist.cells.iter().map(|cell| cell.site_name().and_then(Site::parse));
    let placement = sites.collect::<Option<Placement>>().expect("the verifier has seen each site");
    verify::verify_regions(&design, &placement)?;
    let report = Report::new(&design, &placement, &Report::time(&design, &placement), &verdict);
    report.cuts.warning().inspect(|warning| observer.warning(warning));
    Ok(Placed { netlist, report, design, placement, history: History::default() })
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
    unmatched.iter().for_each(|pin| pin.warn_unmatched(&netlist.ports, observer));
    let pins = pins
        .iter()
        .map(|pin| Ok((pin.port.as_str(), pin.pad(device)?)))
        .collect::<Result<Vec<_>>>()?;
    if !pins.is_empty() {
        verify::verify_pins(netlist, device, &pins)?;
    }
    Ok(verdict)
}

/// A legal placement.
#[derive(Debug)]
pub struct Placed {
    netlist: Netlist,
    report: Report,
    pub(crate) design: Design,
    placement: Placement,
    pub(crate) history: History,
}

impl Placed {
    /// The packed netlist, with a site on every cell.
    pub fn netlist(&self) -> &Netlist {
        &self.netlist
    }

    /// Its figures.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// Writes the netlist as JSON. If that fails, a file that was there stays whole.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        files::replace(path.as_ref(), self.netlist.to_json().as_bytes())
    }

    /// A picture of the die.
    pub fn to_svg(&self) -> String {
        report::draw(&self.design, &self.placement, &self.report)
    }

    /// A page to explore it in, which opens offline. It quotes the Verilog that it finds in
    /// `source_folders`, and has the stages if [`Options::history`] was set.
    pub fn to_html(&self, source_folders: &[PathBuf]) -> String {
        let label = if self.netlist.is_placed_by_nextpnr() { "nextpnr" } else { "frazil" };
        let entry = Entry { label: label.into(), runs: vec![Run::of(self.figures())] };
        let comparison = Comparison::new(&self.design.name, self.design.device, None, &[entry], 0);
        report::page(&comparison, &[self.sheet(label.into(), &[])], source_folders)
    }

    /// The clocks that have a target of their own, by their names in the netlist.
    pub(crate) fn clock_targets(&self) -> BTreeMap<&str, f32> {
        let design = &self.design;
        let wiring = Wiring::of(design);
        let clocks = design.nets.keys().filter(|&net| design.is_clock(&wiring, net));
        let target =
            |net: NetId| Some((design.nets[net].name.as_str(), design.target_of(&wiring, net)?));
        clocks.filter_map(target).collect()
    }

    pub(crate) fn figures(&self) -> Figures {
        Figures::estimated(&self.report, &self.design)
    }

    pub(crate) fn sheet<'a>(
        &'a self,
        label: String,
        routed_paths: &'a [timing::Path],
    ) -> Sheet<'a> {
        let Self { design, placement, history, .. } = self;
        Sheet { label, design, placement, history, routed_paths }
    }
}
