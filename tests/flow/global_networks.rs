//! Designs that want more of the global networks than these can give.

use serde_json::{Value, json};

use crate::support::bits::Bits;
use crate::support::netlist::{bit, cells, elements, kind, pad, site, top};
use crate::support::verilog::{design, registers};
use crate::support::workspace::{BITSTREAM, PLACED, Workspace};
use crate::support::{assert_mentions, test_each};

fn drives(netlist: &Value, port: &str, net: &Value) -> bool {
    cells(netlist).any(|(_, cell)| bit(cell, port) == net)
}

test_each!(clocks_on_ordinary_wires_keep_their_hold_times { hx1k: "--hx1k", up5k: "--up5k" });

/// A shift register has the shortest paths that there are, so it bears the least skew.
fn clocks_on_ordinary_wires_keep_their_hold_times(device: &str) {
    let verilog = "module top(input [11:0] clk, input d, output [11:0] q);
        genvar k;
        for (k = 0; k < 12; k = k + 1) begin : lane
            reg [39:0] line = 0; assign q[k] = line[39];
            always @(posedge clk[k]) line <= {line, d};
        end
    endmodule";
    let workspace = Workspace::of_verilog(verilog, device, None);
    workspace.build(&format!("--asc {BITSTREAM} --write {PLACED} --report report.json")).succeeds();
    let routed = workspace.json(PLACED);
    let clocks = cells(&routed).map(|(_, cell)| bit(cell, "CLK")).filter(|net| net.is_u64());
    let off_the_networks = clocks.filter(|net| !drives(&routed, "GLOBAL_BUFFER_OUTPUT", net));
    assert!(off_the_networks.count() >= 4 * 40);

    let report = workspace.json("report.json");
    let clocks = elements(&report["routing"]["clocks"]);
    assert_eq!(clocks.len(), 12);
    let timing = &report["routing"]["timing"];
    assert_eq!(timing["hold_violations"], json!([]));
    let mut of_clocks =
        elements(&timing["paths"]).iter().filter(|path| !path["slack_ns"].is_null());
    assert!(of_clocks.any(|path| path["skew_ns"] != 0.0), "{report}");
    assert_mentions(&workspace.simulate().succeeds(), &["agrees"]);
}

#[test]
fn a_global_reaches_a_pads_data_through_a_lut() {
    let buffer = "wire g; assign y = g;
        SB_GB buffer (.USER_SIGNAL_TO_GLOBAL_BUFFER(clk), .GLOBAL_BUFFER_OUTPUT(g));";
    let workspace = design("--hx1k", "", "", &(buffer.to_owned() + &registers("g", "a ^ b", "z")));
    workspace.build(&format!("--asc {BITSTREAM} --write {PLACED}")).succeeds();
    let routed = workspace.json(PLACED);
    let global = bit(&top(&routed)["cells"]["buffer"], "GLOBAL_BUFFER_OUTPUT");
    let data = bit(pad(&routed, "y", 0), "D_OUT_0");
    let (_, lut) = cells(&routed).find(|(_, cell)| bit(cell, "O") == data).unwrap();
    assert_eq!(kind(lut), "ICESTORM_LC");
    assert!(["I0", "I1", "I2", "I3"].iter().any(|input| bit(lut, input) == global));
    assert_mentions(&workspace.simulate().succeeds(), &["agrees"]);
}

test_each!(a_free_differential_global_pad_gets_a_pair_of_pins {
    hx1k: "--hx1k --package tq144",
    hx8k: "--hx8k --package ct256",
});

fn a_free_differential_global_pad_gets_a_pair_of_pins(target: &str) {
    let instance = "wire g; assign z = b;
        SB_GB_IO #(.PIN_TYPE(1), .IO_STANDARD(\"SB_LVDS_INPUT\"))
            io (.PACKAGE_PIN(clk), .GLOBAL_BUFFER_OUTPUT(g));";
    let workspace = design(target, "", "", &(instance.to_owned() + &registers("g", "a", "y")));
    workspace.place("").succeeds();
    let placed = workspace.json(PLACED);
    let tile = site(pad(&placed, "clk", 0)).strip_suffix("io0").unwrap();
    assert!(tile.starts_with("X0/"), "only the left bank has comparators");
    assert!(cells(&placed).all(|(_, cell)| site(cell) != format!("{tile}io1")));
    workspace.route("").succeeds();
    let bits = Bits::of(&workspace.read(BITSTREAM));
    assert_eq!([bits.count(".io_tile", "LVDS"), bits.count(".extra_bit", "")], [1, 1]);
}
