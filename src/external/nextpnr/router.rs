//! The jobs that nextpnr is given. The caller adds the outputs that it wants.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::{Job, Nextpnr, faults};
use crate::base::error::Result;
use crate::constraints::Constraints;
use crate::device::Device;
use crate::netlist::{Cell, Netlist};
use crate::pack::json::{Stamp, workarounds};

/// Routes a netlist that frazil has packed and placed.
pub fn routing_job<'a>(nextpnr: &'a Nextpnr, placed: &Netlist) -> Result<Job<'a>> {
    let stamp = Stamp::require(placed)?;
    faults::refuse_in_any_version(placed)?;
    // A file from an earlier release may lack them.
    let mut placed = placed.clone();
    workarounds::apply(&mut placed);
    // Clock targets do not travel in the JSON.
    let clocks =
        stamp.recorded.targets.iter().map(|(name, mhz)| format!("set_frequency {name} {mhz}\n"));
    let mut job = Job::new(nextpnr, stamp.device)?;
    job.add_file("--json", "placed.json", &placed.to_json())?
        .add_file("--pcf", "clocks.pcf", &clocks.collect::<String>())?
        .add(["--freq", &stamp.default_mhz.to_string(), "--no-pack"]);
    Ok(job)
}

/// A design as the user has given it.
#[derive(Clone, Copy)]
pub struct Original<'a> {
    pub netlist: &'a Netlist,
    /// The same as it was written.
    pub json: &'a str,
    pub device: Device,
    pub constraints: &'a Constraints,
}

impl Original<'_> {
    /// Runs the whole of nextpnr, from packing on.
    pub fn job<'a>(&self, nextpnr: &'a Nextpnr) -> Result<Job<'a>> {
        let Self { netlist, json, device, constraints } = *self;
        let is_loose = constraints.pcf.is_none() || constraints.allow_unconstrained;
        let freedom = constraints.freedom;
        let keeps_enables = freedom.promotes_clocks && !freedom.promotes_enables;
        let mut job = Job::new(nextpnr, device)?;
        job.add_file("--json", "design.json", json)?
            .add_file("--pcf", "design.pcf", &constraints.to_pcf(device, netlist))?
            .add([format!("--top={}", netlist.name())])
            .add(is_loose.then_some("--pcf-allow-unconstrained"))
            .add((!freedom.promotes_clocks).then_some("--no-promote-globals"))
            .add(keeps_enables.then_some("--no-promote-ce"))
            .add(constraints.default_mhz.map(|mhz| format!("--freq={mhz}")));
        Ok(job)
    }

    /// Has nextpnr pack it again, put its cells where they are in `placed`, and route. Unlike
    /// `NEXTPNR_BEL` attributes, a script binds them when nextpnr knows which use their carry.
    pub fn binding_job<'a>(
        &self,
        nextpnr: &'a Nextpnr,
        placed: &Netlist,
        targets: &BTreeMap<&str, f32>,
    ) -> Result<Job<'a>> {
        let falls = |cell: &Cell| cell.kind == "SB_IO" && cell.parameters.is_set("NEG_TRIGGER");
        let sites: BTreeMap<_, _> =
            placed.cells.iter().map(|it| (&it.name, (it.site_name(), falls(it)))).collect();
        let json = serde_json::to_string(&(sites, targets)).expect("all keys are strings");
        let hex = json.bytes().map(|byte| format!("{byte:02x}")).join("");
        let script =
            format!("{}\n\nbind(ctx, STRENGTH_LOCKED, \"{hex}\")\n", include_str!("bind.py"));
        let mut job = self.job(nextpnr)?;
        job.add_file("--pre-route", "bind.py", &script)?.add(["--no-place"]);
        Ok(job)
    }
}
