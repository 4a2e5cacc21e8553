//! `--out-of-context`: the size and the speed of a block, without pins.

use serde_json::Value;

use crate::support::assert_mentions;
use crate::support::workspace::Workspace;

const ACCUMULATOR: &str = "module top(input clk, input en, input [63:0] d, output reg [31:0] sum,
        output [31:0] mixed, output [1:0] through);
    reg [31:0] a;
    always @(posedge clk) begin a <= d[31:0]; if (en) sum <= sum + a; end
    assign mixed = d[63:32] ^ a, through = {d[0], 1'b1};
endmodule";

fn figures(workspace: &Workspace, flags: &str) -> (Value, f64) {
    workspace.build(&format!("{flags} --no-replicate --report report.json")).succeeds();
    let report = workspace.json("report.json");
    let mhz = report["routing"]["clocks"][0]["routed_mhz"].as_f64().unwrap();
    (report["utilization"]["logic_cells"]["used"].clone(), mhz)
}

#[test]
fn a_block_has_the_size_and_the_speed_that_it_has_with_pins() {
    let workspace = Workspace::of_verilog(ACCUMULATOR, "", None);
    let refusal = workspace.build("--hx8k --package bg121").exits_with(1);
    assert_mentions(&refusal, &["132 pins", "--out-of-context"]);

    let (cells, mhz) = figures(&workspace, "--hx8k --package bg121 --out-of-context");
    assert!(!workspace.path("design.bin").exists());
    assert!(workspace.json("report.json")["utilization"]["pins"].is_null());
    let (with_pins, expected) = figures(&workspace, "--hx8k --package ct256");
    // A constant on a pin takes a cell.
    assert_eq!(cells.as_u64().unwrap() + 1, with_pins.as_u64().unwrap());
    assert!((mhz / expected - 1.0).abs() < 0.1, "{mhz} against {expected}");
}

#[test]
fn it_keeps_the_targets_of_a_pcf_and_writes_no_bitstream() {
    let pcf = "set_io clk 21\nset_io d[0] 44\nset_frequency clk 900";
    let workspace = Workspace::of_verilog(ACCUMULATOR, "--hx1k --package tq144", Some(pcf));
    let said = workspace.build("--out-of-context").exits_with(1);
    assert_mentions(&said, &["out of context", "MISSES its target of 900"]);
    assert!(!said.contains("bitstream anyway"), "{said}");
    for flag in ["-o", "--asc", "--write"] {
        workspace.build(&format!("--out-of-context {flag} file")).exits_with(2);
    }
}

#[test]
fn a_gated_clock_in_a_wide_bus_keeps_its_pad_and_its_target() {
    let verilog = "module top(input [149:0] in, output reg [147:0] out);
        wire gated = in[0] & in[1];
        always @(posedge gated) out <= out ^ in[149:2];
    endmodule";
    let workspace = Workspace::of_verilog(verilog, "--hx1k --package tq144", None);
    workspace.write("top.sdc", "create_clock -period 5 [get_ports {in[0]}]");
    let said = workspace.build("--out-of-context --sdc top.sdc").succeeds();
    assert_mentions(&said, &["meets its target of 200 MHz"]);
}

#[test]
fn ports_that_need_pads_keep_them() {
    for case in ["pad-kinds", "echoed-inout", "pll-icegate", "ram-falling-read"] {
        Workspace::of(case).build("--out-of-context --timing-allow-fail").succeeds();
    }
}
