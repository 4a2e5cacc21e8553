//! Writes a placed design as the netlist that `nextpnr-ice40 --no-pack` routes.
//!
//! Sites go in `BEL`, never in `NEXTPNR_BEL`: nextpnr binds those before it knows which cells use
//! their carry logic, permutes their inputs, and writes a wrong bitstream without a warning.

use compact_str::format_compact;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::stamp::{FIXED, Stamp, suits_clock_name};
use super::workarounds;
use crate::constraints::Recorded;
use crate::design::{
    self, CarryInput, CellKind, Clocks, Design, LogicCell, NO_GLOBAL, NetId, Placement, Wiring,
};
use crate::device::{Resource, Site};
use crate::netlist::{
    Bit, Bits, Cell, Connection, Direction, Name, Netlist, Properties, Value, Wire,
};

pub fn export(design: &Design, placement: &Placement) -> Netlist {
    let mut netlist = export_as_is(design, placement);
    workarounds::apply(&mut netlist);
    netlist
}

/// Without the workarounds for nextpnr, so that each pin is as the design has it.
pub fn export_as_is(design: &Design, placement: &Placement) -> Netlist {
    let wiring = Wiring::of(design);
    let cells = design.cells.raw.par_iter().zip(&placement.raw);
    let mut cells: Vec<Cell> =
        cells.map(|(cell, &site)| export_cell(cell, site, &wiring)).collect();
    share_clock_edges(&mut cells, placement);
    let mut cell_names = Namer::default();
    for cell in &mut cells {
        cell.name = cell_names.unique(std::mem::take(&mut cell.name));
    }

    let mut ports = design.ports.clone();
    let mut net_names = Namer::default();
    let mut wires = Vec::new();
    for port in &mut ports {
        for bit in &mut port.wire.bits {
            *bit = bit.net().map_or(*bit, |net| bit_of(NetId::from(net as usize)));
        }
        net_names.0.extend((0..port.wire.bits.len()).map(|position| port.wire.bit_name(position)));
        net_names.0.insert(port.wire.name.clone());
        wires.push(port.wire.clone());
    }

    let targets = Clocks::of(design, &wiring).net_targets();
    let mut recorded = Recorded { timing: design.timing.clone(), ..Recorded::default() };
    for (id, net) in design.nets.iter_enumerated().filter(|&(id, _)| !wiring.sinks(id).is_empty()) {
        let is_clock = design.is_clock(&wiring, id);
        let name = net_names.unique(if is_clock { pcf_safe(&net.name) } else { net.name.clone() });
        if let Some(mhz) = targets.get(&id).copied() {
            recorded.targets.insert(name.to_string(), mhz);
        }
        let source = net.source.iter().map(|source| ("src", Value::text(source)));
        let attributes =
            source.chain(net.stays_local.then(|| (NO_GLOBAL, Value::flag(true)))).collect();
        wires.push(Wire {
            name,
            bits: Bits::from_elem(bit_of(id), 1),
            attributes,
            ..Wire::default()
        });
    }

    let stamp = Stamp { device: design.device, default_mhz: design.default_mhz, recorded };
    // Without `synth`, nextpnr adds pads of its own. Any other setting would override its flags.
    let settings = Properties::from_iter([("synth", Value::flag(true))]);
    Netlist {
        name: design.name.clone(),
        attributes: stamp.attributes(),
        settings,
        ports,
        cells,
        wires,
    }
}

/// A netlist that is packed already, with nothing but its sites added.
pub fn with_sites(packed: &Netlist, placement: &Placement) -> Netlist {
    let mut placed = packed.clone();
    for (cell, site) in placed.cells.iter_mut().zip(placement) {
        cell.attributes.set("BEL", Value::text(&site.to_string()));
    }
    share_clock_edges(&mut placed.cells, placement);
    placed
}

/// Yosys keeps the numbers 0 and 1 free, so that they are not taken for constants.
pub fn bit_of(net: NetId) -> Bit {
    Bit::Net(net.index() as u32 + 2)
}

pub fn net_of(bit: u32) -> Option<NetId> {
    Some((bit.checked_sub(2)? as usize).into())
}

fn pcf_safe(name: &str) -> Name {
    name.chars().map(|c| if suits_clock_name(c) { c } else { '_' }).collect()
}

