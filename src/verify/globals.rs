//! The global networks: which controls each can reach, and which pad can drive it.

use super::Violations;
use super::layout::{Layout, Placed};
use super::nets::Nets;
use crate::device::{Die, GLOBAL_NETWORKS, Resource};

pub fn check(layout: &Layout, nets: &Nets, die: &Die, violations: &mut Violations) {
    check_parity(nets, die, violations);
    check_global_pads(layout, die, violations);
    check_pad_buffers(layout, die, violations);
}

fn is_for_pad(buffer: Placed) -> bool {
    buffer.cell.attributes.is_set("FOR_PAD_IN")
}

fn is_global_pad(pad: Placed) -> bool {
    pad.cell.attributes.is_set("GLOBAL")
}

/// A pad's buffer has no choice of network, so nextpnr exempts it and detours by local tracks.
fn check_parity(nets: &Nets, die: &Die, violations: &mut Violations) {
    let mut is_reported = [false; GLOBAL_NETWORKS];
    for (driver, sink) in nets.arcs() {
        let (parity, rule) = match sink.port {
            "SR" | "IRSTTOP" | "IRSTBOT" | "ORSTTOP" | "ORSTBOT" => {
                (0, "a set/reset needs an even network")
            }
            "CEN" => (1, "an enable needs an odd network"),
            _ => continue,
        };
        if let Some(buffer) = driver.filter(|driver| driver.is_on(Resource::GlobalBuffer))
            && let Some(network) = die.global_network(buffer.owner.site)
            && network % 2 != parity
            && !is_for_pad(buffer.owner)
            && !is_reported[network]
        {
            is_reported[network] = true;
            violations.add(format!("{} drives {sink} by network {network}", buffer.owner), rule);
        }
    }
}

fn check_global_pads(layout: &Layout, die: &Die, violations: &mut Violations) {
    for pad in layout.of_resource(Resource::Io).filter(|&pad| is_global_pad(pad)) {
        let Some(network) = die.global_network(pad.site) else {
            violations.add(format!("{pad} is a global input"), "that pad drives no global network");
            continue;
        };
        let site = die.global_buffer(network);
        if !layout.at(site).is_some_and(is_for_pad) {
            violations.add(
                format!("{pad} drives global network {network}"),
                &format!("it needs a FOR_PAD_IN buffer at {site}"),
            );
        }
    }
}

fn check_pad_buffers(layout: &Layout, die: &Die, violations: &mut Violations) {
    let networks_of = |placed: &Placed| {
        let Placed { site, .. } = *placed;
        let is_source = site.resource != Resource::Io || is_global_pad(*placed);
        let ports = site.resource.global_outputs().iter().filter(move |_| is_source);
        ports.filter_map(move |port| die.network_of_port(site, port))
    };
    let driven: Vec<usize> = layout.cells().iter().flat_map(networks_of).collect();
    for network in (0..GLOBAL_NETWORKS).filter(|network| !driven.contains(network)) {
        if let Some(buffer) = layout.at(die.global_buffer(network)).filter(|&it| is_for_pad(it)) {
            let rule = match die.global_pad(network) {
                Some(pad) => format!("it needs a GLOBAL pad at {pad}"),
                None => format!("only an oscillator drives network {network} that way"),
            };
            violations.add(format!("{buffer} takes its signal from a pad"), &rule);
        }
    }
}
