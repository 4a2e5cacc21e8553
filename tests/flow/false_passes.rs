//! No timer calls a placement faster than it is.

use serde_json::json;

use crate::support::netlist::{bit, cells, cells_mut, kind, parameter, site};
use crate::support::verilog::{PINS, UP5K, design};
use crate::support::workspace::{BITSTREAM, PLACED, Workspace};
use crate::support::{NEXTPNR, OWN_ROUTER, assert_mentions, number_before, router_flag, test_each};

fn estimate(workspace: &Workspace) -> f64 {
    workspace.report("")["clocks"][0]["estimated_mhz"].as_f64().unwrap()
}

test_each!(a_path_from_a_flip_flop_with_a_constant_input_is_timed {
    own: OWN_ROUTER,
    nextpnr: NEXTPNR
});

fn a_path_from_a_flip_flop_with_a_constant_input_is_timed(router: &str) {
    let workspace = Workspace::of("sticky-flag");
    // A lookahead would take the whole chain out of the flag's way.
    let report = workspace.report("--no-lookahead");
    let estimate = report["clocks"][0]["estimated_mhz"].as_f64().unwrap();
    let command = format!("route {PLACED} --asc {BITSTREAM} {}", router_flag(router));
    let route = || workspace.frazil(&command).exits_with(1);
    let routed = number_before(&route(), " MHz routed");
    assert!((routed / estimate - 1.0).abs() < 0.1, "{routed} MHz, for about {estimate}");
    workspace.route_by(router, "").succeeds();
    assert_mentions(&workspace.simulate().succeeds(), &["agrees"]);

    // As the first release wrote it.
    workspace.edit_json(PLACED, |placed| {
        let is_sticky = |cell: &&mut _| parameter(cell, "LUT_INIT") == 0xffff;
        cells_mut(placed).filter(is_sticky).for_each(|cell| cell["connections"]["I3"] = json!([]));
    });
    assert!(number_before(&route(), " MHz routed") < 1.1 * estimate);
}

fn icetime_follows_the_carry_out((width, result): (usize, &str)) {
    let body = format!(
        "reg [{width}-1:0] p, q; reg r; wire [{width}:0] sum = p + q; assign y = r;
         always @(posedge clk) begin p <= {{p, a}}; q <= {{q, b}}; r <= {result}; end"
    );
    let workspace = design("--hx1k --package tq144", "", "", &body);
    let estimate = estimate(&workspace);
    let placed = workspace.json(PLACED);
    let is_top = |cell| kind(cell) == "ICESTORM_LC" && site(cell).ends_with("lc7");
    assert!(cells(&placed).any(|(_, cell)| is_top(cell) && bit(cell, "COUT").is_u64()));
    for router in [OWN_ROUTER, NEXTPNR] {
        workspace.route_by(router, "").succeeds();
        let said = workspace.run("icetime", ["-d", "hx1k", "-i", BITSTREAM]).succeeds();
        let timed = number_before(&said, " MHz)");
        assert!(
            (timed / estimate - 1.0).abs() < 0.12,
            "{router}: {timed} MHz, for about {estimate}"
        );
    }
}

test_each!(icetime_follows_the_carry_out {
    of_a_sum: (32, "sum[32]"),
    of_a_comparison: (16, "p < q")
});

#[test]
fn a_multiplier_whose_clock_is_tied_off_is_logic() {
    let workspace = Workspace::of("through-dsp");
    let report = workspace.report("");
    assert_eq!(report["clocks"].as_array().unwrap().len(), 1);
    let mhz = report["clocks"][0]["estimated_mhz"].as_f64().unwrap();
    assert!((28.0..40.0).contains(&mhz), "{mhz}");
}

/// IceStorm gives the multiplier 9.0 ns, a register behind it 6.5, and the adder 4.4.
fn a_dsp_with_a_clock_is_timed_by_its_mode((mode, min_ns, max_ns): (&str, f64, f64)) {
    let body = format!(
        "reg [15:0] p; reg r; wire [31:0] o; assign y = r;
         always @(posedge clk) begin p <= {{p, a}}; r <= o[15]; end
         SB_MAC16 #({mode}) mac (.CLK(clk), .CE(1'b1), .A(p), .B(p), .O(o));"
    );
    let ns = 1000.0 / estimate(&design(UP5K, PINS, "", &body));
    assert!((min_ns..max_ns).contains(&ns), "{ns}");
}

test_each!(a_dsp_with_a_clock_is_timed_by_its_mode {
    without_registers: (".BOTOUTPUT_SELECT(3)", 14.0, 19.0),
    with_input_registers: (".BOTOUTPUT_SELECT(3), .A_REG(1), .B_REG(1)", 11.5, 14.0),
    with_a_product_register: (".BOTOUTPUT_SELECT(3), .PIPELINE_16x16_MULT_REG2(1)", 9.0, 12.0),
    as_a_registered_adder: (".BOTOUTPUT_SELECT(1), .A_REG(1), .B_REG(1)", 3.0, 7.5),
});

#[test]
fn a_path_between_two_registers_of_one_dsp_is_timed() {
    let body = "wire [31:0] o; assign y = o[15];
        SB_MAC16 #(.A_REG(1), .B_REG(1), .BOTADDSUB_LOWERINPUT(2), .BOTOUTPUT_SELECT(1))
            mac (.CLK(clk), .CE(1'b1), .A({16{a}}), .B({16{b}}), .O(o));";
    let workspace = design(UP5K, PINS, "", body);
    let ns = 1000.0 / estimate(&workspace);
    assert!((6.9..7.1).contains(&ns), "{ns}");
    workspace.place("--html page.html").succeeds();
}
