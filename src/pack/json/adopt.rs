//! Reads a packed netlist, frazil's or nextpnr's, exactly as it stands.

use rustc_hash::FxHashMap;

use super::{CarryNets, PlacedBy, Stamp};
use crate::base::error::{Error, Result};
use crate::base::progress::Observer;
use crate::constraints::{Constraints, DEFAULT_MHZ, Source};
use crate::design::{
    Block, BlockPin, Carry, CarryInput, Cell, CellId, CellKind, ControlSet, Design, FlipFlop,
    LogicCell, Lut, NO_GLOBAL, NetId, Port, Wiring,
};
use crate::device::{Device, Resource, Site};
use crate::netlist::{self, Bit, Direction, Netlist};

/// The cells keep their order.
pub fn adopt(
    packed: &Netlist,
    device: Device,
    constraints: &Constraints,
    observer: &dyn Observer,
) -> Result<Design> {
    let design = Design::empty(packed.name.clone(), device, DEFAULT_MHZ);
    let mut reader = Reader { design, nets: FxHashMap::default(), carries: CarryNets::of(packed) };
    let placed_by = PlacedBy::regardless_of_device(packed);
    for cell in &packed.cells {
        let kind = match Resource::of_cell_type(&cell.kind) {
            Some(Resource::Logic) => CellKind::Logic(reader.logic_cell(cell)?),
            Some(resource) => CellKind::Block(reader.block(cell, resource)),
            None => {
                let name = &cell.name;
                let kind = &cell.kind;
                return Err(Error::netlist(format!("nextpnr has no site for `{name}`, an {kind}")));
            }
        };
        let fixed = placed_by.demanded_site(cell).and_then(Site::parse);
        let name = cell.name.clone();
        let attributes = cell.attributes.clone();
        reader.design.cells.push(Cell { name, attributes, fixed, kind });
    }

    for port in &packed.ports {
        let mut port = port.clone();
        for bit in &mut port.wire.bits {
            if let Some(number) = bit.net() {
                *bit = Bit::Net(reader.net_numbered(number).index() as u32);
            }
        }
        reader.design.ports.push(port);
    }

    let Reader { mut design, nets, .. } = reader;
    for wire in packed.wires.iter().chain(packed.ports.iter().map(|port| &port.wire)) {
        for (position, bit) in wire.bits.iter().enumerate() {
            if let Some(&net) = bit.net().and_then(|number| nets.get(&number)) {
                design.nets[net].name = wire.bit_name(position);
                design.nets[net].stays_local |= wire.attributes.is_set(NO_GLOBAL);
                if let Some(source) = wire.attributes.text("src") {
                    design.nets[net].source = Some(source.into());
                }
            }
        }
    }
    design.chains = chains_of(&design);
    let hertz = packed.settings.text("target_freq").and_then(|it| it.trim().parse::<f32>().ok());
    design.default_mhz =
        hertz.filter(|it| it.is_normal() && *it > 0.0).map_or(DEFAULT_MHZ, |it| it / 1e6);
    constrain(&mut design, packed, &|bit| nets.get(&bit).copied(), constraints, observer)?;
    Ok(design)
}

/// Applies the user's constraints, over those that the netlist records.
pub fn constrain(
    design: &mut Design,
    netlist: &Netlist,
    net_of_bit: &dyn Fn(u32) -> Option<NetId>,
    constraints: &Constraints,
    observer: &dyn Observer,
) -> Result<()> {
    let stamp = Stamp::read(netlist)?;
    let default_mhz = constraints.default_mhz.or(stamp.as_ref().map(|stamp| stamp.default_mhz));
    design.default_mhz = default_mhz.unwrap_or(design.default_mhz);
    let recorded = stamp.map(|stamp| stamp.recorded).unwrap_or_default();
    constraints.apply(design, &Source { netlist, net_of_bit, recorded }, observer)
}

/// The runs of cells that a carry joins. One with a constant carry-in needs `lc0` even alone.
fn chains_of(design: &Design) -> Vec<Vec<CellId>> {
    let wiring = Wiring::of(design);
    let next =
        |&id: &CellId| Some(wiring.sinks(design.cells[id].logic()?.carry_out()?).first()?.cell);
    let starts = |&id: &CellId| {
        let cell = &design.cells[id];
        let is_carry = |net| wiring.driver(net).is_some_and(|it| it.port == Port::CarryOut);
        let input = cell.logic().and_then(|logic| logic.carry).map(|carry| carry.input);
        let is_constant = matches!(input, Some(CarryInput::Constant(_)));
        (is_constant || next(&id).is_some()) && !cell.inputs().any(|(_, net)| is_carry(net))
    };
    let chain = |start| std::iter::successors(Some(start), next).take(design.cells.len()).collect();
    design.cells.keys().filter(starts).map(chain).collect()
}

struct Reader {
    design: Design,
    nets: FxHashMap<u32, NetId>,
    carries: CarryNets,
}

impl Reader {
    fn net(&mut self, cell: &netlist::Cell, port: &str) -> Option<NetId> {
        Some(self.net_numbered(cell.net(port)?))
    }

    fn net_numbered(&mut self, number: u32) -> NetId {
        *self.nets.entry(number).or_insert_with(|| self.design.add_net(""))
    }

    fn logic_cell(&mut self, cell: &netlist::Cell) -> Result<LogicCell> {
        let is_set = |parameter| cell.parameters.is_set(parameter);
        let inputs = ["I0", "I1", "I2", "I3"].map(|port| self.net(cell, port));
        let [clock, enable, reset] = ["CLK", "CEN", "SR"].map(|port| self.net(cell, port));
        let [carry_in, carry_out] =
            [self.carries.input_port(cell), "COUT"].map(|port| self.net(cell, port));
        let flip_flop = FlipFlop {
            controls: ControlSet { clock, falling_edge: is_set("NEG_CLK"), enable, reset },
            sets: is_set("SET_NORESET"),
            asynchronous: is_set("ASYNC_SR"),
        };
        let input = match is_set("CIN_CONST") {
            true => CarryInput::Constant(is_set("CIN_SET")),
            false => carry_in.map_or(CarryInput::Open, CarryInput::Previous),
        };
        let joins_chain = input != CarryInput::Open || carry_out.is_some();
        let has_carry = is_set("CARRY_ENABLE");
        Ok(LogicCell {
            lut: Lut { inputs, table: cell.number("LUT_INIT")? as u16 },
            flip_flop: is_set("DFF_ENABLE").then_some(flip_flop),
            carry: (has_carry && joins_chain).then_some(Carry { input, output: carry_out }),
            pins_locked: has_carry && !joins_chain,
            output: self.net(cell, "O"),
            cascade: self.net(cell, "LO"),
        })
    }

    fn block(&mut self, cell: &netlist::Cell, resource: Resource) -> Block {
        let pins = cell.connections.iter().filter_map(|connection| {
            let direction = match connection.port.as_str() {
                Block::PACKAGE_PIN => Direction::Inout,
                _ => connection.direction?,
            };
            Some(BlockPin {
                name: connection.port.clone(),
                direction,
                net: self.net(cell, &connection.port)?,
            })
        });
        Block { resource, parameters: cell.parameters.clone(), pins: pins.collect() }
    }
}
