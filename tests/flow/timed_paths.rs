//! Paths from and to pins, and the exceptions of an SDC.

use crate::support::netlist::{elements, top_mut};
use crate::support::timing::{assert_near, clock, find_group, group};
use crate::support::verilog::design;
use crate::support::workspace::{PLACED, Workspace};
use crate::support::{assert_mentions, test_each};

const HX8K: &str = "--hx8k --package ct256";

/// `product` takes about 8 ns, and all else under 4.
fn multiplier() -> Workspace {
    let body = "reg [3:0] turn = 1; reg [7:0] f, g; reg [15:0] product, s; assign y = s[15];
        wire [15:0] both = f * g;
        always @(posedge clk) begin
            turn <= {turn, turn[3]}; s <= {s, s[15]} ^ product;
            if (turn[0]) begin f <= {f, a}; g <= {g, b}; product <= both; end
        end";
    design(HX8K, "", "", body)
}

#[test]
fn exceptions_decide_the_verdict() {
    let workspace = multiplier();
    let cycles = |setup, hold| {
        format!(
            "set_multicycle_path {setup} -to product*\nset_multicycle_path -hold {hold} -to product*"
        )
    };
    for (rules, code, says) in [
        (String::new(), 1, "too slow for `clk`"),
        ("set_false_path -to [get_nets product*]".into(), 0, ""),
        ("set_false_path -through [get_nets both*]".into(), 0, ""),
        ("set_false_path -from [get_cells f] -to product".into(), 1, "path from `g["),
        (cycles(4, 3), 0, ""),
        (cycles(9, 0), 1, "also needs `-hold`"),
        (cycles(4, 3) + "\nset_max_delay 2 -from {f g}", 1, "limit MISSED"),
        ("set_max_delay 2 -to product\nset_false_path -to product".into(), 0, ""),
        (cycles(4, 3) + "\nset_clock_uncertainty -setup 3 clk", 1, "3.00 ns of uncertainty"),
    ] {
        let (said, _) = workspace.timed(&format!("create_clock -period 4.5 clk\n{rules}"), code);
        assert_mentions(&said, &[says]);
    }
}

#[test]
fn a_placed_file_records_its_constraints() {
    let workspace = multiplier();
    let sdc = "create_clock -name {ma\"in} -period 4.5 clk\nset_false_path -through both*\n\
               set_output_delay -clock ma*in -9 y";
    workspace.write("t.sdc", sdc);
    workspace.place("--sdc t.sdc").succeeds();
    let route = format!("route {PLACED} --bin out.bin");
    assert_mentions(&workspace.frazil(&route).succeeds(), &["clock ma\"in", "outputs on ma\"in"]);
    let again = format!("build {PLACED} -o out.bin");
    assert_mentions(&workspace.frazil(&again).succeeds(), &["outputs on ma\"in"]);

    // An SDC takes the place of the recorded rules, and the clock stays.
    workspace.write("empty.sdc", "");
    let timing = workspace.timing_of(&format!("{PLACED} --sdc empty.sdc"));
    assert!(
        timing["is_met"] == false && clock(&timing, "ma\"in")["target_mhz"].as_f64() > Some(222.0)
    );

    for (damage, says) in [("1 {", "is damaged"), ("2 {}", "version 2")] {
        workspace
            .edit_json(PLACED, |it| top_mut(it)["attributes"]["frazil_timing"] = damage.into());
        assert_mentions(&workspace.frazil(&route).exits_with(1), &[says]);
    }
}

