//! The wires that run from a DSP to the next one up its column only.

use super::Violations;
use super::nets::{Nets, Terminal};
use crate::device::{Device, Resource};

pub fn check(nets: &Nets, device: Device, violations: &mut Violations) {
    for (driver, sink) in nets.arcs() {
        let Some(driver) = driver else { continue };
        let is_dedicated = |end: Terminal| {
            let is_link = end.port.starts_with("ACCUMC") || end.port.starts_with("SIGNEXT");
            end.is_on(Resource::Dsp) && is_link
        };
        if !(is_dedicated(driver) || is_dedicated(sink)) {
            continue;
        }
        let ports = (driver.port, sink.port);
        let is_wired = matches!(ports, ("ACCUMCO", "ACCUMCI") | ("SIGNEXTOUT", "SIGNEXTIN"));
        if !is_wired || device.dsp_above(driver.owner.site) != Some(sink.owner.site) {
            let rule = "these ports join a DSP to the next one up its column only";
            violations.add(format!("{driver} feeds {sink}"), rule);
        }
    }
}
