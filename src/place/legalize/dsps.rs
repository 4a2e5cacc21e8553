//! Stands each chain of DSPs in a column, as one body. A die has eight DSPs at most, so every
//! arrangement is tried.

use itertools::Itertools;

use crate::base::error::{Error, Result, list_names};
use crate::base::numeric::squared_distance;
use crate::design::{CellId, Design, Positions};
use crate::device::{Resource, Site};

/// The site of each chained DSP, with the least squared displacement that leaves the others a site.
pub fn place_chains(design: &Design, positions: &Positions) -> Result<Vec<(CellId, Site)>> {
    let links = design.dsp_links();
    if links.is_empty() {
        return Ok(Vec::new());
    }
    let dsps = design.cells_of(Resource::Dsp).collect_vec();
    let bounds = design.bounds_of_cells();
    let is_allowed = |&(id, site): &(CellId, Site)| {
        design.cells[id].fixed.is_none_or(|it| it == site) && bounds[id].contains(site.tile)
    };
    let is_legal = |seats: &Vec<(CellId, Site)>| {
        links.iter().all(|&link| is_joined(design, seats, link)) && seats.iter().all(is_allowed)
    };
    let displacement = |seats: &Vec<(CellId, Site)>| -> f32 {
        seats.iter().map(|&(id, site)| squared_distance(positions[id], site.tile.centre())).sum()
    };
    let orders = design.device.sites(Resource::Dsp).into_iter().permutations(dsps.len());
    let arrangements = orders.map(|sites| dsps.iter().copied().zip(sites).collect_vec());
    let best =
        arrangements.filter(is_legal).min_by(|a, b| displacement(a).total_cmp(&displacement(b)));
    let mut seats = best.ok_or_else(|| explain(design, &links))?;
    seats.retain(|(id, _)| links.as_flattened().contains(id));
    Ok(seats)
}

fn is_joined(design: &Design, seats: &[(CellId, Site)], [lower, upper]: [CellId; 2]) -> bool {
    let site_of = |id| seats.iter().find(|seat| seat.0 == id).map(|seat| seat.1);
    site_of(lower).and_then(|site| design.device.dsp_above(site)) == site_of(upper)
}

fn explain(design: &Design, links: &[[CellId; 2]]) -> Error {
    let device = design.device;
    let chained = || links.as_flattened().iter().unique().map(|&id| &design.cells[id]);
    let names = list_names(chained().map(|cell| &cell.name));
    let joined = |site: Site| Some(format!("{site} to {}", device.dsp_above(site)?));
    let joined = device.sites(Resource::Dsp).into_iter().filter_map(joined).join(", ");
    let error = Error::constraint(format!("the chained DSPs {names} cannot be joined"))
        .note("ACCUMCO and SIGNEXTOUT have a wire to the next DSP up the column, and no other.")
        .note(format!("The {device} joins {joined}."));
    let demands =
        chained().filter_map(|cell| Some(format!("`{}` asks for {}.", cell.name, cell.fixed?)));
    demands
        .fold(error, Error::note)
        .help("change or remove `BEL` attributes and regions, or pass a carry from `CO` to `CI`")
}
