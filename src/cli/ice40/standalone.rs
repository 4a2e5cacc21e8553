//! frazil places, routes and writes the files, with no nextpnr.

use anyhow::Result;

use super::flags::Flags;
use super::journal::Journal;
use super::{Transcript, review_placement};
use crate::cli::outputs::{self, write_if};
use crate::cli::terminal::Notes;
use crate::external::nextpnr::Original;
use crate::{Observer, Options, Placed, flow};

/// Like nextpnr, it writes the files even if a clock has missed its target. Returns the exit code.
pub fn place_and_route(
    original: Original,
    options: &Options,
    flags: &Flags,
    journal: &Journal,
) -> Result<u8> {
    journal.note(&format!("Placing and routing with frazil {}..", env!("CARGO_PKG_VERSION")));
    let Original { netlist, device, constraints, .. } = original;
    let place = |options: &Options, observer: &dyn Observer| -> crate::Result<Placed> {
        let placed = flags.placer().place(netlist, device, constraints, options, observer)?;
        review_placement(&placed, flags, journal)?;
        Ok(placed)
    };
    if flags.no_route {
        return deliver_placement(&place(options, journal)?, flags, journal);
    }
    let routed = flow::build_with(device, options, journal, place)?;

    let allows_failure = flags.others.has("--timing-allow-fail") && !flags.warnings_are_errors;
    let transcript = Transcript::of(&routed, allows_failure);
    for line in &transcript.lines {
        journal.line(line);
    }
    write_if(&flags.write, || routed.to_netlist().to_json())?;
    write_if(&flags.report, || routed.placed().nextpnr_view(&routed.timing).report())?;
    if let Some(path) = &flags.asc {
        outputs::write(path, routed.to_asc()?.as_bytes())?;
    }
    // The process ends now, which is quicker than freeing it piece by piece.
    std::mem::forget(routed);
    journal.note("Program finished normally.");
    Ok(u8::from(transcript.has_errors))
}

fn deliver_placement(placed: &Placed, flags: &Flags, journal: &Journal) -> Result<u8> {
    let timing = placed.timing();
    let view = placed.nextpnr_view(&timing);
    let speeds = timing.clocks.iter().flat_map(|clock| view.frequency_lines(clock));
    for line in view.utilization_lines().into_iter().chain(speeds) {
        journal.line(&Transcript::info(&line));
    }
    write_if(&flags.write, || placed.as_nextpnr_writes(None).to_json())?;
    write_if(&flags.report, || view.report())?;
    journal.note("Program finished normally.");
    Ok(0)
}