#[test]
fn a_budget_at_the_pins_steers_the_placer_and_decides_the_verdict() {
    let pins = "clk J3, a B1, b T16, y B2, z T15";
    let body = "reg [7:0] s; reg [15:0] t; assign y = s[7], z = ^t ^ b;
        always @(posedge clk) begin s <= {s, a ^ t[3]}; t <= t + {s, s} + b; end";
    let workspace = design(HX8K, pins, "", body);
    let slow = "create_clock -period 50 clk\n";
    let (_, free) = workspace.timed(slow, 0);
    assert_mentions(
        &free["untimed"].to_string(),
        &["no `set_input_delay`", "no `set_output_delay`"],
    );

    let (_, timing) = workspace.timed(&format!("{slow}set_output_delay -clock clk 40 y"), 0);
    let out = group(&timing, "clk", "pins clk");
    assert!(out["slack_ns"].as_f64() < Some(1.0), "{out}");
    let (said, _) =
        workspace.timed(&format!("{slow}set_output_delay -clock clk 45 [all_outputs]"), 1);
    assert_mentions(&said, &["from `clk` to the outputs on `clk`", "no other seed will do"]);

    // The clock takes 3 ns to the registers, so an early input needs a detour.
    let input_time = |min: i32| {
        let rules =
            format!("set_input_delay -clock clk -max 9 a\nset_input_delay -clock clk -min {min} a");
        let (_, timing) = workspace.timed(&format!("{slow}{rules}"), 0);
        group(&timing, "pins clk", "clk")["worst_ns"].as_f64().unwrap()
    };
    assert!(input_time(-1) > input_time(5) + 1.0);

    let early =
        "create_clock -name board -period 50\nset_input_delay -clock board -min -40 [all_inputs]";
    let (said, _) = workspace.timed(&format!("{slow}{early}"), 1);
    assert_mentions(&said, &["hold violation", "the inputs on `board`", "from port", "`-min`"]);
}

#[test]
fn the_registers_in_pads_are_timed_on_both_edges() {
    let body = "wire c, p, q; reg r, s;
        SB_GB_IO #(.PIN_TYPE(6'b000001)) g (.PACKAGE_PIN(clk), .GLOBAL_BUFFER_OUTPUT(c));
        SB_IO #(.PIN_TYPE(6'b000000)) i (.PACKAGE_PIN(a), .INPUT_CLK(c), .D_IN_0(p), .D_IN_1(q));
        SB_IO #(.PIN_TYPE(6'b010001)) o (.PACKAGE_PIN(y), .OUTPUT_CLK(c), .D_OUT_0(r), .D_OUT_1(s));
        always @(posedge c) begin r <= p; s <= q; end";
    let workspace = design(HX8K, "clk J3, a B1, b T16, y C2, z T15", "", body);
    let sdc = "create_clock -period 20 clk\nset_input_delay -clock clk 3 a\nset_output_delay -clock clk 0 y";
    let (_, timing) = workspace.timed(sdc, 0);
    for (from, to) in [("pins clk", "clk"), ("clk", "clk"), ("clk", "pins clk")] {
        assert_eq!(group(&timing, from, to)["requirement_ns"], 10.0, "{from} to {to}");
    }
    // IceStorm's figures: 2.92 ns from the clock's pin, 0.14 in the register and 2.35 in the buffer.
    assert_near(&group(&timing, "clk", "pins clk")["worst_ns"], 5.41, 0.005);
}

#[test]
fn the_release_of_an_asynchronous_reset_is_timed() {
    let body = "reg [15:0] s; reg r; wire clear = &s; assign y = r;
        always @(posedge clk) s <= {s, a};
        always @(posedge clk, posedge clear) if (clear) r <= 0; else r <= b;";
    let workspace = design(HX8K, "", "", body);
    let (_, timing) = workspace.timed("create_clock -period 20 clk", 0);
    let ends_at = |timing: &serde_json::Value| elements(&timing["paths"])[0]["to"].clone();
    assert_eq!(ends_at(&timing), "y");
    let (_, timing) =
        workspace.timed("create_clock -period 20 clk\nset_false_path -to [get_pins */R]", 0);
    assert_ne!(ends_at(&timing), "y");
    assert_eq!(find_group(&timing, "pins", "clk").unwrap()["endpoints"], 2);
}

#[test]
fn a_pattern_does_not_take_the_names_that_yosys_makes_up() {
    // Yosys names the logic around `fast` after it, and some of those nets are registers.
    let body = "reg [7:0] fast, f, g; reg [15:0] h; assign y = ^h, z = fast[7];
        always @(posedge clk) begin fast <= {fast, ^h}; f <= {f, a}; g <= {g, b}; h <= f * g; end";
    let workspace = design(HX8K, "", "", body);
    for pattern in ["[get_nets fast*]", "[get_cells z*]", "[get_cells y*]"] {
        workspace.timed(&format!("create_clock -period 4.5 clk\nset_false_path -to {pattern}"), 1);
    }
}

