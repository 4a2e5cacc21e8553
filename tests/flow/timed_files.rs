//! `frazil timing`, on each kind of file.

use serde_json::Value;

use crate::support::netlist::elements;
use crate::support::timing::{ROUTED, group};
use crate::support::verilog::{OFF_THE_PLL, UP5K, design, pll, registers};
use crate::support::workspace::{BITSTREAM, INPUT, PLACED, Workspace};
use crate::support::{NEXTPNR, assert_mentions, number_before, test_each};

/// Each group's figures, without the names that a bitstream lacks.
fn figures(timing: &Value) -> Vec<String> {
    let keys = ["basis", "requirement_ns", "worst_ns", "slack_ns", "hold_slack_ns"];
    let of_group = |group: &Value| keys.map(|key| group[key].to_string()).join(" ");
    let mut all: Vec<String> = elements(&timing["groups"]).iter().map(of_group).collect();
    all.sort();
    all
}

fn assert_all_files_agree(workspace: &Workspace) {
    let flags =
        format!("--timing-allow-fail --asc {BITSTREAM} --write {ROUTED} --report report.json");
    workspace.build(&flags).succeeds();
    let built = figures(&workspace.json("report.json")["routing"]["timing"]);
    assert!(!built.is_empty());
    assert_eq!(figures(&workspace.timing_of(ROUTED)), built);
    for file in [BITSTREAM, "design.bin"] {
        assert_eq!(
            figures(&workspace.timing_of(&format!("{file} {}", workspace.target))),
            built,
            "{file}"
        );
    }
}

fn the_bits_alone_give_the_timing_of_the_build(case: &str) {
    assert_all_files_agree(&Workspace::of(case));
}

test_each!(the_bits_alone_give_the_timing_of_the_build {
    flip_flops: "flip-flops",
    carries: "tapped-chain",
    pads: "pad-kinds",
    registered_pads: "registered-pads",
    global_pads: "four-global-pads",
    ram: "ram-falling-read",
    spram: "spram",
    dsps: "dsp-chain",
    through_a_dsp: "through-dsp",
});

#[test]
fn the_bits_alone_give_the_clocks_of_a_pll_and_an_oscillator() {
    let body = pll(
        "2F_CORE",
        ", .PLLOUT_SELECT_PORTA(\"GENCLK_HALF\")",
        ".PLLOUTGLOBALA(p), .PLLOUTCOREB(q)",
    )
        + "wire o; SB_HFOSC #(.CLKHF_DIV(\"0b01\")) osc (.CLKHFPU(1'b1), .CLKHFEN(1'b1), .CLKHF(o));
           reg r; always @(posedge p) r <= a;"
        + &registers("q", "r", "y") + &registers("o", "b", "z");
    let workspace = design(UP5K, OFF_THE_PLL, "", &body);
    workspace.write("design.pcf", &(workspace.read("design.pcf") + "set_frequency clk 20\n"));
    assert_all_files_agree(&workspace);
}

test_each!(icetime_agrees_on_nextpnrs_bitstream {
    of_carry_chains: ("hx1k", "(p + q) ^ (r - q)"),
    of_a_multiplier: ("lp8k", "p[7:0] * q[7:0]"),
    of_a_ram: ("up5k", "m[p[7:0]]; if (a) m[q[7:0]] <= r + p"),
});

fn icetime_agrees_on_nextpnrs_bitstream((device, result): (&str, &str)) {
    let body = format!(
        "reg [15:0] p, q, r; (* no_rw_check *) reg [15:0] m [0:255]; assign y = ^r, z = r[0];
         always @(posedge clk) begin p <= {{p, a}}; q <= {{q, b}}; r <= {result}; end"
    );
    let workspace = design(&format!("--{device}"), "", "", &body);
    workspace.nextpnr(NEXTPNR, &format!("--asc {BITSTREAM} --write {ROUTED}")).succeeds();
    let said = workspace.run("icetime", ["-d", device, "-i", BITSTREAM]).succeeds();
    let theirs = number_before(&said, " MHz)");
    for file in [BITSTREAM, ROUTED] {
        let timing = workspace.timing_of(&format!("{file} --{device}"));
        let ours = timing["clocks"][0]["max_mhz"].as_f64().unwrap();
        assert!((ours / theirs - 1.0).abs() < 0.01, "{file}: {ours} MHz, and {theirs} by icetime");
        assert_eq!(timing["clocks"][0]["name"], "clk");
    }
}

#[test]
fn from_and_to_choose_the_paths_and_leave_the_verdict() {
    let body = "reg [15:0] count; reg [3:0] line; assign y = count[15], z = line[3];
        always @(posedge clk) begin count <= count + a; line <= {line, b}; end";
    let workspace = design("--hx1k --package tq144", "", "", body);
    workspace.place("").succeeds();
    let ends = |flags: &str| {
        let timing = workspace.timing_of(&format!("{PLACED} {flags}"));
        assert!(
            timing["is_routed"] == false && group(&timing, "clk", "clk")["hold_slack_ns"].is_null()
        );
        let name = |path: &Value, end: &str| path[end].as_str().unwrap().to_owned();
        elements(&timing["paths"])
            .iter()
            .map(|it| [name(it, "from"), name(it, "to")])
            .collect::<Vec<_>>()
    };
    assert_eq!(ends("--from line[0]"), [["line[0]", "line[1]"]]);
    assert_eq!(ends("--from b --to line"), [["b", "line[0]"]]);
    assert_eq!(ends("--from clk --to count* --paths 5").len(), 5);
    assert_eq!(ends("--paths 0").len(), 0);

    let said = workspace.frazil(&format!("timing {PLACED} --freq 400 --to line")).exits_with(1);
    assert_mentions(&said, &["MISSED", "design.v:", "not timed", "too slow for `clk`"]);
    let said = workspace.frazil(&format!("timing {PLACED} --to cuont[3]")).exits_with(2);
    assert_mentions(&said, &["the nearest is `count[3]`"]);
}

#[test]
fn a_file_that_cannot_be_timed_is_refused_with_the_reason() {
    let workspace = Workspace::of("counter");
    workspace.build(&format!("--write {ROUTED}")).succeeds();
    workspace.write("bent.json", &workspace.read(ROUTED).replacen("local_g", "lokal_g", 9));
    std::fs::write(workspace.path("short.bin"), &workspace.bytes("design.bin")[..900]).unwrap();
    workspace.write("t.sdc", "create_clock -period 1 clk");
    for (arguments, says) in [
        ("design.bin --sdc t.sdc", "no sign-off"),
        (INPUT, "not placed"),
        ("design.bin --up5k", "for the 1k die"),
        ("bent.json", "a switch that the die lacks"),
        ("short.bin", "short.bin"),
    ] {
        assert_mentions(&workspace.frazil(&format!("timing {arguments}")).exits_with(1), &[says]);
    }
    assert_mentions(&workspace.frazil("timing design.bin").succeeds(), &["LP1K", "--hx1k"]);
}
