//! Takes a block out of its context, so that it can have more ports than the package has pins.
//!
//! LUTs stand in for the pads. Those of the inputs all hang on one pin, so the paths from them are
//! as untimed as those from any pin without a constraint.

use compact_str::format_compact;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Routed;
use crate::base::error::{Error, Result};
use crate::design::is_clock_pin;
use crate::netlist::{Bit, Bits, Cell, Connection, Direction, Netlist, Port, Value, Wire};

const STAND_IN: &str = "$frazil_stand_in";
const LUT_INPUTS: [&str; 4] = ["I0", "I1", "I2", "I3"];
const BUFFER: u64 = 0xaaaa;
const PARITY: u64 = 0x6996;

/// Clocks keep their pads, and so do the ports that only a pad can serve. Returns the number of
/// stand-ins.
pub fn cut_ports(netlist: &mut Netlist) -> Result<usize> {
    if netlist.is_packed() {
        return Err(Error::netlist(
            "a packed netlist has its pads, and cannot be taken out of context",
        )
        .help("give the Verilog, or Yosys's netlist"));
    }
    let cells_before = netlist.cells.len();
    let pads = PadNets::of(netlist);
    let nets = |port: &Port| port.wire.bits.iter().filter_map(|bit| bit.net()).collect_vec();
    let mut fresh = (highest_net(netlist).saturating_add(1)..=u32::MAX).map(Bit::Net);
    let mut fresh = || fresh.next().ok_or_else(|| Error::netlist("the nets' numbers are too high"));
    let ports = netlist.ports.drain(..).flat_map(|port| pads.split_if_mixed(port));
    let (kept, cut): (Vec<_>, Vec<_>) = ports.partition(|port| pads.serve(port));
    netlist.ports = kept;
    let bits = |direction| {
        let ports = cut.iter().filter(|port| port.direction == direction);
        ports.flat_map(nets).unique().map(Bit::Net).collect_vec()
    };

    let outside = fresh()?;
    let wire = Wire { name: STAND_IN.into(), bits: Bits::from_elem(outside, 1), ..Wire::default() };
    netlist.ports.push(Port { direction: Direction::Input, wire });
    for input in bits(Direction::Input) {
        add_stand_in(netlist, BUFFER, &[outside], input);
    }
    for outputs in bits(Direction::Output).chunks(4) {
        add_stand_in(netlist, PARITY, outputs, fresh()?);
    }
    Ok(netlist.cells.len() - cells_before)
}

/// Takes the logic cells that hold nothing of the block out of its figures.
pub fn leave_out_stand_ins(Routed { placed, .. }: &mut Routed) {
    let named = placed.design.cells.iter().filter(|cell| cell.name.starts_with(STAND_IN));
    let logic = named.filter_map(|cell| cell.logic());
    let bare = logic.filter(|logic| logic.flip_flop.is_none() && logic.carry_out().is_none());
    placed.report.leave_out(bare.count());
}

/// The nets whose ports keep their pads.
struct PadNets {
    /// On a pin of the package.
    pins: FxHashSet<u32>,
    /// Clocks, and what the gates before them read.
    clocks: FxHashSet<u32>,
}

impl PadNets {
    fn of(netlist: &Netlist) -> Self {
        let nets_on = |is_wanted: fn(&str, &str) -> bool| {
            let of_cell = |cell: &Cell| {
                let connections =
                    cell.connections.iter().filter(|it| is_wanted(&cell.kind, &it.port));
                connections.filter_map(|it| it.bits.first()?.net()).collect_vec()
            };
            netlist.cells.iter().flat_map(of_cell).collect_vec()
        };
        let luts = netlist.cells.iter().filter(|cell| cell.kind == "SB_LUT4");
        let gates: FxHashMap<u32, &Cell> = luts.filter_map(|it| Some((it.net("O")?, it))).collect();
        let mut clocks = FxHashSet::default();
        let mut found = nets_on(takes_a_clock);
        while let Some(net) = found.pop() {
            if let Some(gate) = gates.get(&net).filter(|_| !clocks.contains(&net)) {
                found.extend(LUT_INPUTS.iter().filter_map(|port| gate.net(port)));
            }
            clocks.insert(net);
        }
        Self { pins: nets_on(is_package_pin).into_iter().collect(), clocks }
    }

    fn serve_bit(&self, direction: Direction, bit: Bit) -> bool {
        let is_in = |nets: &FxHashSet<u32>| bit.net().is_some_and(|net| nets.contains(&net));
        match direction {
            Direction::Inout => true,
            Direction::Input => is_in(&self.pins) || is_in(&self.clocks),
            Direction::Output => is_in(&self.pins),
        }
    }

    fn serve(&self, port: &Port) -> bool {
        port.wire.bits.iter().any(|&bit| self.serve_bit(port.direction, bit))
    }

    /// A bus of which only some bits need pads becomes a port for each bit.
    fn split_if_mixed(&self, port: Port) -> Vec<Port> {
        let Port { direction, wire } = &port;
        if wire.bits.iter().map(|&bit| self.serve_bit(*direction, bit)).all_equal() {
            return vec![port];
        }
        let single = |(at, &bit)| Port {
            direction: *direction,
            wire: Wire {
                name: wire.bit_name(at),
                bits: Bits::from_elem(bit, 1),
                ..Wire::default()
            },
        };
        wire.bits.iter().enumerate().map(single).collect()
    }
}

fn takes_a_clock(kind: &str, port: &str) -> bool {
    let is_special =
        matches!(port, "REFERENCECLK" | "RCLKN" | "WCLKN" | "USER_SIGNAL_TO_GLOBAL_BUFFER");
    if kind.starts_with("SB_DFF") { port == "C" } else { is_special || is_clock_pin(port) }
}

fn is_package_pin(kind: &str, port: &str) -> bool {
    match kind {
        "$_TBUF_" => port == "Y",
        _ => matches!(port, "PACKAGE_PIN" | "PACKAGEPIN" | "RGB0" | "RGB1" | "RGB2"),
    }
}

fn highest_net(netlist: &Netlist) -> u32 {
    let wires = netlist.ports.iter().map(|port| &port.wire).chain(&netlist.wires);
    let connections = netlist.cells.iter().flat_map(|cell| &cell.connections);
    let bits = wires.flat_map(|wire| &wire.bits).chain(connections.flat_map(|it| &it.bits));
    bits.filter_map(|bit| bit.net()).max().unwrap_or(1)
}

fn add_stand_in(netlist: &mut Netlist, table: u64, inputs: &[Bit], output: Bit) {
    let connect = |(port, bit): (&str, Bit)| Connection {
        port: port.into(),
        direction: None,
        bits: Bits::from_elem(bit, 1),
    };
    let pins = LUT_INPUTS.into_iter().zip(inputs.iter().copied());
    netlist.cells.push(Cell {
        name: format_compact!("{STAND_IN}${}", netlist.cells.len()),
        kind: "SB_LUT4".into(),
        parameters: [("LUT_INIT", Value::bits(table, 16))].into_iter().collect(),
        attributes: [("keep", Value::flag(true))].into_iter().collect(),
        connections: pins.chain([("O", output)]).map(connect).collect(),
    });
}
