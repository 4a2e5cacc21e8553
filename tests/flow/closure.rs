//! A narrow miss makes frazil try harder, and nothing else does.

use serde_json::Value;

use crate::support::assert_mentions;
use crate::support::netlist::elements;
use crate::support::workspace::{FRAZIL_ICE40, INPUT, Workspace};

/// What it said, and the part `routing` of its report.
fn build(workspace: &Workspace, flags: &str) -> (String, Value) {
    let flags = format!("{flags} --timing-allow-fail --report report.json");
    let said = workspace.build(&flags).succeeds();
    (said, workspace.json("report.json")["routing"].clone())
}

fn mhz(routing: &Value) -> f64 {
    routing["clocks"][0]["routed_mhz"].as_f64().unwrap()
}

#[test]
fn a_narrow_miss_is_closed_and_the_result_repeats() {
    let workspace = Workspace::of("late-carry");
    let target = 1.02 * mhz(&build(&workspace, "--effort fast").1);
    let flags = format!("--effort fast --freq {target}");
    let (_, open) = build(&workspace, &format!("{flags} --no-closure"));
    assert_eq!((&open["timing"]["is_met"], &open["attempts"]), (&false.into(), &Value::Null));

    let (said, closed) = build(&workspace, &flags);
    assert_eq!(closed["timing"]["is_met"], true);
    assert_mentions(
        &said,
        &["too slow; trying again with --effort normal", "the best was --effort"],
    );
    let (last, earlier) = elements(&closed["attempts"]).split_last().unwrap();
    assert!(earlier.iter().all(|it| it["period_ratio"].as_f64().unwrap() > 1.0));
    assert_eq!(last["is_kept"], true);

    let bitstream = workspace.bytes("design.bin");
    build(&workspace, &format!("{flags} --threads 1"));
    assert!(workspace.bytes("design.bin") == bitstream);
    let (effort, seed) = (last["effort"].as_str().unwrap(), &last["seed"]);
    build(&workspace, &format!("--freq {target} --effort {effort} --seed {seed} --no-closure"));
    assert!(workspace.bytes("design.bin") == bitstream);
}

#[test]
fn a_target_that_is_met_or_hopeless_gets_one_attempt() {
    let workspace = Workspace::of("late-carry");
    let (_, met) = build(&workspace, "");
    let (said, hopeless) = build(&workspace, &format!("--freq {}", 1.5 * mhz(&met)));
    assert_eq!((&met["attempts"], &hopeless["attempts"]), (&Value::Null, &Value::Null));
    assert!(!said.contains("trying again"), "{said}");
}

#[test]
fn the_attempts_end_and_a_miss_stays_a_failure() {
    const TRIED: &str = "--effort max has been tried";
    // Nothing is faster than two registers side by side.
    let verilog = "module top(input clk, a, output reg y); reg r;
                   always @(posedge clk) {y, r} <= {r, a}; endmodule";
    let workspace = Workspace::of_verilog(verilog, "--lp384", None);
    let flags = format!("--freq {}", 1.01 * mhz(&build(&workspace, "").1));
    let (_, routing) = build(&workspace, &flags);
    let attempts = elements(&routing["attempts"]);
    assert_eq!(attempts.len(), 6);
    assert_eq!(attempts.iter().filter(|it| it["is_kept"] == true).count(), 1);
    assert_mentions(&workspace.build(&flags).exits_with(1), &["MISSES", "6 attempts", TRIED]);
    let once = format!("--lp384 --json {INPUT} {flags} --no-closure");
    let said = workspace.run_alone(FRAZIL_ICE40, &format!("{once} --effort max")).exits_with(1);
    assert_mentions(&said, &[TRIED]);
    let said = workspace.run_alone(FRAZIL_ICE40, &once).exits_with(1);
    assert_mentions(&said, &["place with --effort max"]);
}

#[test]
fn logic_that_is_too_slow_is_sent_to_more_effort_first() {
    let verilog = "module top(input clk, output y); reg [47:0] count; assign y = count[47];
                   always @(posedge clk) count <= count + 1; endmodule";
    let workspace = Workspace::of_verilog(verilog, "--hx1k", None);
    let said = workspace.build("--freq 190 --no-closure").exits_with(1);
    assert_mentions(&said, &["no other seed", "--effort max which shortens logic"]);
    workspace.build("--freq 190 --effort max").succeeds();
    let said = workspace.build("--freq 900 --effort max").exits_with(1);
    assert_mentions(&said, &["no other seed", "--effort max has been tried"]);
}

#[test]
fn a_small_design_gets_the_cells_for_a_lookahead() {
    let verilog = "module top(input clk, output y); reg [31:0] count; assign y = count[31];
                   always @(posedge clk) count <= count + 1; endmodule";
    let workspace = Workspace::of_verilog(verilog, "--lp384", None);
    let flags = format!("--freq {}", 1.15 * mhz(&build(&workspace, "").1));
    assert_eq!(build(&workspace, &flags).1["timing"]["is_met"], true);
}
