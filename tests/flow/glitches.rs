//! Logic whose glitches something can see keeps its LUTs, even on the critical path.

use serde_json::Value;

use crate::support::netlist::{bit, cells};
use crate::support::test_each;
use crate::support::verilog::{UP5K, design};
use crate::support::workspace::{PLACED, Workspace};

/// A late carry passes through two LUTs to `seen`, where one would do, and on to a register.
fn watched_by(watcher: &str) -> Workspace {
    let body = format!(
        "reg [23:0] p, q; reg [5:0] m; reg r; wire first, seen, last; assign y = r;
         always @(posedge clk) begin p <= {{p, a}}; q <= {{q, p[23]}}; m <= {{m, q[23]}}; r <= last; end
         wire late; (* keep *) SB_LUT4 #(.LUT_INIT(2)) source (.I0(p < q), .O(late));
         `define XOR SB_LUT4 #(.LUT_INIT(16'h6996))
         `XOR inner (.I0(late), .I1(m[0]), .I2(m[1]), .I3(m[2]), .O(first));
         `XOR outer (.I0(first), .I1(m[3]), .I2(m[4]), .I3(m[5]), .O(seen));
         SB_LUT4 #(.LUT_INIT(8)) gate (.I0(seen), .I1(q[0]), .O(last));
         {watcher}"
    );
    let workspace = design(UP5K, "", "", &body);
    workspace.place("--no-cascade").succeeds();
    workspace
}

fn keeps_its_luts(placed: &Value) -> bool {
    let cell = |name: &str| cells(placed).find(|(known, _)| *known == name).map(|(_, cell)| cell);
    let feeds = |driver, sink| {
        cell(driver).zip(cell(sink)).is_some_and(|(driver, sink)| {
            ["I0", "I1", "I2", "I3"].iter().any(|pin| bit(sink, pin) == bit(driver, "O"))
        })
    };
    feeds("source", "inner") && feeds("inner", "outer")
}

#[test]
fn logic_between_registers_of_one_clock_is_regrouped() {
    let workspace = watched_by("SB_DFFE same (.C(clk), .E(seen), .D(a), .Q(z));");
    assert!(!keeps_its_luts(&workspace.json(PLACED)));
}

fn is_left_as_it_is(watcher: &str) {
    assert!(keeps_its_luts(&watched_by(watcher).json(PLACED)));
}

test_each!(is_left_as_it_is {
    before_a_clock: "SB_DFF ff (.C(seen), .D(a), .Q(z));",
    before_an_asynchronous_reset: "SB_DFFR ff (.C(clk), .R(seen), .D(a), .Q(z));",
    before_a_dsps_reset: "wire [31:0] o; assign z = o[0];
        SB_MAC16 #(.BOTOUTPUT_SELECT(1)) mac (.CLK(clk), .ORSTBOT(seen), .O(o));",
    before_a_pll: "SB_PLL40_CORE pll (.REFERENCECLK(b), .RESETB(seen), .PLLOUTCORE(z));",
    before_a_warm_boot: "SB_WARMBOOT boot (.BOOT(seen));",
    before_an_output: "assign z = seen;",
    before_an_output_enable: "assign z = seen ? a : 1'bz;",
    before_another_clocks_register: "SB_DFF ff (.C(b), .D(seen), .Q(z));",
    before_a_ram_going_to_sleep: "wire [15:0] d; assign z = d[0];
        SB_SPRAM256KA ram (.CLOCK(clk), .SLEEP(seen), .DATAOUT(d));",
});
