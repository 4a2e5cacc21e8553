//! Thompson's model: `frazil layout`, `frazil bisect`, and the cuts of the die.

use itertools::Itertools;
use serde_json::json;

use crate::support::assert_mentions;
use crate::support::netlist::elements;
use crate::support::workspace::{PLACED, Workspace};

#[test]
fn a_written_layout_is_checked_from_its_file() {
    let workspace = Workspace::empty();
    for (network, code) in [
        ("collinear 9", 0),
        ("complete 10", 0),
        ("butterfly 8 --no-knock-knees", 0),
        ("butterfly 8", 1),
    ] {
        workspace.frazil(&format!("layout {network} -o l.json --report made.json")).succeeds();
        let said = workspace.frazil("layout check l.json --report read.json").exits_with(code);
        assert_eq!(workspace.json("made.json"), workspace.json("read.json"));
        assert_eq!(said.contains("keeps every rule"), code == 0, "{said}");
    }
}

#[test]
fn a_layout_of_the_users_is_measured_or_refused() {
    let workspace = Workspace::empty();
    let node = |id, x| json!({"id": id, "x": x, "y": 0, "width": 1, "height": 1});
    let wire = json!({"from": "a", "to": "b", "points": [[1, 1], [1, 3], [4, 3], [4, 1]]});
    workspace
        .write_json("l.json", &json!({"nodes": [node("a", 0), node("b", 4)], "wires": [wire]}));
    workspace.frazil("layout check l.json --report report.json").succeeds();
    let report = workspace.json("report.json");
    assert_eq!([&report["area"], &report["tracks"], &report["longest_wire"]], [24, 1, 7]);

    workspace.edit_json("l.json", |layout| layout["nodes"][0]["x"] = json!(0.5));
    assert_mentions(&workspace.frazil("layout check l.json").exits_with(1), &["whole numbers"]);
}

#[test]
fn a_cut_that_was_found_is_kept_apart_from_the_bound() {
    let workspace = Workspace::empty();
    workspace.frazil("generate random 60 0.2 -o graph.txt").succeeds();
    let said = workspace.frazil("bisect graph.txt -o halves.csv --report report.json").succeeds();
    let report = workspace.json("report.json");
    let halves = workspace.read("halves.csv");
    let [cut, bound] = ["cut", "lower_bound"].map(|key| report[key].as_f64().unwrap());
    assert!(0.0 < bound && bound < cut && report["least_tracks"] == bound as u64, "{report}");
    assert_mentions(&said, &[&format!("from {bound} to {cut}")]);
    assert_eq!(halves.lines().filter(|line| line.ends_with(",1")).count(), 30);
}

#[test]
fn the_cuts_of_the_die_add_up_to_the_wirelength_and_warn() {
    let workspace = Workspace::of("full");
    let report = workspace.report("");
    let cuts = ["columns", "rows"].iter().flat_map(|axis| elements(&report["cuts"][axis]));
    let nets = cuts.map(|cut| cut["nets"].as_u64().unwrap()).collect_vec();
    assert_eq!(report["wirelength"], nets.iter().sum::<u64>());
    let said = workspace.frazil(&format!("check {PLACED} --cuts")).succeeds();
    assert!(said.contains("X1|X2") && !said.contains("at risk"), "{said}");

    let scattered = Workspace::of_verilog(TANGLE, "--hx1k", None);
    scattered.place("--placer random --no-refine").succeeds();
    let said = scattered.frazil(&format!("check {PLACED}")).succeeds();
    assert_mentions(&said, &["warning: routing", "must cross between"]);
}

const TANGLE: &str = "module top (input clk, a, output y);
  reg [999:0] r;
  always @(posedge clk) r <= {r, a} ^ {r, r[999:993]} & {r[499:0], r[999:500]};
  assign y = r[999];
endmodule";
