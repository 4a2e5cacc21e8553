//! IceStorm's tools take frazil's bitstreams. `bitstreams.rs` has them decoded by icebox_vlog.

use crate::support::bits::Bits;
use crate::support::random_blocks::{PAD, RAM};
use crate::support::random_netlist::{Shape, random_netlist};
use crate::support::verilog::design;
use crate::support::workspace::{BITSTREAM, INPUT, Workspace};
use crate::support::{NEXTPNR, OWN_ROUTER, YOSYS, assert_mentions, number_before, test_each};

fn the_bin_is_icepacks((router, device, rams): (&str, &str, usize)) {
    let blocks = [vec![RAM; rams], vec![PAD]].concat();
    let netlist = random_netlist(5, &Shape { pieces: 30, flip_flops: 20, long_chain: 9, blocks });
    let workspace = Workspace::holding(&netlist, device);
    workspace.place("--effort fast").succeeds();
    workspace.route_by(router, "--bin ours.bin").succeeds();
    // Each RAM has its first row and its last one filled.
    assert_eq!(Bits::of(&workspace.read(BITSTREAM)).count(".ram_data", "row"), 2 * rams);
    workspace.run("icepack", [BITSTREAM, "theirs.bin"]).succeeds();
    workspace.run("cmp", ["ours.bin", "theirs.bin"]).succeeds();
}

// With all of its RAMs in use, a die has contents in every bank.
test_each!(the_bin_is_icepacks {
    lp384: (OWN_ROUTER, "--lp384", 0),
    hx1k: (OWN_ROUTER, "--hx1k", 16),
    hx8k: (OWN_ROUTER, "--hx8k", 32),
    up5k: (OWN_ROUTER, "--up5k", 30),
    u4k: (OWN_ROUTER, "--u4k", 20),
    routed_by_nextpnr: (NEXTPNR, "--hx1k", 1),
});

/// icetime loses paths through DSPs and global buffers, so these designs have none.
fn icetime_agrees_on_the_frequency((device, result): (&str, &str)) {
    let body = format!(
        "reg [23:0] p, q, r; assign y = ^r, z = r[0];
         always @(posedge clk) begin p <= {{p, a}}; q <= {{q, b}}; r <= {result}; end"
    );
    let workspace = design(&format!("--{device}"), "", "", &body);
    workspace.place("").succeeds();
    let ours = number_before(&workspace.route("").succeeds(), " MHz routed");
    let said = workspace.run("icetime", ["-d", device, "-i", BITSTREAM]).succeeds();
    let theirs = number_before(&said, " MHz)");
    assert!((ours / theirs - 1.0).abs() < 0.01, "{ours} MHz, and {theirs} by icetime");
}

test_each!(icetime_agrees_on_the_frequency {
    of_carry_chains: ("hx1k", "(p + q) ^ (r - q)"),
    of_a_multiplier_in_luts: ("up5k", "p[7:0] * q[7:0]"),
});

#[test]
fn icebram_exchanges_the_contents_of_a_rom() {
    let mut workspace = Workspace::empty();
    workspace.target = "--hx1k".to_owned();
    workspace.write(
        "design.v",
        "module top(input clk, input [7:0] address, output reg [15:0] word);
           reg [15:0] rom [0:255]; initial $readmemh(\"rom.hex\", rom);
           always @(posedge clk) word <= rom[address];
         endmodule",
    );
    let synthesize_with = |seed: &str| {
        let words = workspace.run("icebram", ["-g", "-s", seed, "16", "256"]).succeeds();
        workspace.write("rom.hex", &words);
        let script = format!("synth_ice40 -top top -json {INPUT}");
        workspace.run(YOSYS, ["-q", "-p", &script, "design.v"]).succeeds();
        words
    };
    workspace.write("old.hex", &synthesize_with("1"));
    workspace.place("").succeeds();
    workspace.route("").succeeds();

    synthesize_with("2");
    assert_mentions(&workspace.simulate().exits_with(1), &["differs"]);
    workspace.write("old.asc", &workspace.read(BITSTREAM));
    let exchange = format!("icebram old.hex rom.hex < old.asc > {BITSTREAM}");
    workspace.run("sh", ["-c", &exchange]).succeeds();
    assert_mentions(&workspace.simulate().succeeds(), &["agrees"]);
}
