//! Pads, global buffers and hard blocks: their ports by nextpnr's names, and their constants.

use compact_str::format_compact;

use super::fabric::{BlockPrimitive, Fabric, Origin, Signal};
use super::{parameters, ports, variants};
use crate::base::error::Result;
use crate::base::progress::Observer;
use crate::design::{Block, BlockPin, CellKind, PadNeeds, PinType};
use crate::device::Resource;
use crate::netlist::{Cell, Direction, Name, Value};

pub fn import(
    fabric: &mut Fabric,
    cell: &Cell,
    origin: Origin,
    resource: Resource,
    observer: &dyn Observer,
) -> Result<BlockPrimitive> {
    let device = fabric.design.device;
    ports::warn_of_unwired(cell, device, observer);
    let mut pins = Vec::new();
    for connection in cell.connections.iter().filter(|it| ports::is_wired(cell, &it.port, device)) {
        let Some(shape) = ports::shape(&cell.kind, &connection.port) else { continue };
        let port = variants::port_name(&cell.kind, &connection.port);
        for (index, &bit) in connection.bits.iter().enumerate() {
            let name =
                if shape.width > 1 { format_compact!("{port}_{index}") } else { port.into() };
            pins.push((name, shape.direction, fabric.signal(Some(bit))));
        }
    }
    let parameters = parameters::checked(cell, device, observer)?;
    Ok(BlockPrimitive { origin, resource, cell_type: cell.kind.clone(), parameters, pins })
}

/// The constant that an input can be left open for. nextpnr leaves the same ones open.
fn value_when_open(resource: Resource, port: &str) -> Option<bool> {
    match (resource, port) {
        (Resource::Ram, "RCLK" | "WCLK" | "RCLKE" | "WCLKE") | (Resource::Dsp, "CLK") => None,
        (Resource::Dsp, "CE") | (Resource::Io, "CLOCK_ENABLE") => Some(true),
        (Resource::Ram | Resource::Dsp, _) => Some(false),
        _ => None,
    }
}

/// Makes a cell of each block.
pub fn pack(fabric: &mut Fabric) {
    let readers = fabric.count_readers();
    for mut primitive in std::mem::take(&mut fabric.blocks) {
        primitive.pins.retain(|&(_, direction, signal)| {
            direction == Direction::Input
                || signal.net().is_some_and(|net| direction == Direction::Inout || readers[net] > 0)
        });
        match primitive.resource {
            Resource::Io => disconnect_unused(&mut primitive),
            Resource::GlobalBuffer if primitive.signal(Block::BUFFER_OUTPUT) == Signal::Open => {
                continue;
            }
            _ => {}
        }
        let BlockPrimitive { origin, resource, parameters, pins, .. } = primitive;
        let pins = connect(fabric, resource, pins);
        let block = Block { resource, parameters, pins };
        fabric.design.cells.push(origin.into_cell(CellKind::Block(block)));
    }
}

/// The pins that need a net, each with its net.
fn connect(
    fabric: &mut Fabric,
    resource: Resource,
    pins: Vec<(Name, Direction, Signal)>,
) -> Vec<BlockPin> {
    let mut connected = Vec::with_capacity(pins.len());
    for (name, direction, signal) in pins {
        let net = match value_when_open(resource, &name) {
            Some(value) => fabric.net_unless(signal, value),
            None => fabric.net_for(signal),
        };
        if let Some(net) = net {
            connected.push(BlockPin { name, direction, net });
        }
    }
    connected
}

/// An input that a pad's mode ignores would still be routed, onto a wire that its twin may need.
fn disconnect_unused(pad: &mut BlockPrimitive) {
    let mut outputs_only = Block { parameters: pad.parameters.clone(), ..Block::new(Resource::Io) };
    if let Some(net) = pad.signal("D_IN_1").net() {
        outputs_only.connect("D_IN_1", Direction::Output, net);
    }
    let needs = PadNeeds::of(&outputs_only);
    let pin_type = PinType::of(&outputs_only);
    pad.pins.retain(|(name, ..)| match name.as_str() {
        "INPUT_CLK" => needs.input_clock.is_some(),
        "OUTPUT_CLK" => needs.output_clock.is_some(),
        "CLOCK_ENABLE" => needs.clock_enable.is_some(),
        "LATCH_INPUT_VALUE" => pin_type.latches_input(),
        "OUTPUT_ENABLE" => pin_type.has_enable(),
        "D_OUT_1" => pin_type.drives_both_edges(),
        _ => true,
    });
    if ["INPUT_CLK", "OUTPUT_CLK"].iter().all(|clock| pad.signal(clock) == Signal::Open) {
        pad.parameters.set("NEG_TRIGGER", Value::flag(false));
    }
}
