//! Each change to the carry chains and to the controls of flip-flops: it gains, it is proved, it can be
//! switched off, and it leaves alone what the user has asked about.

use std::ops::Range;

use itertools::Itertools;
use serde_json::{Value, json};

use crate::support::netlist::{bit, cells, cells_mut, kind, parameter, top_mut};
use crate::support::proof::prove_equivalence;
use crate::support::random_arithmetic::random_arithmetic;
use crate::support::verilog::design;
use crate::support::workspace::{INPUT, PLACED, Workspace};
use crate::support::{assert_mentions, test_each};

const HX1K: &str = "--hx1k --package tq144";
/// As `--verbose` counts them.
const KINDS: [&str; 3] = ["lookaheads", "dissolved", "absorbed"];

const LONG_SUM: &str = "reg [39:0] p, sum; assign y = sum[39], z = b;
    always @(posedge clk) begin p <= {p, a}; sum <= sum - p; end";
const SHORT_SUMS: &str = "reg [11:0] p; reg [2:0] r; assign y = r[2], z = r[0] ^ r[1];
    wire [2:0] first = p[2:0] + p[5:3], second = (first ^ {3{first[2]}}) + p[8:6];
    always @(posedge clk) begin p <= {p, a}; r <= (second ^ {3{second[2]}}) + p[11:9]; end";

/// An enable that one LUT could work out together with the data.
fn late_enable(source: &str) -> String {
    format!(
        "reg [2:0] p; wire enable; assign z = b; always @(posedge clk) p <= {{p, a}};
         reg other; always @(posedge b) other <= a;
         SB_LUT4 #(.LUT_INIT(16'h6666)) gate (.I0(p[1]), .I1({source}), .O(enable));
         SB_DFFE held (.C(clk), .E(enable), .D(p[0]), .Q(y));"
    )
}

fn count_of(kind: &str, said: &str) -> usize {
    let words = said.split([' ', ',', '(', ')']).tuple_windows();
    words
        .filter(|&(_, word)| word.trim_end_matches('s') == kind.trim_end_matches('s'))
        .map(|(count, _)| count.parse::<usize>().unwrap())
        .sum()
}

/// The estimated Fmax, and the rewrites of each of [`KINDS`].
fn place_and_prove(workspace: &Workspace, flags: &str) -> (f64, [usize; 3]) {
    let said = workspace.place(&format!("{flags} --verbose --report report.json")).succeeds();
    prove_equivalence(workspace).unwrap_or_else(|difference| panic!("{flags}: {difference}"));
    let mhz = workspace.json("report.json")["clocks"][0]["estimated_mhz"].as_f64().unwrap();
    (mhz, KINDS.map(|kind| count_of(kind, &said)))
}

fn gains_and_can_be_switched_off((body, kind, flag): (&str, usize, &str)) {
    let workspace = design(HX1K, "", "", body);
    let (without, counts) = place_and_prove(&workspace, &format!("--effort max {flag}"));
    assert_eq!(counts[kind], 0);
    let (with, counts) = place_and_prove(&workspace, "--effort max");
    assert!(counts[kind] > 0);
    assert!(with > 1.1 * without, "{with} MHz, and {without} MHz with {flag}");
    assert_mentions(&workspace.route_and_simulate().succeeds(), &["agrees"]);
}

test_each!(gains_and_can_be_switched_off {
    lookahead: (LONG_SUM, 0, "--no-lookahead"),
    dissolving: (SHORT_SUMS, 1, "--no-dissolve"),
    absorbing: (&late_enable("p[2]"), 2, "--no-absorb"),
});

fn random_arithmetic_stays_equal(seeds: Range<u64>) {
    let mut totals = [0; 3];
    for seed in seeds {
        let workspace = Workspace::holding(&random_arithmetic(seed), HX1K);
        let effort = ["normal", "fast", "normal", "max"][seed as usize % 4];
        let (_, counts) = place_and_prove(&workspace, &format!("--seed {seed} --effort {effort}"));
        totals = [0, 1, 2].map(|kind| totals[kind] + counts[kind]);
    }
    assert!(totals.iter().all(|&total| total >= 5), "{KINDS:?}: {totals:?}");
}

test_each!(random_arithmetic_stays_equal { first: 0..24, second: 24..48 });

