//! `frazil-ice40` with no nextpnr anywhere.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::support::netlist::{bit, cells, elements, entries, kind, top};
use crate::support::proof::prove_equivalence;
use crate::support::workspace::{BITSTREAM, FRAZIL_ICE40, INPUT, Outcome, PLACED, Workspace};
use crate::support::{NEXTPNR, assert_mentions, number_before, test_each};

fn run(workspace: &Workspace, flags: &str) -> Outcome {
    workspace.run_alone(FRAZIL_ICE40, &format!("--json {INPUT} {} {flags}", workspace.target))
}

#[test]
fn the_log_has_the_lines_that_flows_read_and_the_bitstream_simulates() {
    let workspace = Workspace::of("memory");
    let flags = format!("--asc {BITSTREAM} --write {PLACED} --report report.json -l log -q");
    assert_eq!(run(&workspace, &flags).succeeds(), "");
    let log = workspace.read("log");
    let mut lines = log.lines();
    for start in [
        "Placing and routing with frazil",
        "Device utilisation:",
        "\t         ICESTORM_LC:",
        "\t        ICESTORM_RAM:",
        "Routing complete.",
        "Critical path report for clock 'clk",
        "Max frequency for clock 'clk",
        "Program finished normally.",
    ] {
        let start = format!("Info: {start}");
        assert!(lines.any(|line| line.starts_with(&start)), "no `{start}` in its turn:\n{log}");
    }

    let report = workspace.json("report.json");
    let (_, fmax) = entries(&report["fmax"]).next().unwrap();
    assert!((number_before(&log, " MHz (PASS") - fmax["achieved"].as_f64().unwrap()).abs() < 0.01);
    let used = cells(&workspace.json(PLACED)).filter(|(_, it)| kind(it) == "ICESTORM_LC").count();
    assert_eq!(report["utilization"]["ICESTORM_LC"]["used"], used);
    assert_mentions(&log, &[&format!("ICESTORM_LC: {used:7}/   1280")]);
    assert_mentions(&workspace.simulate().succeeds(), &["agrees"]);
}

#[test]
fn the_exit_codes_are_nextpnrs() {
    let workspace = Workspace::of("counter");
    workspace.write("fast.sdc", "create_clock -period 1 clk");
    let slow = run(&workspace, "--sdc fast.sdc --asc late.asc").exits_with(1);
    assert_mentions(&slow, &["ERROR: Max frequency", "FAIL at 1000.00 MHz"]);
    assert!(workspace.path("late.asc").exists());
    let allowed = run(&workspace, "--sdc fast.sdc --timing-allow-fail").succeeds();
    assert_mentions(&allowed, &["Warning: Max frequency", "FAIL at 1000.00 MHz"]);
    run(&workspace, "--sdc fast.sdc --timing-allow-fail --Werror").exits_with(1);

    let refused = run(&workspace, "--top none -l log --asc none.asc").exits_with(255);
    assert!(refused.starts_with("ERROR: ") && workspace.read("log") == refused);
    workspace.write("slip.sdc", "create_clock -period 50 clock");
    run(&workspace, "--sdc slip.sdc --Werror --asc none.asc").exits_with(255);
    run(&workspace, "--no-such-flag --asc none.asc").exits_with(255);
    assert!(!workspace.path("none.asc").exists());
}

/// The path and the type of each value, whatever the lengths of the arrays and the clocks' names.
fn shape(value: &Value, path: &str) -> BTreeSet<String> {
    let member = |(key, value): (&String, _)| {
        shape(value, &format!("{path}/{}", if path == "/fmax" { "*" } else { key }))
    };
    match value {
        Value::Object(members) => members.iter().flat_map(member).collect(),
        Value::Array(_) => elements(value).iter().flat_map(|it| shape(it, path)).collect(),
        Value::String(_) => [format!("{path}: text")].into(),
        Value::Number(_) => [format!("{path}: number")].into(),
        other => [format!("{path}: {other}")].into(),
    }
}

test_each!(the_report_has_the_shape_of_nextpnrs { hx1k: "counter", up5k: "through-dsp" });

fn the_report_has_the_shape_of_nextpnrs(design: &str) {
    let workspace = Workspace::of(design);
    run(&workspace, "--timing-allow-fail --report ours.json").succeeds();
    workspace.nextpnr(NEXTPNR, "--timing-allow-fail --report theirs.json").succeeds();
    let [ours, theirs] = ["ours.json", "theirs.json"].map(|file| workspace.json(file));
    let [our_shape, their_shape] = [&ours, &theirs].map(|report| shape(report, ""));
    let differences: Vec<_> = our_shape.symmetric_difference(&their_shape).collect();
    assert!(differences.is_empty(), "{differences:#?}");
    for (cell_type, usage) in entries(&theirs["utilization"]).filter(|it| it.0 != "SB_IO") {
        assert_eq!(ours["utilization"][cell_type]["available"], usage["available"], "{cell_type}");
    }
}

