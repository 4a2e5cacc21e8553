//! No parameter or port of a primitive is lost without a word.

use itertools::Itertools;
use serde_json::{Value, json};

use crate::support::library::{other_value, parameters, primitives};
use crate::support::netlist::{Builder, cells, entries, kind, parameter};
use crate::support::verilog::{OFF_THE_PLL, PINS, UP5K, design, pll};
use crate::support::workspace::{BITSTREAM, PLACED, Workspace};
use crate::support::{assert_mentions, test_each};

/// It describes a divider on the board to Lattice's timer.
const WITHOUT_EFFECT: &str = "EXTERNAL_DIVIDE_FACTOR";

/// One primitive with its pins and clocks and nothing else, so that there is next to no routing.
fn alone(kind: &str, parameters: &Value) -> Workspace {
    let (_, primitive) = primitives().find(|(known, _)| *known == kind).unwrap();
    let mut netlist = Builder::default();
    let mut cell = json!({"type": kind, "parameters": parameters, "attributes": {}});
    for (port, shape) in entries(&primitive["ports"]) {
        let is_clock = matches!(port.as_str(), "CLK" | "INPUT_CLK" | "INPUTCLK");
        let net = match port.as_str() {
            "PACKAGE_PIN" | "PACKAGEPIN" if shape["direction"] == "inout" => netlist.inout(),
            "PACKAGEPIN" => netlist.input("reference"),
            // An input register or an LVDS receiver that nothing reads has no bits.
            "D_IN_0" | "DIN0" => {
                let net = netlist.net();
                netlist.output("read", &net);
                net
            }
            _ if is_clock => netlist.input("clock"),
            _ => continue,
        };
        cell["port_directions"][port] = shape["direction"].clone();
        cell["connections"][port] = json!([net]);
    }
    netlist.add(cell);
    let device = match kind {
        "SB_RGB_DRV" => "--u4k --package sg48",
        _ if kind.contains("RAM40") || kind.contains("PLL") => "--hx1k --package tq144",
        _ => UP5K,
    };
    Workspace::holding(&netlist.finish(), device)
}

fn bitstream(workspace: &Workspace) -> String {
    workspace.route("").succeeds();
    workspace.read(BITSTREAM).lines().filter(|line| !line.starts_with(".sym")).join("\n")
}

fn every_parameter_has_bits_or_is_named(family: &[&str]) {
    let is_tested = |kind: &str| family.iter().any(|start| kind.starts_with(start));
    let mut tested = 0;
    for (kind, primitive) in primitives().filter(|(kind, _)| is_tested(kind)) {
        let plain = alone(kind, &json!({}));
        plain.place("").succeeds();
        let plain = bitstream(&plain);
        // The rows of a RAM between the first and the last are handled alike.
        let is_inner_row = |name: &str| {
            (1..15).any(|row| name == format!("INIT_{row:X}")) || name == WITHOUT_EFFECT
        };
        for name in parameters(primitive).filter(|name| !is_inner_row(name)) {
            let changed = alone(kind, &json!({name: other_value(kind, name)}));
            let placing = changed.place("");
            let is_placed = placing.has_succeeded();
            let said = placing.exits_with(if is_placed { 0 } else { 1 });
            if is_placed && !said.contains(&format!("`{name}`")) && !said.contains("no pull-up") {
                assert!(bitstream(&changed) != plain, "{name} of {kind} is lost");
            } else if !is_placed {
                assert!(said.contains(name) || said.contains("LVDS"), "{name} of {kind}: {said}");
            }
            tested += 1;
        }
    }
    assert!(tested >= family.len());
}

test_each!(every_parameter_has_bits_or_is_named {
    pads: &["SB_IO", "SB_GB_IO"],
    rams: &["SB_RAM40"],
    plls_with_one_output: &["SB_PLL40_CORE", "SB_PLL40_PAD"],
    plls_with_two_outputs: &["SB_PLL40_2"],
    dsps: &["SB_MAC16"],
    others: &["SB_HFOSC", "SB_RGB", "SB_I2C", "SB_SPI"],
});

