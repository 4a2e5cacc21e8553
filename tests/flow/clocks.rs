//! Clocks from one source get their targets from it, and the paths between them are timed.

use serde_json::{Value, json};

use crate::support::netlist::elements;
use crate::support::timing::{assert_near, clock, group};
use crate::support::verilog::{OFF_THE_PLL, PINS, UP5K, design, pll, registers};
use crate::support::workspace::Workspace;
use crate::support::{assert_mentions, test_each};

const AT_100_MHZ: &str = "create_clock -period 10 [get_ports clk]\n";

/// A product from registers on `launch` to registers on `capture`, which takes about 20 ns.
fn product(launch: &str, capture: &str) -> String {
    format!(
        "reg [7:0] f, g; reg [15:0] h; assign y = ^h;
         always @(posedge {launch}) begin f <= {{f, a}}; g <= {{g, b}}; end
         always @(posedge {capture}) h <= f * g;"
    )
}

fn with_clock(making: &str) -> Workspace {
    design(UP5K, PINS, "", &format!("{making}\n{}", registers("made", "a", "y")))
}

const COUNT: &str = "reg [3:0] n = 0; wire made = n[3]; always @(posedge clk)";

test_each!(a_ratio_is_derived_only_where_it_is_certain {
    toggle: ("reg made = 0; always @(negedge clk) made <= !made;", Some(50.0)),
    up_counter: (&format!("{COUNT} n <= n + 1;"), Some(6.25)),
    down_counter: (&format!("{COUNT} n <= n - 1;"), Some(6.25)),
    counter_with_a_reset: (&format!("{COUNT} n <= b ? 0 : n + 1;"), Some(6.25)),
    gate: ("wire made = clk & b;", Some(100.0)),
    gated_toggle: (
        "reg t = 0; always @(posedge clk) t <= !t; wire made = t | b; reg u; always @(posedge t) u <= a; assign z = u;",
        Some(50.0)
    ),
    decade_counter: (&format!("{COUNT} n <= n == 9 ? 0 : n + 1;"), None),
    counter_that_stops: (&format!("{COUNT} if (b) n <= n + 1;"), None),
    counter_by_three: (&format!("{COUNT} n <= n + 3;"), None),
    exclusive_or: ("wire made = clk ^ b;", None),
});

fn a_ratio_is_derived_only_where_it_is_certain((making, mhz): (&str, Option<f64>)) {
    let (said, timing) = with_clock(making).timed(AT_100_MHZ, 0);
    let made = clock(&timing, "made");
    assert_eq!(made["target_mhz"], mhz.unwrap_or(12.0));
    assert_eq!(said.contains("no target is given for `made`"), mhz.is_none(), "{said}");
}

#[test]
fn the_users_target_and_name_come_first() {
    let workspace = with_clock(&format!("{COUNT} n <= n + 1;"));
    let (_, timing) =
        workspace.timed(&format!("{AT_100_MHZ}create_clock -name own -period 50 made"), 0);
    assert_eq!(clock(&timing, "own")["target_origin"], "given in t.sdc:2");
    let generated = "create_generated_clock -name fifth -source clk -divide_by 5 [get_pins n[3]/Q]";
    let (said, timing) = workspace.timed(&format!("{AT_100_MHZ}{generated}"), 0);
    assert_eq!(clock(&timing, "fifth")["target_mhz"], 20.0);
    assert_mentions(&said, &["clock fifth"]);
}

#[test]
fn a_miss_of_a_derived_target_says_where_the_target_came_from() {
    let body = format!("wire gated = clk & b; {}", product("gated", "gated"));
    let (said, _) = design(UP5K, PINS, "", &body).timed(AT_100_MHZ, 1);
    assert_mentions(
        &said,
        &["too slow for `gated`", "100 MHz of `clk` through a gate", "levels of logic"],
    );
}

#[test]
fn a_miss_between_clocks_is_an_error_only_if_the_user_relates_them() {
    let body =
        format!("reg half = 0; always @(posedge clk) half <= !half; {}", product("half", "clk"));
    let workspace = design(UP5K, PINS, "", &body);
    let (said, timing) = workspace.timed(AT_100_MHZ, 0);
    assert_eq!(group(&timing, "half", "clk")["basis"], "inferred");
    assert_eq!(group(&timing, "half", "clk")["requirement_ns"], 10.0);

    // The warning's own two remedies.
    let remedy = |start| said.split('`').find(|quoted| quoted.starts_with(start)).unwrap();
    let (said_then, _) =
        workspace.timed(&format!("{AT_100_MHZ}{}", remedy("set_multicycle_path")), 1);
    assert_mentions(&said_then, &["too slow from `half` to `clk`"]);
    let (said_then, _) = workspace.timed(&format!("{AT_100_MHZ}{}", remedy("set_false_path")), 0);
    assert!(!said_then.contains("warning"), "{said_then}");
}