#[test]
fn the_proof_fails_on_a_wrong_operand_of_a_lookahead() {
    let workspace = design(HX1K, "", "", LONG_SUM);
    place_and_prove(&workspace, "");
    let placed = workspace.json(PLACED);
    let is_added = |name: &str| name.contains("$helper");
    let stages = cells(&placed).filter(|(name, cell)| is_added(name) && bit(cell, "CIN").is_u64());
    let top = stages.max_by_key(|(_, cell)| bit(cell, "COUT").as_u64()).unwrap().1;
    workspace.edit_json(PLACED, |placed| {
        let operand = cells_mut(placed).find(|cell| bit(cell, "O") == bit(top, "I1")).unwrap();
        operand["parameters"]["LUT_INIT"] = json!(parameter(operand, "LUT_INIT") ^ 0xffff);
    });
    assert!(prove_equivalence(&workspace).is_err());
}

fn has_enable(placed: &Value) -> bool {
    cells(placed).any(|(name, cell)| name == "held" && bit(cell, "CEN").is_u64())
}

#[test]
fn the_proof_fails_on_an_enable_that_is_merely_dropped() {
    let workspace = design(HX1K, "", "", &late_enable("p[2]"));
    place_and_prove(&workspace, "--no-absorb");
    assert!(has_enable(&workspace.json(PLACED)));
    workspace.edit_json(PLACED, |placed| {
        cells_mut(placed).for_each(|cell| cell["connections"]["CEN"] = json!([]));
    });
    assert!(prove_equivalence(&workspace).is_err());
}

fn an_enable_stays((source, sdc): (&str, &str)) {
    let workspace = design(HX1K, "", "", &late_enable(source));
    workspace.write("t.sdc", &format!("create_clock -period 4 [get_ports clk]\n{sdc}\n"));
    place_and_prove(&workspace, "--sdc t.sdc --effort max");
    assert!(has_enable(&workspace.json(PLACED)));
}

test_each!(an_enable_stays {
    if_it_samples_a_pin: ("a", ""),
    if_it_samples_another_clock: ("other", ""),
    if_an_exception_ends_at_it: ("p[2]", "set_max_delay 1 -to [get_pins held/E]"),
    if_its_data_has_more_cycles: ("p[2]", "set_multicycle_path 2 -from [get_cells {p[0]}]"),
    if_its_data_is_not_timed: ("p[2]", "set_false_path -from [get_cells {p[0]}]"),
    if_its_data_has_a_limit: ("p[2]", "set_max_delay 20 -from [get_cells {p[0]}]"),
});

#[test]
fn an_enable_stays_if_it_samples_the_lock_of_a_pll() {
    let pll = "wire lock; SB_PLL40_CORE pll (.REFERENCECLK(b), .RESETB(1'b1), .LOCK(lock));";
    let workspace = design(HX1K, "", "", &format!("{pll}{}", late_enable("lock")));
    workspace.place("--effort max").succeeds();
    assert!(has_enable(&workspace.json(PLACED)));
}

/// A chain goes with most of its cells, and a cut can change which those are.
#[test]
fn changed_chains_stay_in_their_regions() {
    for seed in (2..60).step_by(3) {
        let mut netlist = random_arithmetic(seed);
        let named = cells(&netlist).map(|(name, cell)| {
            let number: u64 = name["cell".len()..].parse().unwrap();
            (format!("{}.{name}", ["left", "right"][(number / 25 % 2) as usize]), cell.clone())
        });
        let renamed = Value::Object(named.collect());
        top_mut(&mut netlist)["cells"] = renamed;
        let workspace = Workspace::holding(&netlist, HX1K);
        workspace.write("t.regions", "left 1 1 5 16\nright 8 1 12 16\n");
        workspace.place("--regions t.regions").succeeds();
    }
}

#[test]
fn operands_from_pins_get_a_lookahead_only_if_their_time_is_known() {
    let body = "reg flag, carry; assign y = carry, z = b; wire [24:0] sum = wide + flag;
        always @(posedge clk) begin flag <= a; carry <= sum[24]; end";
    let workspace = design(HX1K, "", ", input [23:0] wide", body);
    assert_eq!(place_and_prove(&workspace, "").1[0], 0);
    let sdc =
        "create_clock -period 5 [get_ports clk]\nset_input_delay -clock clk 0 [get_ports wide*]";
    workspace.write("early.sdc", sdc);
    assert!(place_and_prove(&workspace, "--sdc early.sdc").1[0] > 0);
}

#[test]
fn a_chain_with_a_kept_carry_gets_no_lookahead() {
    let workspace = design(HX1K, "", "", LONG_SUM);
    workspace.edit_json(INPUT, |netlist| {
        let carry = cells_mut(netlist).find(|cell| kind(cell) == "SB_CARRY").unwrap();
        carry["attributes"]["keep"] = json!(1);
    });
    assert_eq!(place_and_prove(&workspace, "").1[0], 0);
}
