//! The pipeline from a netlist to a verified placement.

use std::path::Path;

use crate::constraints::Constraints;
use crate::design::{Design, Placement};
use crate::device::Device;
use crate::error::Result;
use crate::netlist::Netlist;
use crate::optimize::{self, Allowance};
use crate::options::Options;
use crate::progress::{Observer, Stage};
use crate::report::{self, Report};
use crate::{files, global, nextpnr, pack, verify};

/// Packs and places a netlist. The result has passed the verifier.
pub fn place(
    netlist: &Netlist,
    device: Device,
    constraints: &Constraints,
    options: &Options,
    observer: &dyn Observer,
) -> Result<Placed> {
    let progress = |fraction| observer.progress(fraction);

    observer.stage(Stage::Pack);
    let mut design = pack::pack(netlist, device, constraints, observer)?;
    let allowance = Allowance::of(&design);

    observer.stage(Stage::Global);
    let positions = global::place(&design, options, &progress);

    let mut placement = optimize::settle(&mut design, positions, allowance, options, observer)?;

    if options.refine {
        observer.stage(Stage::Refine);
        placement = optimize::improve(&mut design, placement, allowance, options, &progress);
    }

    observer.stage(Stage::Verify);
    let netlist = nextpnr::export(&design, &placement);
    let (verdict, timer) = rayon::join(
        || verify_with_pins(&netlist, device, constraints, &()),
        || Report::time(&design, &placement),
    );
    let verdict = verdict.map_err(|error| {
        error.help("this is a fault in frazil: please report it, and try another --seed")
    })?;
    let report = Report::new(&design, &timer, &verdict);
    Ok(Placed { netlist, report, design, placement })
}

/// Verifies and measures a placement that frazil or nextpnr has made.
pub fn check(
    netlist: Netlist,
    device: Device,
    constraints: &Constraints,
    observer: &dyn Observer,
) -> Result<Placed> {
    let verdict = verify_with_pins(&netlist, device, constraints, observer)?;
    let (design, placement) = nextpnr::adopt(&netlist, device, constraints)?;
    let report = Report::new(&design, &Report::time(&design, &placement), &verdict);
    Ok(Placed { netlist, report, design, placement })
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
    design: Design,
    placement: Placement,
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
}