#[test]
fn no_other_primitive_has_a_parameter() {
    let tested = ["SB_IO", "SB_GB_IO", "SB_RAM40", "SB_PLL40", "SB_MAC16", "SB_HFOSC", "SB_RGB"];
    let is_tested = |kind: &str| tested.iter().any(|start| kind.starts_with(start));
    let others = primitives().filter(|(kind, it)| !is_tested(kind) && parameters(it).count() > 0);
    assert_eq!(others.map(|(kind, _)| kind).collect_vec(), ["SB_I2C", "SB_LUT4", "SB_SPI"]);
}

fn a_value_without_bits_is_refused((kind, parameters, says): (&str, Value, &[&str])) {
    assert_mentions(&alone(kind, &parameters).place("").exits_with(1), says);
}

test_each!(a_value_without_bits_is_refused {
    a_divider_that_is_too_large: ("SB_PLL40_CORE", json!({"DIVF": 128}), &["DIVF", "127"]),
    five_phases_off_the_ultra_plus: (
        "SB_PLL40_CORE",
        json!({"SHIFTREG_DIV_MODE": 3}),
        &["SHIFTREG_DIV_MODE", "up to 1"]
    ),
    a_current_in_words: ("SB_RGBA_DRV", json!({"RGB0_CURRENT": "4mA"}), &["0b000001"]),
    a_sign_from_no_dsp: ("SB_MAC16", json!({"BOTADDSUB_LOWERINPUT": 3}), &["SIGNEXTIN"]),
});

#[test]
fn numbers_and_text_in_bits_are_read_as_the_text_that_nextpnr_wants() {
    let placed_value = |kind, name: &str, value: Value| {
        let workspace = alone(kind, &json!({name: value}));
        workspace.place("").succeeds();
        let placed = workspace.json(PLACED);
        cells(&placed).find_map(|(_, cell)| cell["parameters"].get(name).cloned()).unwrap()
    };
    assert_eq!(placed_value("SB_RGBA_DRV", "RGB1_CURRENT", json!(3)), "0b000011");
    let in_bits: String = "SB_LVDS_INPUT".bytes().map(|byte| format!("{byte:08b}")).collect();
    assert_eq!(placed_value("SB_IO", "IO_STANDARD", json!(in_bits)), "SB_LVDS_INPUT");
}

#[test]
fn a_carry_from_no_dsp_becomes_a_constant() {
    let workspace = alone("SB_MAC16", &json!({"BOTADDSUB_CARRYSELECT": 2}));
    workspace.place("").succeeds();
    let placed = workspace.json(PLACED);
    let (_, dsp) = cells(&placed).find(|(_, cell)| kind(cell) == "ICESTORM_DSP").unwrap();
    assert_eq!(parameter(dsp, "BOTADDSUB_CARRYSELECT"), 0);
}

fn what_does_nothing_gets_a_warning((pins, body, says): (&str, &str, &[&str])) {
    assert_mentions(&design(UP5K, pins, "", body).place("--quiet").succeeds(), says);
}

const PULLED_UP: &str = "SB_IO #(.PIN_TYPE(1), .PULLUP(1)) io (.PACKAGE_PIN(a), .D_IN_0(y));";

test_each!(what_does_nothing_gets_a_warning {
    the_reset_of_the_led_block: (
        PINS,
        "SB_LEDDA_IP ip (.LEDDRST(a), .LEDDON(y));",
        &["warning", "LEDDRST", "no wire"]
    ),
    a_pull_up_on_an_led_pin: ("clk 35, a 39, b 3, y 4, z 6", PULLED_UP, &["pin 39", "no pull-up"]),
    a_resistor_without_its_pull_up: (
        "clk 35, -pullup_resistor 10K a 2, b 3, y 4, z 6",
        "assign y = a;",
        &["`a`", "pull-up is off"]
    ),
    an_unknown_io_standard: (
        PINS,
        &PULLED_UP.replace(".PULLUP(1)", ".IO_STANDARD(\"SB_LVDS\")"),
        &["`SB_LVDS`", "SB_LVDS_INPUT"]
    ),
    a_target_that_the_pll_does_not_make: (
        &format!("{OFF_THE_PLL}\nset_frequency clk 16\nset_frequency p 20"),
        &(pll("CORE", "", ".PLLOUTCORE(p)") + "SB_DFF ff (.C(p), .D(a), .Q(y));"),
        &["20 MHz holds", "makes 32 MHz"]
    ),
});
