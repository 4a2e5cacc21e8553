//! Primitives that are another one under a new name, or whose ports and parameters nextpnr spells
//! in its own way.

use super::fabric::{BlockPrimitive, Signal};
use super::plls;
use crate::base::error::{Error, Result};
use crate::design::{Block, PllKind};
use crate::device::Resource;
use crate::netlist::Value;

/// The kind of site that a primitive takes, unless it is logic or unknown.
pub fn resource_of(cell_type: &str) -> Option<Resource> {
    match cell_type {
        "SB_GB_IO" | "SB_IO_OD" | "SB_IO_I3C" => Some(Resource::Io),
        "SB_RAM40_4K" | "SB_RAM40_4KNR" | "SB_RAM40_4KNW" | "SB_RAM40_4KNRNW" => {
            Some(Resource::Ram)
        }
        "SB_MAC16" => Some(Resource::Dsp),
        "SB_SPRAM256KA" => Some(Resource::Spram),
        "SB_HFOSC" => Some(Resource::FastOscillator),
        "SB_LFOSC" => Some(Resource::SlowOscillator),
        _ if !cell_type.starts_with("SB_PLL") => {
            Resource::of_cell_type(cell_type).filter(|&resource| resource != Resource::Logic)
        }
        _ => PllKind::of_cell_type(cell_type).map(|_| Resource::Pll),
    }
}

/// nextpnr's name for a port.
pub fn port_name<'a>(cell_type: &str, port: &'a str) -> &'a str {
    match (cell_type, port) {
        ("SB_IO_OD", "PACKAGEPIN") => Block::PACKAGE_PIN,
        ("SB_IO_OD", "LATCHINPUTVALUE") => "LATCH_INPUT_VALUE",
        ("SB_IO_OD", "CLOCKENABLE") => "CLOCK_ENABLE",
        ("SB_IO_OD", "INPUTCLK") => "INPUT_CLK",
        ("SB_IO_OD", "OUTPUTCLK") => "OUTPUT_CLK",
        ("SB_IO_OD", "OUTPUTENABLE") => "OUTPUT_ENABLE",
        ("SB_IO_OD", "DOUT0") => "D_OUT_0",
        ("SB_IO_OD", "DOUT1") => "D_OUT_1",
        ("SB_IO_OD", "DIN0") => "D_IN_0",
        ("SB_IO_OD", "DIN1") => "D_IN_1",
        (_, "RCLKN") => "RCLK",
        (_, "WCLKN") => "WCLK",
        (_, "PLLOUTCORE" | "PLLOUTCOREA") => "PLLOUT_A",
        (_, "PLLOUTCOREB") => "PLLOUT_B",
        (_, "PLLOUTGLOBAL" | "PLLOUTGLOBALA") => "PLLOUT_A_GLOBAL",
        (_, "PLLOUTGLOBALB") => "PLLOUT_B_GLOBAL",
        _ => port,
    }
}

/// Runs once constants are known.
pub fn translate(block: &mut BlockPrimitive) -> Result<()> {
    if let Some(variant) = block.cell_type.strip_prefix("SB_RAM40_4K") {
        block.parameters.set("NEG_CLK_R", Value::flag(variant.contains("NR")));
        block.parameters.set("NEG_CLK_W", Value::flag(variant.contains("NW")));
    }
    match block.cell_type.as_str() {
        "SB_IO_I3C" => settle_pull_ups(block),
        "SB_HFOSC" | "SB_LFOSC" => set_up_oscillator(block),
        kind if kind.starts_with("SB_PLL40") => plls::translate(block),
        _ => Ok(()),
    }
}

/// The pad has a strong and a weak pull-up, each with an input that switches it off.
fn settle_pull_ups(pad: &mut BlockPrimitive) -> Result<()> {
    let mut is_on = |parameter: &str, switch: &str| match pad.take(switch) {
        _ if !pad.parameters.is_set(parameter) => Ok(false),
        Signal::Net(_) => Err(Error::netlist(format!(
            "SB_IO_I3C `{}` switches a pull-up from logic, by `{switch}`",
            pad.origin.name
        ))
        .note("nextpnr cannot route to that input.")
        .help("tie it to a constant")),
        signal => Ok(signal != Signal::Constant(true)),
    };
    let strong = is_on("PULLUP", "PU_ENB")?;
    let weak = is_on("WEAK_PULLUP", "WEAK_PU_ENB")?;
    let attributes = &mut pad.origin.attributes;
    if !strong || attributes.get("PULLUP_RESISTOR").is_none() {
        attributes.set("PULLUP_RESISTOR", Value::text(if strong { "10K" } else { "100K" }));
    }
    pad.parameters.set("PULLUP", Value::flag(strong || weak));
    Ok(())
}

fn set_up_oscillator(oscillator: &mut BlockPrimitive) -> Result<()> {
    if oscillator.origin.attributes.is_set("ROUTE_THROUGH_FABRIC") {
        let outputs = oscillator.resource.global_outputs();
        for (name, ..) in oscillator.pins.iter_mut().filter(|pin| outputs.contains(&&*pin.0)) {
            name.push_str("_FABRIC");
        }
    }
    Ok(())
}