test_each!(the_outputs_of_a_pll_are_timed_to_their_nearest_edges {
    half: (".PLLOUT_SELECT_PORTA(\"GENCLK_HALF\"), .FEEDBACK_PATH(\"SIMPLE\")", 10.0, 1),
    quadrature: (
        ".PLLOUT_SELECT_PORTA(\"SHIFTREG_0deg\"), .PLLOUT_SELECT_PORTB(\"SHIFTREG_90deg\")",
        10.0,
        1
    ),
    from_the_later_phase: (
        ".PLLOUT_SELECT_PORTA(\"SHIFTREG_90deg\"), .PLLOUT_SELECT_PORTB(\"SHIFTREG_0deg\")",
        30.0,
        0
    ),
});

fn the_outputs_of_a_pll_are_timed_to_their_nearest_edges((outputs, ns, code): (&str, f64, i32)) {
    let source = pll("2F_CORE", &format!(", {outputs}"), ".PLLOUTGLOBALA(p), .PLLOUTGLOBALB(q)");
    let workspace = design(UP5K, OFF_THE_PLL, "", &(source + &product("p", "q")));
    let (_, timing) =
        workspace.timed("create_clock -period 20 clk\nset_max_delay 50 -from a", code);
    assert_mentions(&timing["untimed"].to_string(), &["the PLL behind `p`"]);
    assert_near(&group(&timing, "p", "q")["requirement_ns"], ns, 0.001);
}

#[test]
fn a_faster_target_on_the_outputs_of_a_pll_holds_between_them_too() {
    let source = pll("2F_CORE", "", ".PLLOUTGLOBALA(p), .PLLOUTGLOBALB(q)");
    let workspace = design(UP5K, OFF_THE_PLL, "", &(source + &product("p", "q")));
    let (_, timing) =
        workspace.timed("create_clock -period 100 clk\ncreate_clock -period 8 {p q}", 1);
    assert_near(&group(&timing, "p", "q")["requirement_ns"], 8.0, 0.001);
}

#[test]
fn clocks_from_different_sources_are_unrelated_unless_the_sdc_says_otherwise() {
    let workspace = design(UP5K, "", ", input other", &product("clk", "other"));
    let clocks = format!("{AT_100_MHZ}create_clock -period 15 other\n");
    let (_, timing) = workspace.timed(&clocks, 0);
    assert_eq!(group(&timing, "clk", "other")["requirement_ns"], json!(null));
    assert_mentions(
        &timing["untimed"].to_string(),
        &["from `clk` to `other`", "different sources"],
    );
    let (_, timing) = workspace.timed(&format!("{clocks}set_clock_groups -group {{clk other}}"), 1);
    assert_near(&group(&timing, "clk", "other")["requirement_ns"], 5.0, 0.001);
    let (_, timing) =
        workspace.timed(&format!("{clocks}set_max_delay -datapath_only 30 -to other"), 0);
    assert_eq!(group(&timing, "clk", "other")["basis"], "limit");
}

#[test]
fn a_gated_clock_is_late_by_its_gate() {
    let body = "reg on; reg [7:0] s, t; wire gated = clk & on; assign y = ^t;
        always @(negedge clk) on <= b;
        always @(posedge clk) s <= {s, a};
        always @(posedge gated) t <= s;";
    let workspace = design("--hx1k --package tq144", "", "", body);
    let (_, timing) = workspace.timed("create_clock -period 20 clk", 0);
    assert!(group(&timing, "clk", "gated")["hold_slack_ns"].as_f64() >= Some(0.0));
    let is_crossing = |path: &&Value| path["to"].as_str().unwrap().starts_with("t[");
    let crossing = elements(&timing["paths"]).iter().find(is_crossing).unwrap();
    assert!(crossing["skew_ns"].as_f64() < Some(-0.5), "{crossing}");
}

#[test]
fn a_clock_without_a_constraint_has_nextpnrs_name() {
    let body = "wire zebra = clk & b; wire aardvark_clock = zebra; wire y2;";
    let workspace = design(UP5K, PINS, "", &(body.to_owned() + &registers("zebra", "a", "y")));
    let theirs = workspace.nextpnr(crate::support::NEXTPNR, "").succeeds();
    assert_mentions(&theirs, &["clock 'aardvark_clock"]);
    clock(&workspace.timed("", 0).1, "aardvark_clock");
}
