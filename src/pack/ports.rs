//! The ports of each primitive. A connection to any other would be lost without a word.

use super::variants;
use crate::base::error::{Error, Result};
use crate::base::progress::Observer;
use crate::device::{Device, Resource};
use crate::netlist::{Bit, Cell, Connection, Direction};

#[derive(Clone, Copy)]
pub struct Shape {
    pub width: usize,
    pub direction: Direction,
}

/// A port of a primitive, by Yosys's name for it or, as in `RADDR_3`, by nextpnr's.
pub fn shape(cell_type: &str, port: &str) -> Option<Shape> {
    declared(cell_type, port).or_else(|| {
        let (bus, index) = port.rsplit_once('_')?;
        let shape = declared(cell_type, bus)?;
        (shape.width > 1 && index.parse::<usize>().ok()? < shape.width)
            .then_some(Shape { width: 1, ..shape })
    })
}

fn declared(cell_type: &str, port: &str) -> Option<Shape> {
    use Direction::{Inout, Input, Output};
    let (width, direction) = match variants::resource_of(cell_type) {
        None => match (cell_type, port) {
            ("SB_LUT4" | "ICESTORM_LC", "I0" | "I1" | "I2" | "I3")
            | ("ICESTORM_LC", "CIN" | "CLK" | "CEN" | "SR")
            | ("SB_CARRY", "I0" | "I1" | "CI")
            | ("$_TBUF_", "A" | "E") => (1, Input),
            ("SB_LUT4", "O")
            | ("ICESTORM_LC", "O" | "LO" | "COUT")
            | ("SB_CARRY", "CO")
            | ("$_TBUF_", "Y") => (1, Output),
            _ => match (cell_type.strip_prefix("SB_DFF")?, port) {
                (_, "Q") => (1, Output),
                (_, "C" | "D") => (1, Input),
                (variant, "E") if variant.contains('E') => (1, Input),
                (variant, "R" | "S") if variant.ends_with(port) => (1, Input),
                _ => return None,
            },
        },
        Some(resource) if resource > Resource::Spram => of_special_block(resource, port)?,
        Some(resource) => match (resource, variants::port_name(cell_type, port)) {
            (Resource::Io, "PU_ENB" | "WEAK_PU_ENB") if cell_type == "SB_IO_I3C" => (1, Input),
            (Resource::Io, "GLOBAL_BUFFER_OUTPUT") => (1, Output),
            (Resource::Io, "PACKAGE_PIN") => (1, Inout),
            (Resource::Io, "D_IN_0" | "D_IN_1")
            | (Resource::GlobalBuffer, "GLOBAL_BUFFER_OUTPUT")
            | (Resource::Dsp, "CO" | "ACCUMCO" | "SIGNEXTOUT") => (1, Output),
            (Resource::Io, "D_OUT_0" | "D_OUT_1" | "OUTPUT_ENABLE" | "LATCH_INPUT_VALUE")
            | (Resource::Io, "INPUT_CLK" | "OUTPUT_CLK" | "CLOCK_ENABLE")
            | (Resource::GlobalBuffer, "USER_SIGNAL_TO_GLOBAL_BUFFER")
            | (Resource::Ram, "RCLK" | "RCLKE" | "RE" | "WCLK" | "WCLKE" | "WE")
            | (Resource::Dsp, "CLK" | "CE" | "CI" | "ACCUMCI" | "SIGNEXTIN")
            | (Resource::Dsp, "AHOLD" | "BHOLD" | "CHOLD" | "DHOLD" | "OHOLDTOP" | "OHOLDBOT")
            | (Resource::Dsp, "IRSTTOP" | "IRSTBOT" | "ORSTTOP" | "ORSTBOT")
            | (Resource::Dsp, "OLOADTOP" | "OLOADBOT" | "ADDSUBTOP" | "ADDSUBBOT")
            | (
                Resource::Spram,
                "CLOCK" | "WREN" | "CHIPSELECT" | "STANDBY" | "SLEEP" | "POWEROFF",
            ) => (1, Input),
            (Resource::Spram, "MASKWREN") => (4, Input),
            (Resource::Ram, "RADDR" | "WADDR") => (11, Input),
            (Resource::Spram, "ADDRESS") => (14, Input),
            (Resource::Ram, "MASK" | "WDATA")
            | (Resource::Dsp, "A" | "B" | "C" | "D")
            | (Resource::Spram, "DATAIN") => (16, Input),
            (Resource::Ram, "RDATA") | (Resource::Spram, "DATAOUT") => (16, Output),
            (Resource::Dsp, "O") => (32, Output),
            _ => return None,
        },
    };
    Some(Shape { width, direction })
}

