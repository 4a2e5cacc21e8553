//! Clock targets, false paths, sites and regions.

use serde_json::{Value, json};

use crate::support::netlist::{bit, cells, elements, entries, kind, site, top, top_mut};
use crate::support::verilog::{PINS, UP5K, design, registers};
use crate::support::workspace::{INPUT, PLACED, Workspace};
use crate::support::{assert_mentions, test_each};

fn clock<'a>(report: &'a Value, name: &str) -> &'a Value {
    let found = elements(&report["clocks"]).iter().find(|clock| clock["name"] == name);
    found.unwrap_or_else(|| panic!("no clock {name} in {report}"))
}

fn two_clocks() -> Workspace {
    design(UP5K, PINS, "", &(registers("clk", "b", "y") + &registers("a", "b", "z")))
}

test_each!(a_target_reaches_the_placer_and_the_router {
    sdc: ("--sdc", "create_clock -name main -period 25 [get_ports {cl*}]"),
    script: ("--pre-pack", "# from LiteX\nctx.addClock(\"clk\", 40.0)\n"),
});

fn a_target_reaches_the_placer_and_the_router((flag, text): (&str, &str)) {
    let workspace = two_clocks();
    workspace.write("targets", text);
    let said = workspace.place(&format!("{flag} targets --report report.json")).succeeds();
    assert_mentions(&said, &["no target is given for `a`", "12 MHz"]);
    assert_eq!(clock(&workspace.json("report.json"), "clk")["target_mhz"], 40.0);
    assert_mentions(&workspace.route("").succeeds(), &["target of 40 MHz", "target of 12 MHz"]);
}

#[test]
fn a_constraint_that_matches_nothing_is_reported_with_the_nearest_name() {
    let workspace = two_clocks();
    let sdc = "create_clock -period 9 [get_ports clkk]\ncreate_clock -period 9 b\n\
               set_false_path -to [get_cells yss]\nset_false_path -from [get_ports b]";
    workspace.write("t.sdc", sdc);
    workspace.write("t.py", "ctx.addClock('cl', 5)");
    let said = workspace.place("--sdc t.sdc --pre-pack t.py").succeeds();
    assert_mentions(
        &said,
        &[
            "t.sdc:1: the design has no port `clkk`; the nearest is `clk`",
            "t.sdc:2: `b` clocks no register",
            "t.sdc:3: the design has no register `yss`; the nearest is `ys`",
            "t.py:1: the design has no net `cl`; the nearest is `clk`",
        ],
    );
    assert!(!said.contains("t.sdc:4"), "{said}");
    workspace.write("t.py", "\nprint(1)");
    assert_mentions(&workspace.place("--pre-pack t.py").exits_with(1), &["t.py:2", "Python"]);
}

#[test]
fn a_false_path_is_left_out_and_no_other() {
    let body = "reg [15:0] slow, other, sum; reg [2:0] quick;
        always @(posedge clk) begin
            slow <= {slow, a}; other <= {other, b}; quick <= {quick, slow[15]};
            sum <= slow + other;
        end
        assign y = ^sum, z = quick[2];";
    let workspace = design(UP5K, PINS, "", body);
    let mhz = |rule: &str| {
        workspace.write("t.sdc", &format!("create_clock -name main -period 10 clk\n{rule}"));
        workspace.report("--sdc t.sdc")["clocks"][0]["estimated_mhz"].as_f64()
    };
    let timed = mhz("").unwrap();
    for (ends, leaves_the_adder) in [
        ("-to [get_cells sum*]", false),
        ("-from [get_nets {slow other}] -to [get_pins sum_SB_DFF*/D]", false),
        ("-from [get_clocks main] -to sum", false),
        ("-from [get_nets slow] -to sum", true),
        ("-from [get_nets {slow other}] -to quick", true),
    ] {
        let ratio = mhz(&format!("set_false_path {ends}")).unwrap() / timed;
        assert_eq!(ratio < 1.3, leaves_the_adder, "{ends}: {ratio}");
    }
    assert_eq!(mhz("set_false_path -from [get_clocks main] -to [get_clocks main]"), None);
}

#[test]
fn no_net_is_promoted_against_the_users_word() {
    let workspace = Workspace::of("sha256");
    let roles = |flags: &str| {
        workspace.place(&format!("--effort fast {flags}")).succeeds();
        let placed = workspace.json(PLACED);
        ["_clk", "_ce"].map(|role| {
            cells(&placed).any(|(name, it)| kind(it) == "SB_GB" && name.ends_with(role))
        })
    };
    assert_eq!(roles(""), [true, true]);
    assert_eq!(roles("--no-promote-ce"), [true, false]);
    assert_eq!(roles("--no-promote-globals"), [false, false]);
}