/// An IO tile has one bit for its clock edge. nextpnr writes it once for each pad, and aborts or
/// loses it if an unclocked pad disagrees with its twin.
fn share_clock_edges(cells: &mut [Cell], placement: &Placement) {
    let pads = || placement.iter().enumerate().filter(|(_, site)| site.resource == Resource::Io);
    let falling = pads().filter(|&(index, _)| cells[index].parameters.is_set("NEG_TRIGGER"));
    let twins: Vec<Site> = falling.map(|(_, site)| site.twin_pad()).collect();
    for (index, _) in pads().filter(|(_, site)| twins.contains(site)) {
        let pad = &mut cells[index];
        if ["INPUT_CLK", "OUTPUT_CLK"].iter().all(|clock| pad.net(clock).is_none()) {
            pad.parameters.set("NEG_TRIGGER", Value::flag(true));
        }
    }
}

#[derive(Default)]
struct Namer(FxHashSet<Name>);

impl Namer {
    fn unique(&mut self, wanted: Name) -> Name {
        let numbered =
            (self.0.len() + wanted.len()..).map(|number| format_compact!("{wanted}${number}"));
        let mut names = std::iter::once(wanted.clone()).chain(numbered);
        names.find(|name| self.0.insert(name.clone())).expect("the numbers do not end")
    }
}

fn export_cell(cell: &design::Cell, site: Site, wiring: &Wiring) -> Cell {
    let connect = |port: &str, direction, net: Option<NetId>| {
        let is_live =
            |&net: &NetId| direction != Direction::Output || !wiring.sinks(net).is_empty();
        let bits = Bits::from_elem(bit_of(net.filter(is_live)?), 1);
        Some(Connection { port: port.into(), direction: Some(direction), bits })
    };
    let (parameters, connections) = match &cell.kind {
        CellKind::Logic(logic) => {
            // nextpnr looks the ports of a logic cell up by name, so the open ones are listed too.
            let list = |(port, direction, net): (&str, _, _)| {
                let open = || Connection {
                    port: port.into(),
                    direction: Some(direction),
                    bits: Bits::new(),
                };
                connect(port, direction, net).unwrap_or_else(open)
            };
            (logic_parameters(logic), logic_ports(logic).into_iter().map(list).collect())
        }
        CellKind::Block(block) => {
            let pins = block
                .pins
                .iter()
                .filter_map(|pin| connect(&pin.name, pin.direction, Some(pin.net)));
            (block.parameters.clone(), pins.collect())
        }
    };
    let mut attributes = cell.attributes.clone();
    attributes.retain(|name| !matches!(name, "NEXTPNR_BEL" | "BEL_STRENGTH"));
    attributes.set("BEL", Value::Text(format_compact!("{site}")));
    if cell.fixed.is_some() {
        attributes.set(FIXED, Value::flag(true));
    }
    let kind = Name::const_new(cell.resource().cell_type());
    Cell { name: cell.name.clone(), kind, parameters, attributes, connections }
}

fn logic_ports(logic: &LogicCell) -> [(&'static str, Direction, Option<NetId>); 11] {
    let [i0, i1, i2, i3] = logic.lut.inputs;
    let controls = logic.controls();
    [
        ("I0", Direction::Input, i0),
        ("I1", Direction::Input, i1),
        ("I2", Direction::Input, i2),
        ("I3", Direction::Input, i3),
        ("CIN", Direction::Input, logic.carry_in()),
        ("CLK", Direction::Input, controls.and_then(|set| set.clock)),
        ("CEN", Direction::Input, controls.and_then(|set| set.enable)),
        ("SR", Direction::Input, controls.and_then(|set| set.reset)),
        ("O", Direction::Output, logic.output),
        ("LO", Direction::Output, logic.cascade),
        ("COUT", Direction::Output, logic.carry_out()),
    ]
}

fn logic_parameters(logic: &LogicCell) -> Properties {
    let flip_flop = logic.flip_flop;
    let carry_in = logic.carry.map(|carry| carry.input);
    let flags = [
        ("DFF_ENABLE", flip_flop.is_some()),
        ("NEG_CLK", flip_flop.is_some_and(|f| f.controls.falling_edge)),
        ("SET_NORESET", flip_flop.is_some_and(|f| f.sets)),
        ("ASYNC_SR", flip_flop.is_some_and(|f| f.asynchronous)),
        // nextpnr's router permutes the pins of a LUT, unless its carry logic is on.
        ("CARRY_ENABLE", carry_in.is_some() || logic.pins_locked),
        ("CIN_CONST", matches!(carry_in, Some(CarryInput::Constant(_)))),
        ("CIN_SET", carry_in == Some(CarryInput::Constant(true))),
    ];
    let table = ("LUT_INIT", Value::bits(logic.lut.table.into(), 16));
    std::iter::once(table).chain(flags.map(|(name, set)| (name, Value::flag(set)))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_found_when_the_numbered_ones_are_taken() {
        let taken = (1..9).map(|number| format_compact!("a${}", number + 9)).chain(["a".into()]);
        assert_eq!(Namer(taken.collect()).unique("a".into()), "a$18");
    }
}
