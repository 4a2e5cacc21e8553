//! The primitives of Yosys's `cells_sim.v`, as the real Yosys describes them.

use std::sync::LazyLock;

use serde_json::Value;

use super::YOSYS;
use super::netlist::entries;
use super::workspace::Workspace;

static LIBRARY: LazyLock<Value> = LazyLock::new(|| {
    let workspace = Workspace::empty();
    let script = "read_verilog -lib -nowb +/ice40/cells_sim.v; write_json library.json";
    workspace.run(YOSYS, ["-q", "-p", script]).succeeds();
    workspace.json("library.json")
});

pub fn primitives() -> impl Iterator<Item = (&'static String, &'static Value)> {
    entries(&LIBRARY["modules"]).filter(|(kind, _)| kind.starts_with("SB_"))
}

pub fn parameters(primitive: &Value) -> impl Iterator<Item = &String> {
    entries(&primitive["parameter_default_values"]).map(|(name, _)| name)
}

/// A value that is not the default, as text or as bits.
pub fn other_value(kind: &str, parameter: &str) -> &'static str {
    match parameter {
        "IO_STANDARD" => "SB_LVDS_INPUT",
        "FEEDBACK_PATH" => "DELAY",
        "INIT_FILE" => "missing.hex",
        "CLKHF_DIV" => "0b01",
        "TRIM_EN" | "CURRENT_MODE" => "0b1",
        "I2C_SLAVE_INIT_ADDR" => "0b0001000001",
        "BUS_ADDR74" if kind == "SB_I2C" => "0b0011",
        "BUS_ADDR74" => "0b0010",
        "EXTERNAL_DIVIDE_FACTOR" => "10",
        _ if parameter.starts_with("DELAY_ADJUSTMENT") => "DYNAMIC",
        _ if parameter.starts_with("PLLOUT_SELECT") => "GENCLK_HALF",
        _ if parameter.ends_with("_CURRENT") => "0b000011",
        _ => "1",
    }
}
