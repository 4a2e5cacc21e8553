//! Fixes pads to the pins that the user has chosen.

use rustc_hash::FxHashMap;

use super::fabric::Fabric;
use super::pads::ADDED_PAD_SUFFIX;
use crate::base::error::{Error, Result, list_names};
use crate::base::progress::Observer;
use crate::constraints::{Constraints, PinConstraint};
use crate::design::{Block, NetId};
use crate::device::{Device, Resource, Site};
use crate::netlist::{Port, Value};

pub fn apply(
    fabric: &mut Fabric,
    constraints: &Constraints,
    observer: &dyn Observer,
) -> Result<()> {
    let Fabric { design, blocks, led_pins, .. } = fabric;
    let pin_nets =
        blocks.iter().enumerate().map(|(index, pad)| (pad.signal(Block::PACKAGE_PIN), index));
    let pad_on: FxHashMap<NetId, usize> =
        pin_nets.filter_map(|(signal, index)| Some((signal.net()?, index))).collect();
    let mut by_pad: FxHashMap<usize, &PinConstraint> = FxHashMap::default();
    let mut by_site: FxHashMap<Site, &PinConstraint> = FxHashMap::default();

    for constraint in &constraints.pins {
        let Some(net) = net_of_port(&design.ports, &constraint.port) else {
            constraint.warn_unmatched(&design.ports, observer);
            continue;
        };
        let Some(&index) = pad_on.get(&net) else {
            let wired = led_pins.iter().find(|led| led.0 == net).and_then(|led| led.1);
            let pin = wired.and_then(|pad| design.device.pin_of_pad(pad));
            if let Some(pin) = pin.filter(|pin| !pin.eq_ignore_ascii_case(&constraint.pin)) {
                let PinConstraint { origin, port, .. } = constraint;
                observer.warning(&format!("{origin}: this pin is not applied, since its LED driver has `{port}` on pin {pin}"));
            }
            if constraint.pull_up == Some(true) {
                let PinConstraint { origin, port, .. } = constraint;
                observer.caution(&format!(
                    "{origin}: `{port}` gets no pull-up, since the open-drain LED pins have none"
                ));
            }
            continue;
        };
        let site = constraint.pad(design.device)?;
        if let Some(earlier) = by_pad.insert(index, constraint)
            && earlier.pad(design.device)? != site
        {
            return Err(clash(
                format!("port `{}` is given two pins", constraint.port),
                earlier,
                constraint,
            ));
        }
        if let Some(earlier) = by_site.insert(site, constraint)
            && net_of_port(&design.ports, &earlier.port)
                != net_of_port(&design.ports, &constraint.port)
        {
            let first = &earlier.port;
            let second = &constraint.port;
            let pin = &constraint.pin;
            let headline = format!("ports `{first}` and `{second}` are both on pin {pin}");
            return Err(clash(headline, earlier, constraint));
        }
        let pad = &mut blocks[index];
        pad.origin.fixed = Some(site);
        if let Some(pull_up) = constraint.pull_up {
            // As in nextpnr, the parameter of the user's own SB_IO comes first.
            if pad.origin.name.ends_with(ADDED_PAD_SUFFIX) {
                pad.parameters.set("PULLUP", Value::flag(pull_up));
            } else if pad.parameters.is_set("PULLUP") != pull_up {
                let origin = &constraint.origin;
                let name = &pad.origin.name;
                observer.warning(&format!("{origin}: `-pullup` is not applied, since the PULLUP parameter of `{name}` decides"));
            }
        }
        if let Some(resistor) = constraint.pull_up_resistor {
            require_resistors(constraint, design.device)?;
            pad.origin.attributes.set("PULLUP_RESISTOR", Value::text(resistor));
        }
    }

    for (net, constraint) in
        led_pins.iter().filter_map(|&(net, pad)| Some((net, by_site.get(&pad?)?)))
    {
        let led = &design.nets[net].name;
        let PinConstraint { port, pin, origin, .. } = constraint;
        observer
            .warning(&format!("{origin}: `{port}` shares pin {pin} with the LED output `{led}`"));
    }

    let free =
        blocks.iter().filter(|pad| pad.resource == Resource::Io && pad.origin.fixed.is_none());
    let free: Vec<NetId> = free.filter_map(|pad| pad.signal(Block::PACKAGE_PIN).net()).collect();
    let names = || list_names(free.iter().map(|&net| &design.nets[net].name));
    match &constraints.pcf {
        _ if free.is_empty() || constraints.is_out_of_context => {}
        Some(file) if !constraints.allow_unconstrained => {
            return Err(Error::constraint(format!("no pin is given for {}", names()))
                .at(file)
                .note("A port on a pin of the placer's choice can drive against the board.")
                .help("add `set_io PORT PIN` lines, or pass --pcf-allow-unconstrained"));
        }
        Some(_) => observer.warning(&format!("frazil chooses the pins of {}", names())),
        None => observer.warning("there is no PCF file, so frazil chooses the pins"),
    }
    Ok(())
}

/// The net on the pin of the port bit that the user calls `name`.
fn net_of_port(ports: &[Port], name: &str) -> Option<NetId> {
    let bit = ports.iter().find_map(|port| Some(port.wire.bits[port.wire.position_of(name)?]))?;
    bit.net().map(|number| NetId::from(number as usize))
}

fn require_resistors(constraint: &PinConstraint, device: Device) -> Result<()> {
    if device.is_ultra_plus() {
        return Ok(());
    }
    Err(Error::constraint(format!("the {device} has no choice of pull-up resistor"))
        .at(&constraint.origin)
        .help("remove `-pullup_resistor`, which only UltraPlus parts have"))
}

fn clash(headline: String, earlier: &PinConstraint, later: &PinConstraint) -> Error {
    Error::constraint(headline)
        .at(&later.origin)
        .note(format!("The other `set_io` is at {}.", earlier.origin))
        .help("give each port one pin of its own")
}
