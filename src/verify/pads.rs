//! What the two pads of an IO tile share, and whether ports are on the pins that were asked for.

use rustc_hash::FxHashMap;

use super::Violations;
use super::layout::{Layout, Placed};
use super::nets::PACKAGE_PIN;
use crate::device::{Device, Resource, Site};
use crate::netlist::Port;

pub fn check_pairs(layout: &Layout, violations: &mut Violations) {
    for pad in layout.of_resource(Resource::Io) {
        let twin = layout.at(pad.site.twin_pad());
        if pad.cell.parameters.text("IO_STANDARD") == Some("SB_LVDS_INPUT") {
            check_lvds(pad, twin, violations);
        } else if let (0, Some(twin)) = (pad.site.index, twin) {
            check_shared_controls(pad, twin, violations);
        }
    }
}

fn check_lvds(pad: Placed, twin: Option<Placed>, violations: &mut Violations) {
    if pad.site.index != 0 {
        violations.add(format!("{pad} is an LVDS input"), "it must sit at io0");
    } else if let Some(twin) = twin {
        violations.add(format!("{twin} is beside {pad}"), "an LVDS input takes both pads");
    }
}

/// Which of a pad's registers its `PIN_TYPE` puts to use.
struct Registers {
    input: bool,
    output: bool,
}

impl Registers {
    fn of(pad: Placed) -> Self {
        const UNREGISTERED_DATA: u64 = 0b10;
        const REGISTERED_ENABLE: u64 = 0b11;
        let pin_type = pad.cell.parameters.number("PIN_TYPE").unwrap_or(0);
        let data = pin_type >> 2 & 0b11;
        let enable = pin_type >> 4 & 0b11;
        let is_output = data != 0 || enable != 0;
        Self {
            input: pin_type & 1 == 0,
            output: enable == REGISTERED_ENABLE || (is_output && data != UNREGISTERED_DATA),
        }
    }

    fn any(&self) -> bool {
        self.input || self.output
    }
}

fn check_shared_controls(a: Placed, b: Placed, violations: &mut Violations) {
    let of_a = Registers::of(a);
    let of_b = Registers::of(b);
    let mut differ_in = |control: &str| {
        violations.add(format!("{a} and {b} differ in {control}"), "an IO tile has only one");
    };
    for (port, a_needs, b_needs) in [
        ("INPUT_CLK", of_a.input, of_b.input),
        ("OUTPUT_CLK", of_a.output, of_b.output),
        ("CLOCK_ENABLE", of_a.any(), of_b.any()),
    ] {
        // A net is routed to the tile even if its pad makes no use of it.
        let net_a = a.cell.net(port);
        let net_b = b.cell.net(port);
        if net_a != net_b && (a_needs || net_a.is_some()) && (b_needs || net_b.is_some()) {
            differ_in(port);
        }
    }
    // nextpnr writes the tile's one bit for each pad, clocked or not, and aborts on a conflict.
    let is_falling = |pad: Placed| pad.cell.parameters.is_set("NEG_TRIGGER");
    if is_falling(a) != is_falling(b) {
        differ_in("NEG_TRIGGER");
    }
}

pub fn check_pins(
    layout: &Layout,
    ports: &[Port],
    device: Device,
    pins: &[(&str, Site)],
    violations: &mut Violations,
) {
    let pads: FxHashMap<u32, Site> = layout
        .of_resource(Resource::Io)
        .filter_map(|pad| Some((pad.cell.net(PACKAGE_PIN)?, pad.site)))
        .collect();
    let describe = |site| match device.pin_of_pad(site) {
        Some(pin) => format!("pin {pin} ({site})"),
        None => site.to_string(),
    };
    for &(name, wanted) in pins {
        let bit = ports.iter().find_map(|port| port.wire.bits.get(port.wire.position_of(name)?));
        if let Some(&found) = bit.and_then(|bit| pads.get(&bit.net()?))
            && found != wanted
        {
            violations.add(
                format!("port `{name}` is on {}", describe(found)),
                &format!("it must be on {}", describe(wanted)),
            );
        }
    }
}