/// Glasgow takes what follows the first hyphen in the brackets.
#[test]
fn the_version_has_nextpnrs_form() {
    let workspace = Workspace::empty();
    let ours = workspace.run_alone(FRAZIL_ICE40, "--version").succeeds();
    let theirs = workspace.run(NEXTPNR, ["--version"]).succeeds();
    let (name, rest) = ours.split_once(" -- ").unwrap();
    assert_eq!(name, concat!("frazil-ice40 ", env!("CARGO_PKG_VERSION")));
    assert_eq!(rest, theirs.split_once(" -- ").unwrap().1);
}

/// The nets that have a route, by their numbers.
fn routed_nets(netlist: &Value) -> BTreeSet<u64> {
    let nets = entries(&top(netlist)["netnames"]).map(|(_, net)| net);
    let is_routed =
        |net: &&Value| net["attributes"]["ROUTING"].as_str().is_some_and(|it| it.contains(';'));
    nets.filter(is_routed).filter_map(|net| net["bits"][0].as_u64()).collect()
}

fn assert_has_sites_and_equals_its_source(workspace: &Workspace) {
    for (name, cell) in cells(&workspace.json(PLACED)) {
        assert!(cell["attributes"]["NEXTPNR_BEL"].is_string(), "{name}");
    }
    prove_equivalence(workspace).unwrap_or_else(|difference| panic!("{difference}"));
}

fn the_written_netlist_is_routed_and_equal(design: &str) {
    let workspace = Workspace::of(design);
    run(&workspace, &format!("--write {PLACED} --timing-allow-fail")).succeeds();
    assert_has_sites_and_equals_its_source(&workspace);
    let written = workspace.json(PLACED);
    let routed = routed_nets(&written);
    for (name, cell) in cells(&written) {
        for port in ["I0", "I1", "I2", "I3", "CLK", "CEN", "SR", "D_OUT_0"] {
            let net = bit(cell, port).as_u64();
            assert!(net.is_none_or(|net| routed.contains(&net)), "{port} of {name} has no route");
        }
    }
}

test_each!(the_written_netlist_is_routed_and_equal {
    uart: "uart",
    memory: "memory",
    fir: "fir",
    flip_flops: "flip-flops",
    long_chain: "long-chain",
    pad_kinds: "pad-kinds",
    tapped_chain: "tapped-chain",
});

#[test]
fn no_route_stops_at_a_placement_that_can_be_routed_later() {
    let workspace = Workspace::of("uart");
    let flags = format!("--no-route --write {PLACED} --report report.json");
    let log = run(&workspace, &flags).succeeds();
    assert_mentions(&log, &["Device utilisation", "Max frequency", "Program finished normally"]);
    assert!(!log.contains("Routing complete"), "{log}");
    assert!(workspace.json("report.json")["utilization"]["ICESTORM_LC"]["used"].as_u64() > Some(0));
    assert_has_sites_and_equals_its_source(&workspace);
    assert!(routed_nets(&workspace.json(PLACED)).is_empty());
    assert_mentions(&workspace.route_and_simulate().succeeds(), &["agrees"]);
    run(&workspace, "--no-route --asc a.asc").exits_with(255);
}

fn a_line_says_why_nextpnr_routes((setting, flags, reason): (&str, &str, &str)) {
    let workspace = Workspace::of("counter");
    let line = format!("Info: nextpnr routes in the place of frazil, because of {reason}.");
    let arguments = format!("--json {INPUT} {} --asc a.asc {flags}", workspace.target);
    if !flags.is_empty() {
        let refusal = workspace.run_alone(FRAZIL_ICE40, &arguments).exits_with(255);
        assert_mentions(&refusal, &[&format!("needed because of {reason}"), "pip install"]);
        assert!(!workspace.path("a.asc").exists());
    }
    let words = format!("{setting} {FRAZIL_ICE40} {arguments}");
    let log = workspace.run("env", words.split_whitespace()).succeeds();
    assert!(log.lines().any(|it| it == line), "{log}");
    assert!(workspace.read("a.asc").starts_with(".comment from next-pnr"));
}

test_each!(a_line_says_why_nextpnr_routes {
    sdf: ("", "--sdf a.sdf", "--sdf"),
    router: ("", "--router router2", "--router"),
    variable: (&format!("FRAZIL_NEXTPNR={NEXTPNR}"), "", "$FRAZIL_NEXTPNR"),
});
