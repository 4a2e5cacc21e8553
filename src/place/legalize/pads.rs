//! Gives each pad a pin. The two pads of an IO tile share their clocks and their clock enable.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::blocks::FORBIDDEN;
use crate::base::error::{Error, Result};
use crate::base::numeric::{assign, squared_distance};
use crate::design::{CellId, Design, PadConflict, PadNeeds, Placement, Positions};
use crate::device::{Resource, Site};

pub fn place(design: &Design, positions: &Positions, placement: &mut Placement) -> Result<()> {
    let all = design.cells.iter_enumerated().filter(|(_, cell)| cell.resource() == Resource::Io);
    let all: Vec<(CellId, PadNeeds)> =
        all.filter_map(|(id, cell)| Some((id, PadNeeds::of(cell.block()?)))).collect();
    let mut ring = Ring {
        design,
        sites: design.device.sites(Resource::Io),
        pads: BTreeMap::new(),
        of_plls: design.pads_of_plls(),
        of_leds: design.pads_of_leds(),
    };
    let mut free = Vec::new();
    for (id, needs) in all {
        match design.cells[id].fixed {
            Some(site) => ring.fix(id, needs, site)?,
            None => free.push((id, needs)),
        }
    }

    let (plain, demanding): (Vec<_>, Vec<_>) =
        free.into_iter().partition(|(_, needs)| needs.is_plain());
    // Close to their logic if that works out, else two to a tile wherever they agree.
    let fixed = ring.pads.clone();
    if ring.add_greedily(&demanding, positions, false).is_err() {
        ring.pads = fixed;
        ring.add_greedily(&demanding, positions, true)?;
    }
    let open: Vec<Site> = ring.open_sites(PadNeeds::default()).collect();
    if let Some(&(left_over, _)) = plain.get(open.len()) {
        return Err(ring.no_pin_left(left_over));
    }
    let cost = |item: usize, place: usize| match ring.is_wired_for(plain[item].0, open[place]) {
        true => squared_distance(positions[plain[item].0], open[place].tile.centre()),
        false => FORBIDDEN,
    };
    for (place, &(id, needs)) in assign(plain.len(), open.len(), cost).into_iter().zip(&plain) {
        if !ring.is_wired_for(id, open[place]) {
            return Err(ring.no_pin_left(id));
        }
        ring.pads.insert(open[place], (id, needs));
    }
    for (site, (id, _)) in ring.pads {
        placement[id] = site;
    }
    Ok(())
}

struct Ring<'a> {
    design: &'a Design,
    sites: Vec<Site>,
    pads: BTreeMap<Site, (CellId, PadNeeds)>,
    of_plls: Vec<Site>,
    of_leds: Vec<Site>,
}

impl Ring<'_> {
    fn is_wired_for(&self, pad: CellId, site: Site) -> bool {
        !(self.of_plls.contains(&site) && self.design.cells[pad].outputs().next().is_some())
    }

    fn conflict(&self, needs: PadNeeds, site: Site) -> Option<(CellId, PadConflict)> {
        let (twin, twin_needs) = self.pads.get(&site.twin_pad())?;
        Some((*twin, needs.conflict_with(twin_needs)?))
    }

    fn suits(&self, needs: PadNeeds, site: Site) -> bool {
        !needs.differential || self.design.device.takes_differential_input(site)
    }

    fn open_sites(&self, needs: PadNeeds) -> impl Iterator<Item = Site> {
        let is_open = move |&site: &Site| {
            !self.pads.contains_key(&site)
                && !self.of_leds.contains(&site)
                && self.conflict(needs, site).is_none()
                && self.suits(needs, site)
        };
        self.sites.iter().copied().filter(is_open)
    }

    fn add_greedily(
        &mut self,
        pads: &[(CellId, PadNeeds)],
        positions: &Positions,
        pair_up: bool,
    ) -> Result<()> {
        for &(id, needs) in pads.iter().sorted_by_key(|(_, needs)| !needs.differential) {
            let cost = |site: &Site| {
                let takes_a_tile = self.sites.contains(&site.twin_pad())
                    && self.pads.get(&site.twin_pad()).is_none_or(|(_, twin)| twin.is_plain());
                (
                    pair_up && takes_a_tile,
                    squared_distance(positions[id], site.tile.centre()) as u32,
                )
            };
            let open = self.open_sites(needs).filter(|&site| self.is_wired_for(id, site));
            let site = open.min_by_key(cost).ok_or_else(|| self.no_pin_left(id))?;
            self.pads.insert(site, (id, needs));
        }
        Ok(())
    }

    fn pin(&self, site: Site) -> &'static str {
        self.design.device.pin_of_pad(site).unwrap_or("?")
    }

    fn fix(&mut self, id: CellId, needs: PadNeeds, site: Site) -> Result<()> {
        let design = self.design;
        let port = self.design.port_name(id);
        if needs.differential && site.index != 0 {
            let help = match design.device.pin_of_pad(site.twin_pad()) {
                Some(pin) => {
                    format!("put it on pin {pin}, and leave pin {} out of the PCF", self.pin(site))
                }
                None => "put it on the other pin of a differential pair".to_owned(),
            };
            return Err(Error::constraint(format!(
                "LVDS input `{port}` cannot be on pin {}",
                self.pin(site)
            ))
            .note("An LVDS input is named by the first pad of its pair, and takes the second too.")
            .help(help));
        }
        let Some((twin, conflict)) = self.conflict(needs, site) else {
            self.pads.insert(site, (id, needs));
            return Ok(());
        };
        let other = design.port_name(twin);
        let pins = [site.twin_pad(), site].map(|site| self.pin(site));
        let error = Error::constraint(format!(
            "ports `{other}` and `{port}` cannot share pins {} and {}",
            pins[0], pins[1]
        ));
        Err(match conflict {
            PadConflict::Differential => error
                .note("These pins form one IO tile, and an LVDS input takes both.")
                .help("move one of them to another tile"),
            PadConflict::ClockEdge => error
                .note("These pins form one IO tile, whose registers work on a single clock edge.")
                .help("move one of them to another tile, or give both the same NEG_TRIGGER"),
            PadConflict::Shared { signal, nets } => {
                let [ours, theirs] = nets.map(|net| {
                    net.map_or("none".into(), |net| format!("`{}`", design.user_name(net)))
                });
                error
                    .note(format!("These pins form one IO tile, which has a single {signal}."))
                    .note(format!("`{other}` uses {theirs} and `{port}` uses {ours}."))
                    .help(format!(
                        "move one of them to another tile, or give both the same {signal}"
                    ))
            }
        })
    }

    fn no_pin_left(&self, pad: CellId) -> Error {
        Error::does_not_fit(format!(
            "no pin of the {} is left for port `{}`",
            self.design.device,
            self.design.port_name(pad)
        ))
        .note("Two pins share their clocks and clock enable, and an LVDS input takes both.")
        .note("A PLL leaves one or two pins to outputs only, and an LED driver takes three.")
        .help("use fewer different clocks and enables in SB_IO cells, or a larger package")
    }
}
