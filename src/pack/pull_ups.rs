//! Points out what a pad asks for that its pin cannot do.

use crate::base::error::{Error, Result, list_names};
use crate::base::progress::Observer;
use crate::design::{Design, PadNeeds, Placement};
use crate::device::{RESISTORS, Resource};

const RESISTOR: &str = "PULLUP_RESISTOR";

/// nextpnr aborts on any other value.
pub fn check_resistors(design: &Design) -> Result<()> {
    for id in design.cells_of(Resource::Io) {
        let Some(resistor) = design.cells[id].attributes.get(RESISTOR) else { continue };
        if design.device.is_ultra_plus() && !RESISTORS.iter().any(|it| resistor.spells(it)) {
            let port = design.port_name(id);
            return Err(Error::netlist(format!("port `{port}` asks for an unknown {RESISTOR}"))
                .help(format!("give it one of {}, in quotes", list_names(RESISTORS))));
        }
    }
    Ok(())
}

pub fn warn_of_pins(design: &Design, placement: &Placement, observer: &dyn Observer) {
    let device = design.device;
    let has_left_bank = device.pins().any(|(_, site)| site.tile.x == 0);
    for id in design.cells_of(Resource::Io) {
        let cell = &design.cells[id];
        let Some(pad) = cell.block() else { continue };
        let port = design.port_name(id);
        let site = placement[id];
        let pin = device.pin_of_pad(site).unwrap_or("?");
        let is_differential = PadNeeds::of(pad).differential;
        let pulls_up = pad.parameters.is_set("PULLUP");
        let chooses_resistor = cell.attributes.get(RESISTOR).is_some_and(|it| !it.spells("100K"));
        let caution = |fact: &str| observer.caution(&format!("port `{port}` on pin {pin} {fact}"));
        if pulls_up && device.die().open_drain_pads().any(|pad| pad == site) {
            caution("gets no pull-up, since the open-drain LED pins have none");
        } else if pulls_up && is_differential {
            caution("gets no pull-up, since an LVDS input has none");
        } else if chooses_resistor && !device.is_ultra_plus() {
            caution("has no choice of pull-up resistor, which only UltraPlus parts have");
        } else if chooses_resistor && !pulls_up {
            caution("names a pull-up resistor, but its pull-up is off");
        }
        if is_differential && has_left_bank && site.tile.x != 0 {
            caution("is an LVDS input, which Lattice specifies for bank 3 only");
        }
    }
}