/// Each of these rules leaves the slow path as it is, so the build must still fail.
fn an_exception_takes_no_more_than_it_names((target, body, rules): (&str, &str, &[&str])) {
    let source = format!(
        "module sync (input clk, d, output q); reg m, s; assign q = s ^ m;
             always @(posedge clk) {{s, m}} <= {{m, d}};
         endmodule
         module top (input clk, other, a, b, output y, z);
             reg [7:0] f, g; wire [15:0] slow = f * g + (f ^ g); {body}
         endmodule"
    );
    let mut workspace = Workspace::empty();
    workspace.write("design.v", &source);
    workspace.frazil(&format!("synth design.v --top top {target} -o design.json")).succeeds();
    workspace.target = target.to_owned();
    let period = if target == HX8K { 4.5 } else { 12.0 };
    for rule in rules {
        let (said, _) = workspace.timed(&format!("create_clock -period {period} clk\n{rule}"), 1);
        assert!(said.contains("too slow for") && !said.contains("the design has no"), "{said}");
    }
}

const SHIFTS: &str = "begin f <= {f, a}; g <= {g, b}; end";

test_each!(an_exception_takes_no_more_than_it_names {
    in_an_instance: (
        HX8K,
        &format!("reg flag; sync u (other, flag, y); always @(posedge clk) begin {SHIFTS} flag <= ^slow; end"),
        &["set_false_path -to [get_cells u/*]", "set_false_path -to [get_pins u/m/D]"],
    ),
    behind_a_gate: (
        HX8K,
        &format!("wire gated = clk & b; reg r, s; assign y = s;
            always @(posedge gated) begin {SHIFTS} r <= ^slow; end always @(posedge clk) s <= r;"),
        &["set_false_path -from [get_clocks gated] -to [get_clocks clk]"],
    ),
    beside_a_forwarded_clock: (
        HX8K,
        &format!("reg r; assign y = r, z = clk; always @(posedge clk) begin {SHIFTS} r <= ^slow; end"),
        &[
            "set_false_path -to z",
            "create_generated_clock -name out -source clk [get_nets z]\nset_false_path -to [get_clocks out]",
            "create_clock -add -name idle -period 40 clk\nset_false_path -from [get_clocks idle]",
        ],
    ),
    in_a_ram: (
        HX8K,
        &format!("reg [15:0] memory [0:255], word; assign y = ^word;
            always @(posedge clk) begin {SHIFTS} memory[f] <= slow; end always @(posedge other) word <= memory[g];"),
        &["set_false_path -to [get_cells word]", "set_false_path -to [get_pins memory*/RCLK]"],
    ),
    in_a_dsp: (
        "--up5k --package sg48",
        &format!("wire [31:0] product; assign y = ^product; always @(posedge clk) {SHIFTS}
            SB_MAC16 #(.A_REG(1), .B_REG(1), .BOTOUTPUT_SELECT(1))
                mac (.CLK(clk), .CE(1'b1), .A(slow), .B({{f, g}}), .O(product));"),
        &["set_multicycle_path 2 -to [get_cells product]\nset_multicycle_path -hold 1 -to product"],
    ),
});

#[test]
fn no_delay_of_a_pin_is_dropped_without_a_word() {
    let body = "reg r, s, t; assign y = r, z = s ^ t;
        always @(posedge clk) r <= a ^ b; always @(posedge b) s <= a; always @(posedge a) t <= s;";
    let workspace = design(HX8K, "", "", body);
    for (rules, code, says) in [
        (
            "set_output_delay -clock clk -max -5 y\nset_min_delay 90 -to [get_ports y]",
            1,
            "hold violation",
        ),
        ("set_input_delay -clock clk 50 [get_ports b]", 1, "from port `b`"),
        (
            "set_input_delay -clock clk 50 [remove_from_collection [all_inputs] {a clk}]",
            1,
            "from port `b`",
        ),
        ("set_output_delay -clock clk 9 z", 0, "to the outputs on `clk` miss setup"),
        ("set_max_delay 1 -from [get_ports clk] -to y", 0, "use `get_clocks`"),
    ] {
        let (said, _) =
            workspace.timed(&format!("create_clock -period 10 {{clk a b}}\n{rules}"), code);
        assert_mentions(&said, &[says]);
    }
}
