//! Matches RAMs, DSPs and global buffers to their sites, with the least squared displacement.

use super::{dsps, refusal};
use crate::base::error::{Error, Result, list_names};
use crate::base::numeric::{assign, squared_distance};
use crate::design::{CellId, Control, Design, Placement, Positions, Wiring};
use crate::device::{Resource, Site};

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
        let cells: Vec<CellId> = design.cells_of(resource).collect();
        let sites = design.device.sites(resource);
        let needs: Vec<Vec<Control>> =
            cells.iter().map(|&id| design.controls_of_buffer(wiring, id)).collect();
        let allows = |item: usize, site: Site| {
            let reached = design.device.die().global_network(site).map(Control::of_network);
            let in_chain = chained.iter().find(|seat| seat.0 == cells[item]).map(|seat| seat.1);
            let fixed = design.cells[cells[item]].fixed.or(in_chain);
            fixed.is_none_or(|fixed| fixed == site)
                && bounds[cells[item]].contains(site.tile)
                && reached.is_none_or(|reached| needs[item].iter().all(|&needed| needed == reached))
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

fn explain_parity(design: &Design, buffers: &[CellId], needs: &[Vec<Control>]) -> Error {
    if let Some(both) = needs.iter().position(|needs| *needs == Control::ALL) {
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
    for (control, driven) in [(Control::Reset, "Resets"), (Control::Enable, "Enables")] {
        let those = buffers.iter().zip(needs).filter(|(_, needs)| needs.contains(&control));
        let names = list_names(those.map(|(&id, _)| &design.cells[id].name));
        if !names.is_empty() {
            error = error.note(format!("{driven} are driven by {names}."));
        }
    }
    error.help("remove an SB_GB, or its `BEL` attribute; frazil adds buffers where they help")
}
