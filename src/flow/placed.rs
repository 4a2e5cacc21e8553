//! A finished placement, and the files that can be made of it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::base::error::Result;
use crate::base::files;
use crate::design::{Clocks, Design, Placement, Routing, Wiring};
use crate::netlist::Netlist;
use crate::pack::json;
use crate::place::history::History;
use crate::report::{
    self, Comparison, Entry, Figures, NextpnrView, Report, Run, Sheet, TimingReport,
};
use crate::timing::Analysis;

/// A legal placement.
#[derive(Clone, Debug)]
pub struct Placed {
    pub(super) netlist: Netlist,
    pub(super) report: Report,
    pub(crate) design: Design,
    pub(super) placement: Placement,
    pub(crate) history: History,
    /// That of its routes, if it has been routed.
    pub(super) routed_timing: Option<Arc<Analysis>>,
    /// The routes themselves, for the page.
    pub(super) routing: Option<Arc<Routing>>,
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

    /// The timing of all its paths. Before routing it is an estimate.
    pub fn timing_report(&self) -> TimingReport {
        TimingReport::new(&self.design, &self.placement, &self.timing())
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
    /// `source_folders`, and has the stages if [`Options::history`](crate::Options::history) was set.
    pub fn to_html(&self, source_folders: &[PathBuf]) -> String {
        let label = if self.netlist.is_placed_by_nextpnr() { "nextpnr" } else { "frazil" };
        let mut figures = self.figures();
        if let Some(timing) = &self.routed_timing {
            figures.clocks.clear();
            figures.add_routed_clocks(&self.design, timing);
        }
        let entry = Entry { label: label.into(), runs: vec![Run::of(figures)] };
        let comparison = Comparison::new(&self.design.name, self.design.device, None, &[entry], 0);
        report::page(&comparison, &[self.sheet(label.into())], source_folders)
    }

    /// The clocks that have a target of their own, by their names in the netlist.
    pub(crate) fn clock_targets(&self, only_contested: bool) -> BTreeMap<&str, f32> {
        let design = &self.design;
        let clocks = Clocks::of(design, &Wiring::of(design));
        let mut targets = clocks.net_targets();
        if only_contested {
            let is_contested = |id| {
                design.timing.declaration(&clocks[id].source).is_some_and(|it| it.is_contested)
            };
            targets.retain(|&net, _| clocks.lineage(clocks.on(net)).any(is_contested));
        }
        targets.into_iter().map(|(net, mhz)| (design.nets[net].name.as_str(), mhz)).collect()
    }

    pub(crate) fn figures(&self) -> Figures {
        Figures::estimated(&self.report, &self.design)
    }

    pub(crate) fn sheet(&self, label: String) -> Sheet<'_> {
        let Self { design, placement, history, .. } = self;
        let routing = self.routing.as_deref();
        Sheet { label, design, placement, routing, history, timing: self.timing() }
    }

    /// That of its routes, or else the estimate.
    pub(crate) fn timing(&self) -> Arc<Analysis> {
        let estimate = || Arc::new(Analysis::estimated(&self.design, &self.placement));
        self.routed_timing.clone().unwrap_or_else(estimate)
    }

    pub(crate) fn nextpnr_view<'a>(&'a self, timing: &'a Analysis) -> NextpnrView<'a> {
        let net_names = json::net_names(&self.netlist, &self.design);
        NextpnrView { design: &self.design, placement: &self.placement, timing, net_names }
    }

    pub(crate) fn as_nextpnr_writes(&self, routing: Option<&Routing>) -> Netlist {
        json::as_nextpnr_writes(&self.netlist, &self.design, routing)
    }
}
