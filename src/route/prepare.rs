//! Changes to the design that make it routable. None changes what it does.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::dedicated;
use crate::base::error::{Error, Result};
use crate::base::numeric::squared_distance;
use crate::design::{
    Block, Carry, CarryInput, Cell, CellKind, Design, LogicCell, Lut, NetId, Pin, Placement, Port,
    Wiring,
};
use crate::device::{Resource, Site};

/// Disconnects the inputs that nothing reads, and forgets the carries that lead nowhere.
pub fn free_lut_pins(design: &mut Design, placement: &Placement) {
    let wiring = Wiring::of(design);
    let is_carry = |net| wiring.driver(net).is_some_and(|pin| pin.port == Port::CarryOut);
    for (cell, site) in design.cells.iter_mut().zip(placement) {
        let Some(logic) = cell.logic_mut() else { continue };
        logic.pins_locked = false;
        if let Some(carry) = &mut logic.carry {
            carry.output = carry.output.filter(|&net| !wiring.sinks(net).is_empty());
        }
        // An input that nothing drives is left open, and reads as zero.
        logic.lut = logic
            .lut
            .rewired(logic.lut.inputs.map(|net| net.filter(|&it| wiring.driver(it).is_some())));
        let [_, first_operand, second_operand, _] = logic.lut.inputs;
        if logic.carry_out().is_some() {
            let needed = |pin: usize| logic.lut.inputs[pin].filter(|_| logic.lut.depends_on(pin));
            logic.lut = logic.lut.rewired([needed(0), first_operand, second_operand, needed(3)]);
        } else {
            logic.lut = logic.lut.reduced();
        }
        // icetime follows a carry into a tile only if the first cell there has its carry logic on.
        if site.index == 0 && logic.lut.support().any(is_carry) {
            logic.carry.get_or_insert(Carry { input: CarryInput::Open, output: None });
        }
    }
}

/// A global network reaches neither a pad's data nor the inputs of a PLL or a buffer, and only the
/// odd ones reach enables. A LUT passes it on to those.
pub fn add_route_throughs(design: &mut Design, placement: &mut Placement) -> Result<()> {
    let wiring = Wiring::of(design);
    // A target does not carry through a LUT.
    design.clock_targets.extend(design.resolved_targets(&wiring));
    for net in design.nets.keys().filter(|&net| wiring.is_global(net)) {
        let beyond = sinks_out_of_reach(design, &wiring, placement, net);
        let Some(middle) = beyond.get(beyond.len() / 2) else { continue };
        let Some(site) = nearest_free_site(design, placement, placement[middle.cell]) else {
            let (name, sink) = (design.user_name(net), &design.cells[middle.cell].name);
            return Err(Error::does_not_fit(format!(
                "global `{name}` needs a LUT to reach `{sink}`"
            ))
            .note("Every logic cell is taken.")
            .help("free a logic cell, or take that signal from before its global buffer"));
        };
        let output = design.derive_net(net, "$through");
        let logic =
            LogicCell { lut: Lut::buffer(net), output: Some(output), ..LogicCell::default() };
        design.cells.push(Cell::new(design.nets[output].name.clone(), CellKind::Logic(logic)));
        placement.push(site);
        for pin in beyond {
            design.cells[pin.cell].reconnect(pin.port, output);
        }
    }
    Ok(())
}

/// In the order of their sites.
fn sinks_out_of_reach(
    design: &Design,
    wiring: &Wiring,
    placement: &Placement,
    net: NetId,
) -> Vec<Pin> {
    let fabric = design.device.fabric();
    let buffer = wiring.driver(net).map(|pin| placement[pin.cell]);
    let Some(network) = buffer.and_then(|site| fabric.port_wire(site, Block::BUFFER_OUTPUT)) else {
        return Vec::new();
    };
    let is_beyond = |pin: &Pin| {
        // Every network reaches these, and they are nearly all of the sinks.
        if matches!(pin.port, Port::Clock | Port::Lut(_)) {
            return false;
        }
        let target = fabric.port(placement[pin.cell], design.cells[pin.cell].port_name(pin.port));
        target.is_some_and(|target| !dedicated::reaches(fabric, network, target))
    };
    wiring
        .sinks(net)
        .iter()
        .copied()
        .filter(is_beyond)
        .sorted_by_key(|pin| placement[pin.cell])
        .collect()
}

fn nearest_free_site(design: &Design, placement: &Placement, near: Site) -> Option<Site> {
    let taken: FxHashSet<Site> = placement.iter().copied().collect();
    let free =
        design.device.sites(Resource::Logic).into_iter().filter(|site| !taken.contains(site));
    free.min_by_key(|site| squared_distance(site.tile.centre(), near.tile.centre()) as u32)
}
