//! Bad input gets an error with its cause and a remedy, and damages no file.

use std::fs;

use serde_json::json;

use crate::support::designs::Design;
use crate::support::netlist::{Builder, cells_mut, kind};
use crate::support::workspace::{BITSTREAM, INPUT, PINS, PLACED, Workspace};
use crate::support::{YOSYS, assert_mentions, test_each};

const EARLIER: &str = "the result of an earlier run";

#[track_caller]
fn assert_refused(workspace: &Workspace, words: &[&str]) {
    workspace.write(PLACED, EARLIER);
    let files = || fs::read_dir(workspace.path("")).unwrap().count();
    let files_before = files();
    let message = workspace.place("--report report.json --svg die.svg").exits_with(1);
    assert_mentions(&message, &["error:", "help:"]);
    assert_mentions(&message, words);
    assert_eq!(workspace.read(PLACED), EARLIER);
    assert_eq!(files(), files_before, "a failed run left a file behind");
}

fn a_case_is_refused(name: &str) {
    let words = Design::named(name).companion("says").unwrap();
    assert_refused(&Workspace::of(name), &words.split_whitespace().collect::<Vec<_>>());
}

test_each!(a_case_is_refused {
    control_sets: "refuse-control-sets",
    dsps_apart: "refuse-dsp-apart",
    oscillator_pad: "refuse-oscillator-pad",
    lvds_pin: "refuse-lvds-pin",
    paired_io: "refuse-paired-io",
    pll_pin: "refuse-pll-pin",
    too_big: "refuse-too-big",
});

#[test]
fn a_file_that_is_no_netlist_is_refused() {
    let workspace = Workspace::of("counter");
    let whole = workspace.read(INPUT);
    for (text, cause) in [
        ("", "empty"),
        ("module top; endmodule", "not a JSON netlist"),
        ("{\"modules\": {,}}", "not valid JSON"),
        ("{\"cells\": []}", "not a Yosys netlist"),
        ("{\"modules\": {}}", "module"),
        (&whole[..whole.len() / 2], "cut short"),
    ] {
        workspace.write(INPUT, text);
        assert_refused(&workspace, &[INPUT, cause]);
    }
}

#[test]
fn a_missing_file_is_named() {
    for file in [INPUT, PINS] {
        let workspace = Workspace::of("counter");
        fs::remove_file(workspace.path(file)).unwrap();
        assert_mentions(&workspace.place("").exits_with(1), &["cannot read", file]);
    }
}

#[test]
fn a_netlist_that_is_not_mapped_to_the_ice40_is_refused() {
    let workspace = Workspace::of("counter");
    workspace.write("counter.v", &Design::named("counter").companion("v").unwrap());
    for (synthesis, cell_type) in [("prep", "$add"), ("synth -lut 4", "$lut")] {
        let script = format!("{synthesis} -auto-top; write_json {INPUT}");
        workspace.run(YOSYS, ["-q", "-p", &script, "counter.v"]).succeeds();
        assert_refused(&workspace, &[cell_type, "synth_ice40"]);
    }
}

#[test]
fn a_net_with_two_drivers_is_refused() {
    let mut netlist = Builder::default();
    let [clock, a, b] = ["clock", "a", "b"].map(|name| netlist.input(name));
    let contested = netlist.net();
    for data in [a, b] {
        netlist.cell("SB_DFF", json!({}), &[("C", &clock), ("D", &data), ("Q", &contested)]);
    }
    netlist.output("q", &contested);
    assert_refused(&Workspace::holding(&netlist.finish(), "--hx1k"), &["cell0", "cell1"]);
}

#[test]
fn a_port_that_its_cell_does_not_have_is_refused() {
    let workspace = Workspace::of("counter");
    workspace.edit_json(INPUT, |netlist| {
        let lut = cells_mut(netlist).find(|cell| kind(cell) == "SB_LUT4").unwrap();
        lut["connections"]["I4"] = json!([2]);
        lut["port_directions"]["I4"] = json!("input");
    });
    assert_refused(&workspace, &["I4", "SB_LUT4"]);
}

#[test]
fn a_bad_pin_file_is_refused_at_its_line() {
    let workspace = Workspace::of("counter");
    let pins = workspace.read(PINS);
    let line = 1 + pins.lines().position(|line| line == "set_io led[1] 98").unwrap();
    for (bad_line, words) in [
        ("set_io led[1] Z99", &["Z99", "tq144"][..]),
        ("set_io led[1] 99", &["led[0]", "led[1]", "99"]),
        ("set_io led[1]", &["set_io"]),
        ("set_pin led[1] 98", &["set_pin"]),
        ("set_frequency clk fast", &["fast"]),
    ] {
        workspace.write(PINS, &pins.replace("set_io led[1] 98", bad_line));
        assert_refused(&workspace, &[words, &[&format!("{PINS}:{line}")]].concat());
    }
}

#[test]
fn a_port_without_a_pin_is_refused() {
    let workspace = Workspace::of("counter");
    workspace.write(PINS, &workspace.read(PINS).replace("set_io led[1] 98", ""));
    assert_refused(&workspace, &["led[1]", "--pcf-allow-unconstrained"]);
}

#[test]
fn a_target_that_cannot_hold_the_design_is_refused() {
    for (design, target, words) in [
        ("counter", "--hx1k --package dip40", &["dip40", "tq144"][..]),
        ("counter", "--freq 0", &["0 MHz"]),
        ("counter", "--freq nan", &["NaN MHz"]),
        ("counter", "--top absent", &["absent", "counter"]),
        ("flip-flops", "--lp384 --package qn32", &["pins", "29", "21"]),
        ("memory", "--lp384 --package cm49", &["RAM", "LP384"]),
        ("fir", "--hx8k", &["DSP", "HX8K"]),
    ] {
        let mut workspace = Workspace::of(design);
        workspace.target = target.to_owned();
        assert_refused(&workspace, words);
    }
}

#[test]
fn a_missing_router_leaves_the_old_bitstream() {
    let workspace = Workspace::of("counter");
    workspace.place("").succeeds();
    workspace.write(BITSTREAM, EARLIER);
    let message = workspace.route("--nextpnr ./no-such-router").exits_with(1);
    assert_mentions(&message, &["no-such-router", "help:"]);
    assert_eq!(workspace.read(BITSTREAM), EARLIER);
}

#[test]
fn bad_usage_exits_with_2() {
    let workspace = Workspace::of("counter");
    for (arguments, cause) in [
        ("", "usage"),
        ("plaice", "plaice"),
        ("place", "required"),
        ("place design.json -o out.json --hx1k --up5k", "--up5k"),
        ("place design.json -o out.json --placer best", "spectral-force"),
        ("place design.json -o out.json --seed one", "--seed"),
    ] {
        assert_mentions(&workspace.frazil(arguments).exits_with(2), &[cause]);
    }
}