#[test]
fn a_site_on_one_carry_fixes_its_chain() {
    let workspace = Workspace::of("counter");
    workspace.place("").succeeds();
    let placed = workspace.json(PLACED);
    let source = workspace.json(INPUT);
    let carry = cells(&source).find(|(_, cell)| kind(cell) == "SB_CARRY").unwrap().0;
    let carry_out = bit(&top(&source)["cells"][carry], "CO");
    let (bus, position) = entries(&top(&source)["netnames"])
        .filter(|(_, net)| net["hide_name"] == 0)
        .find_map(|(name, net)| {
            Some((name, elements(&net["bits"]).iter().position(|it| it == carry_out)?))
        })
        .unwrap();
    for slot in 0..8 {
        let wanted = format!("X5/Y8/lc{slot}");
        workspace.edit_json(INPUT, |it| {
            top_mut(it)["cells"][carry]["attributes"]["BEL"] = json!(wanted)
        });
        workspace.place("").succeeds();
        let placed = workspace.json(PLACED);
        let (_, cell) = cells(&placed).find(|(_, cell)| site(cell) == wanted).unwrap();
        let net = &top(&placed)["netnames"][format!("{bus}[{position}]")]["bits"][0];
        assert!(net.is_u64() && bit(cell, "COUT") == net, "{wanted}");
    }
    let moved = workspace.json(PLACED);
    assert_ne!(moved, placed);
    assert!(cells(&moved).filter(|(_, cell)| site(cell).starts_with("X5/")).count() >= 24);
    assert_mentions(&workspace.route_and_simulate().succeeds(), &["agrees"]);
}

const LANES: &str = "module lane(input clk, d, output q);
    reg [19:0] count; reg [39:0] line; reg [15:0] memory [0:255], word;
    always @(posedge clk) begin
        count <= count + d; line <= {line, line[39] ^ word[3] ^ count[19]};
        if (d) memory[count[7:0]] <= line[15:0]; else word <= memory[line[27:20]];
    end
    assign q = ^word;
endmodule
module top(input clk, d, output y); wire between;
    lane left(clk, d, between); lane right(clk, between, y);
endmodule";

fn lanes() -> Workspace {
    Workspace::of_verilog(LANES, "--hx1k --regions regions.txt", None)
}

test_each!(cells_stay_in_their_regions {
    default: "",
    bare: "--no-refine",
    of_a_graph: "--placer laplacian"
});

fn cells_stay_in_their_regions(flags: &str) {
    let workspace = lanes();
    workspace.write("regions.txt", "instance;x0;y0;x1;y1\nleft;12;16;9;11\n.;1;1;4;6\n");
    workspace.place(flags).succeeds();
    let placed = workspace.json(PLACED);
    let inner = cells(&placed).filter(|(_, cell)| kind(cell).starts_with("ICESTORM"));
    let mut seen = [0, 0];
    for (name, cell) in inner {
        let [x, y] =
            [0, 1].map(|at| site(cell).split('/').nth(at).unwrap()[1..].parse::<u8>().unwrap());
        let is_high = x >= 9 && y >= 11;
        let is_low = x <= 4 && y <= 6;
        assert!(is_high || is_low, "{name}");
        if name.contains("line_SB_DFF") || kind(cell) == "ICESTORM_RAM" {
            assert_eq!(is_high, name.starts_with("left."), "{name}");
            seen[usize::from(is_high)] += 1;
        }
    }
    assert!(seen[0] > 30 && seen[1] > 30, "{seen:?}");
    workspace.frazil(&format!("check {PLACED} --regions regions.txt")).succeeds();
    workspace.write("regions.txt", "left 1 1 8 16");
    let refusal = workspace.frazil(&format!("check {PLACED} --regions regions.txt")).exits_with(1);
    assert_mentions(&refusal, &["regions.txt:1 wants it"]);
}

#[test]
fn a_region_that_cannot_be_kept_is_refused() {
    let workspace = lanes();
    for (line, says) in [
        ("left 1 1 3 2", &["`left`", "logic cells", "has 32"][..]),
        ("left 4 1 9 16", &["`left`", "1 block RAM "]),
        ("left 1 1 12 2", &["carry chain", "`left`", "widen"]),
        ("left 1 1 40 2", &["not on the HX1K", "X13/Y17"]),
        ("left 1 1 4", &["missing", "X0 Y0 X1 Y1"]),
        ("left 1 1 4.5 8", &["4.5"]),
    ] {
        workspace.write("regions.txt", &format!("# a comment\n{line}"));
        assert_mentions(&workspace.place("").exits_with(1), &[says, &["regions.txt:2"]].concat());
    }
    workspace.write("regions.txt", "lef 1 1 2 2");
    assert_mentions(&workspace.place("").succeeds(), &["no instance `lef`; the nearest is `left`"]);
}
