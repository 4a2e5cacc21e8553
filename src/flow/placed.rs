//! A finished placement, and the files that can be made of it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::base::error::Result;
use crate::base::files;
use crate::design::{Design, Placement, Routing, Wiring};
use crate::netlist::Netlist;
use crate::pack::json;
use crate::place::history::History;
use crate::report::{self, Comparison, Entry, Figures, NextpnrView, Report, Run, Sheet};
use crate::timing::{self, RoutedTiming};

/// A legal placement.
#[derive(Clone, Debug)]
pub struct Placed {
    pub(super) netlist: Netlist,
    pub(super) report: Report,
    pub(crate) design: Design,
    pub(super) placement: Placement,
    pub(crate) history: History,
    /// The critical paths of its routes, if it has been routed.
    pub(super) routed_paths: Vec<timing::Path>,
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
    /// `source_folders`, and has the stages if [`Options::history`](crate::Options::history) was set.
    pub fn to_html(&self, source_folders: &[PathBuf]) -> String {
        let label = if self.netlist.is_placed_by_nextpnr() { "nextpnr" } else { "frazil" };
        let entry = Entry { label: label.into(), runs: vec![Run::of(self.figures())] };
        let comparison = Comparison::new(&self.design.name, self.design.device, None, &[entry], 0);
        report::page(&comparison, &[self.sheet(label.into())], source_folders)
    }

    /// The clocks that have a target of their own, by their names in the netlist.
    pub(crate) fn clock_targets(&self, only_contested: bool) -> BTreeMap<&str, f32> {
        let design = &self.design;
        let wiring = Wiring::of(design);
        let mut targets = design.resolved_targets(&wiring);
        if only_contested {
            let is_contested = |(net, _)| design.contested_clocks.contains(&net);
            targets.retain(|&clock, _| design.clock_lineage(&wiring, clock).any(is_contested));
        }
        targets.into_iter().map(|(net, mhz)| (design.nets[net].name.as_str(), mhz)).collect()
    }

    pub(crate) fn figures(&self) -> Figures {
        Figures::estimated(&self.report, &self.design)
    }

    pub(crate) fn sheet(&self, label: String) -> Sheet<'_> {
        let Self { design, placement, history, routed_paths, .. } = self;
        Sheet { label, design, placement, history, routed_paths }
    }

    pub(super) fn show_paths_of(&mut self, timing: &RoutedTiming) {
        self.routed_paths = timing.clocks.iter().map(|clock| clock.critical_path.clone()).collect();
    }

    pub(crate) fn estimated_timing(&self) -> RoutedTiming {
        RoutedTiming::estimated(&self.design, &self.placement)
    }

    pub(crate) fn nextpnr_view<'a>(&'a self, timing: &'a RoutedTiming) -> NextpnrView<'a> {
        let net_names = json::net_names(&self.netlist, &self.design);
        NextpnrView { design: &self.design, placement: &self.placement, timing, net_names }
    }

    pub(crate) fn as_nextpnr_writes(&self, routing: Option<&Routing>) -> Netlist {
        json::as_nextpnr_writes(&self.netlist, &self.design, routing)
    }
}