/// These have long rows of ports that differ only in a number at the end.
fn of_special_block(resource: Resource, port: &str) -> Option<(usize, Direction)> {
    const PLL_OUTPUTS: &str = "LOCK SDO PLLOUT_A PLLOUT_B PLLOUT_A_GLOBAL PLLOUT_B_GLOBAL";
    const RGB_INPUTS: &str = "CURREN RGBPU RGBLEDEN RGB0PWM RGB1PWM RGB2PWM";
    let (inputs, outputs) = match resource {
        Resource::Pll if port == "DYNAMICDELAY" => return Some((8, Direction::Input)),
        Resource::Pll => (
            "REFERENCECLK PACKAGEPIN EXTFEEDBACK BYPASS RESETB LATCHINPUTVALUE SDI SCLK",
            PLL_OUTPUTS,
        ),
        Resource::WarmBoot => ("BOOT S", ""),
        Resource::FastOscillator => ("CLKHFPU CLKHFEN TRIM", "CLKHF CLKHF_FABRIC"),
        Resource::SlowOscillator => ("CLKLFPU CLKLFEN", "CLKLF CLKLF_FABRIC"),
        Resource::RgbaDriver | Resource::RgbDriver => (RGB_INPUTS, "RGB"),
        Resource::LedCurrent => ("EN", "LEDPU"),
        Resource::LedPwm => {
            ("LEDDCS LEDDCLK LEDDDAT LEDDADDR LEDDDEN LEDDEXE LEDDRST", "PWMOUT LEDDON")
        }
        Resource::I2c => (
            "SBCLKI SBRWI SBSTBI SBADRI SBDATI SCLI SDAI",
            "SBDATO SBACKO I2CIRQ I2CWKUP SCLO SCLOE SDAO SDAOE",
        ),
        _ => (
            "SBCLKI SBRWI SBSTBI SBADRI SBDATI MI SI SCKI SCSNI",
            "SBDATO SBACKO SPIIRQ SPIWKUP SO SOE MO MOE SCKO SCKOE MCSNO MCSNOE",
        ),
    };
    let port = variants::port_name("", port);
    let stem = port.strip_suffix(|c: char| c.is_ascii_digit()).unwrap_or(port);
    let lists = [(inputs, Direction::Input), (outputs, Direction::Output)];
    lists
        .into_iter()
        .find(|(list, _)| list.split_whitespace().any(|it| it == stem))
        .map(|it| (1, it.1))
}

/// Refuses a connection that a known primitive has no port for.
pub fn check(cell: &Cell) -> Result<()> {
    let is_known = || {
        ["O", "CO", "Q", "Y"].iter().any(|output| declared(&cell.kind, output).is_some())
            || variants::resource_of(&cell.kind).is_some()
    };
    for connection in &cell.connections {
        let name = &cell.name;
        let kind = &cell.kind;
        let port = &connection.port;
        let bits = connection.bits.len();
        let headline = match shape(kind, port) {
            Some(shape) if bits > shape.width => format!(
                "`{name}` connects {bits} bits to port `{port}`, which has {} on an {kind}",
                shape.width
            ),
            None if bits > 0 && is_known() => {
                format!("`{name}` connects port `{port}`, which an {kind} does not have")
            }
            _ => continue,
        };
        return Err(
            Error::netlist(headline).help("check the instance against Yosys's ice40/cells_sim.v")
        );
    }
    Ok(())
}

/// `LEDDRST` is in Yosys's model and not in the silicon, and only the UltraPlus has `TRIM` inputs.
pub fn is_wired(cell: &Cell, port: &str, device: Device) -> bool {
    match &*cell.kind {
        "SB_LEDDA_IP" => port != "LEDDRST",
        "SB_HFOSC" => device.is_ultra_plus() || !port.starts_with("TRIM"),
        _ => true,
    }
}

/// Tying such a port to 0 asks for nothing.
pub fn warn_of_unwired(cell: &Cell, device: Device, observer: &dyn Observer) {
    for Connection { port, bits, .. } in &cell.connections {
        let is_used = || bits.iter().any(|bit| matches!(bit, Bit::Net(_) | Bit::One));
        if !is_wired(cell, port, device) && is_used() {
            let name = &cell.name;
            observer.caution(&format!(
                "port `{port}` of `{name}` has no wire on the {device}, and does nothing"
            ));
        }
    }
}
