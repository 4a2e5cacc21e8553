//! Matches RAMs, DSPs and global buffers to their sites, with the least squared displacement.

use super::{dsps, refusal};
use crate::design::{Block, CellId, Design, Pin, Placement, Port, Positions, Wiring};
use crate::device::{Resource, Site};
use crate::error::{Error, Result, list_names};
use crate::numeric::{assign, squared_distance};

/// Costs more than any displacement of any number of cells.
pub const FORBIDDEN: f32 = 1e9;

pub fn place(
    design: &Design,
    wiring: &Wiring,
    positions: &Positions,
    placement: &mut Placement,
) -> Result<()> {
    let bounds = design.bounds_of_cells();
    let chained = dsps::place_chains(design, positions)?;
    for resource in
        Resource::all().filter(|resource| !matches!(resource, Resource::Logic | Resource::Io))
    {
        let (cells, sites): (Vec<CellId>, _) =
            (design.cells_of(resource).collect(), design.device.sites(resource));
        let needs: Vec<[bool; 2]> =
            cells.iter().map(|&id| parities_needed(design, wiring, id)).collect();
        let allows = |item: usize, site: Site| {
            let parity = design.device.die().global_network(site).map(|network| network % 2);
            let in_chain = chained.iter().find(|seat| seat.0 == cells[item]).map(|seat| seat.1);
            let fixed = design.cells[cells[item]].fixed.or(in_chain);
            fixed.is_none_or(|fixed| fixed == site)
                && bounds[cells[item]].contains(site.tile)
                && parity.is_none_or(|parity| !needs[item][1 - parity])
        };
        let cost = |item: usize, place: usize| match allows(item, sites[place]) {
            true => squared_distance(positions[cells[item]], sites[place].tile.centre()),
            false => FORBIDDEN,
        };
        for (item, place) in assign(cells.len(), sites.len(), cost).into_iter().enumerate() {
            if !allows(item, sites[place]) {
                return Err(match resource {
                    Resource::GlobalBuffer => explain_parity(design, &cells, &needs),
                    _ => refusal::no_block_left(design, cells[item]),
                });
            }
            placement[cells[item]] = sites[place];
        }
    }
    Ok(())
}

/// Whether a global buffer needs an even network, for resets, and an odd one, for enables.
pub fn parities_needed(design: &Design, wiring: &Wiring, buffer: CellId) -> [bool; 2] {
    let buffer = &design.cells[buffer];
    // A pad's buffer has no choice, and the router takes its signal round by local tracks.
    let net = buffer
        .block()
        .filter(|_| !buffer.is_pad_buffer())
        .and_then(|it| it.net(Block::BUFFER_OUTPUT));
    let sinks = net.map_or(&[][..], |net| wiring.sinks(net));
    let is_reset = |pin: &Pin| {
        let of_block = design.cells[pin.cell].block_pin(pin.port);
        pin.port == Port::Reset || of_block.is_some_and(|it| it.is_dsp_reset())
    };
    [sinks.iter().any(is_reset), sinks.iter().any(|pin| pin.port == Port::Enable)]
}

fn explain_parity(design: &Design, buffers: &[CellId], needs: &[[bool; 2]]) -> Error {
    if let Some(both) = needs.iter().position(|&needs| needs == [true; 2]) {
        return Error::does_not_fit(format!(
            "global buffer `{}` drives both resets and enables",
            design.cells[buffers[both]].name
        ))
        .note("Resets need an even global network, and enables an odd one.")
        .help("use one SB_GB for each, or none; frazil adds buffers where they help");
    }
    let mut error = Error::does_not_fit(
        "the global buffers cannot all have a network that suits them",
    )
    .note("Resets need one of the four even networks, and enables one of the four odd ones.");
    for (parity, driven) in ["Resets", "Enables"].into_iter().enumerate() {
        let those = buffers.iter().zip(needs).filter(|(_, needs)| needs[parity]);
        let names = list_names(those.map(|(&id, _)| &design.cells[id].name));
        if !names.is_empty() {
            error = error.note(format!("{driven} are driven by {names}."));
        }
    }
    error.help("remove an SB_GB, or its `BEL` attribute; frazil adds buffers where they help")
}
