//! Finds a block whose inputs no router could connect.
//!
//! The pins of a block cannot be swapped, and each reaches only some of its tile's local tracks.
//! A RAM's clock and two controls share 16 of them with 14 other pins, so they can be one too many.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::problem::{Problem, Sink};
use crate::base::error::{Error, Result};
use crate::base::text::counted;
use crate::design::Design;
use crate::device::fabric::{LocalWire, WireKind};

/// Fails if more nets need some tracks of a tile than there are of them.
pub fn require_tracks(design: &Design, problem: &Problem) -> Result<()> {
    let fixed = problem.sinks.iter().filter(|sink| !sink.is_dedicated && !sink.is_lut_input());
    for (_, sinks) in &fixed.sorted_by_key(|sink| sink.tile).chunk_by(|sink| sink.tile) {
        let reaches = sinks.map(|sink| (sink, tracks_to(problem, sink))).collect_vec();
        for (sink, tracks) in reaches.iter().filter(|(_, tracks)| !tracks.is_empty()) {
            let rivals = reaches.iter().filter(|(_, own)| !own.is_empty() && own.is_subset(tracks));
            let nets = rivals.map(|(rival, _)| rival.net).unique().count();
            if nets > tracks.len() {
                let name = &design.cells[sink.pin.cell].name;
                let tracks = counted(tracks.len(), "local track");
                return Err(Error::does_not_fit(format!("`{name}` has too many different inputs"))
                    .note(format!("{nets} of them can only come by the same {tracks}."))
                    .help("put its clock on a global network, which needs no such track"));
            }
        }
    }
    Ok(())
}

fn tracks_to(problem: &Problem, sink: &Sink) -> BTreeSet<LocalWire> {
    let pattern = problem.fabric.tile(sink.tile).pattern;
    let switches = sink.choices().flat_map(|(_, pin)| pattern.fan_in(pin));
    let sources = switches.map(|&switch| pattern.switches[switch].source);
    sources.filter(|&source| pattern.kind_of(source) == WireKind::LocalTrack).collect()
}
