//! The pins of packed cells, by the user's names, and the registers that they belong to.

use super::selector::Matcher;
use crate::design::{Block, Cell, Point, Port};
use crate::device::Resource;

/// Which end of a path a point is.
#[derive(Clone, Copy, PartialEq)]
pub enum End {
    From,
    To,
}

/// The ports of a cell that a pattern names, as the Verilog or the packed netlist has them.
pub fn named_ports<'a>(cell: &'a Cell, pattern: &'a Matcher) -> impl Iterator<Item = Port> + 'a {
    let has_register = cell.controls().is_some();
    let is_named = move |&port: &Port| {
        let name = cell.port_name(port);
        let aliases: &[&str] = match port {
            Port::Lut(_) => return has_register && pattern.matches("D"),
            Port::Output if has_register => &["Q"],
            Port::Clock => &["C"],
            Port::Enable => &["E"],
            Port::Reset => &["R", "S"],
            Port::CarryOut => &["CO"],
            _ => &[],
        };
        let is_of_bus = |(bus, index): (&str, &str)| {
            index.parse::<u8>().is_ok()
                && (pattern.matches(bus) || pattern.matches(&format!("{bus}[{index}]")))
        };
        aliases.iter().chain([&name]).any(|name| pattern.matches(name))
            || name.rsplit_once('_').is_some_and(is_of_bus)
    };
    cell.inputs().chain(cell.outputs()).map(|(port, _)| port).filter(is_named)
}

pub fn pin_of(cell: &Cell, port: Port) -> Point {
    Point::Pin(cell.name.clone(), Point::pin_name(cell, port).into())
}

/// Yosys moves logic between a register's data and its enable or reset, so `D` stands for all three.
pub fn points_at(cell: &Cell, port: Port, end: End) -> Vec<Point> {
    let is_output = cell.outputs().any(|(output, _)| output == port);
    let stands_for_register = cell.is_clock_port(port) || (is_output && end == End::To);
    let Some(block) = cell.block() else {
        let is_control = matches!(port, Port::Enable | Port::Reset);
        return vec![if is_control { pin_of(cell, port) } else { Point::Cell(cell.name.clone()) }];
    };
    if !stands_for_register {
        return vec![pin_of(cell, port)];
    }
    let is_own =
        |&other: &Port| shares_register(block, cell.port_name(port), cell.port_name(other));
    let ports = cell.inputs().chain(cell.outputs()).map(|(other, _)| other);
    ports.filter(is_own).map(|other| pin_of(cell, other)).collect()
}

/// A block holds several of the user's registers. `pin` is a clock or an output of one of them.
fn shares_register(block: &Block, pin: &str, other: &str) -> bool {
    match block.resource {
        Resource::Ram => pin.starts_with('R') == other.starts_with('R'),
        Resource::Io => {
            let is_inward = |name: &str| name.starts_with("D_IN") || name == "INPUT_CLK";
            other != Block::PACKAGE_PIN && is_inward(pin) == is_inward(other)
        }
        Resource::Dsp if pin != "CLK" => {
            let bus = other.split('_').next().unwrap_or(other).trim_end_matches("HOLD");
            let has_own = |bus: &str| block.parameters.is_set(&format!("{bus}_REG"));
            let is_shared = (other == "CE" || other.starts_with("IRST"))
                && ["A", "B", "C", "D"].into_iter().any(has_own);
            !has_own(bus) && !is_shared
        }
        _ => true,
    }
}
