//! The extra bits, which feed a global network from its pad, PLL or oscillator.

use super::wires::Wires;
use super::{Layout, Placed, Violations, plls};
use crate::design::Configuration;
use crate::device::{Die, Resource, Site};

const BUFFER_INPUT: &str = "USER_SIGNAL_TO_GLOBAL_BUFFER";

pub fn check(
    layout: &Layout,
    configuration: &Configuration,
    wires: &mut Wires,
    violations: &mut Violations,
) {
    let fabric = configuration.fabric;
    let die = fabric.die;
    for (network, bit) in fabric.pad_to_global_bits.iter().enumerate() {
        let buffer = layout.at(die.global_buffer(network));
        let is_set = configuration.extra_bits.contains(bit);
        if let Some(buffer) = buffer.filter(|&it| bypasses_fabric(it)) {
            if !is_set {
                let fact = format!("padin_glb_netwk.{network} is clear");
                violations.add(fact, &format!("{buffer} needs it set"));
            }
            if !has_own_source(network, layout, die) {
                violations.add(format!("Nothing feeds {buffer}"), "it has no input in the fabric");
            }
            continue;
        }
        if is_set {
            let fact = format!("padin_glb_netwk.{network} is set");
            violations.add(fact, "no pad, PLL or oscillator feeds that network");
        }
        if let Some(buffer) = buffer.filter(|it| it.cell.net(BUFFER_INPUT).is_none()) {
            wires.check_input(buffer, BUFFER_INPUT, violations);
        }
    }
    for bit in configuration.extra_bits.iter().filter(|it| !fabric.pad_to_global_bits.contains(it))
    {
        let fact = format!("Extra bit {} {} {} is set", bit.bank, bit.column, bit.row);
        violations.add(fact, "it has no meaning");
    }
}

/// Whether a pad is that of a global network which does not take its signal from the fabric.
pub fn is_fed_by_pad(pad: Site, layout: &Layout, die: &Die) -> bool {
    let buffer = die.global_network(pad).and_then(|network| layout.at(die.global_buffer(network)));
    buffer.is_some_and(bypasses_fabric)
}

fn bypasses_fabric(buffer: Placed) -> bool {
    buffer.cell.attributes.is_set("FOR_PAD_IN") && buffer.cell.net(BUFFER_INPUT).is_none()
}

fn has_own_source(network: usize, layout: &Layout, die: &Die) -> bool {
    if let Some(pad) = die.global_pad(network) {
        return layout.at(pad).is_some() || plls::taker_of(pad, layout, die).is_some();
    }
    let oscillators = [(Resource::FastOscillator, "CLKHF"), (Resource::SlowOscillator, "CLKLF")];
    oscillators.into_iter().any(|(resource, port)| {
        layout.of_resource(resource).any(|it| die.network_of_port(it.site, port) == Some(network))
    })
}
