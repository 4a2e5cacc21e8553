//! frazil reads what nextpnr and frazil itself have written.

use serde_json::{Value, json};

use crate::support::netlist::{bit, cells, cells_mut, kind, pad, parameter, site, top};
use crate::support::workspace::{INPUT, PINS, PLACED, Workspace};
use crate::support::{NEW_YOSYS, NEXTPNR, OLD_NEXTPNR, assert_mentions, test_each};

fn place_again_and_simulate(workspace: &Workspace, packed: &str) {
    let target = &workspace.target;
    workspace.frazil(&format!("place {packed} {target} --seed 7 -o {PLACED}")).succeeds();
    assert_mentions(&workspace.route_and_simulate().succeeds(), &["agrees"]);
}

fn nextpnrs_output_can_be_placed_again((version, stop, design): (&str, &str, &str)) {
    let workspace = Workspace::of(design);
    workspace.nextpnr(version, &format!("{stop} --write theirs.json")).succeeds();
    place_again_and_simulate(&workspace, "theirs.json");
}

test_each!(nextpnrs_output_can_be_placed_again {
    packed_by_the_old: (crate::support::OLD_NEXTPNR, "--pack-only", "memory"),
    placed_by_the_old: (
        crate::support::OLD_NEXTPNR,
        "--no-route --pcf-allow-unconstrained",
        "split-enables"
    ),
    tapped_by_the_old: (crate::support::OLD_NEXTPNR, "--pack-only", "tapped-chain"),
    packed_by_the_new: (crate::support::NEXTPNR, "--pack-only", "long-chain"),
    placed_by_the_new: (crate::support::NEXTPNR, "--no-route", "uart"),
    routed_by_the_new: (crate::support::NEXTPNR, "", "pad-kinds"),
});

fn nextpnrs_placement_can_be_routed((version, stop, design): (&str, &str, &str)) {
    let workspace = Workspace::of(design);
    workspace.nextpnr(version, &format!("{stop} --write {PLACED}")).succeeds();
    workspace.route("--write routed.json").succeeds();
    assert_mentions(&workspace.simulate().succeeds(), &["agrees"]);
    let routed = workspace.json("routed.json");
    for (name, cell) in cells(&workspace.json(PLACED)) {
        assert_eq!(site(&top(&routed)["cells"][name]), site(cell), "{name}");
    }
}

test_each!(nextpnrs_placement_can_be_routed {
    placed_by_the_old: (OLD_NEXTPNR, "--no-route", "tapped-chain"),
    routed_by_the_old: (OLD_NEXTPNR, "", "memory"),
    routed_by_the_new: (NEXTPNR, "", "uart"),
});

/// nextpnr writes `[9:6]` as `[9:0]` and `[0:2]` as `[2:0]`, so only the names still match.
#[test]
fn buses_that_nextpnr_has_padded_or_turned_keep_their_pins() {
    let workspace = Workspace::of("offset-buses");
    // nextpnr knows a bus of one bit only by its bare name.
    workspace.write(PINS, &workspace.read(PINS).replace("en[0]", "en"));
    workspace.nextpnr(OLD_NEXTPNR, "--no-route --write theirs.json").succeeds();
    workspace.frazil(&format!("place theirs.json -o {PLACED}")).succeeds();
    let said =
        workspace.frazil(&format!("check {PLACED} --pcf {PINS} --report checked.json")).succeeds();
    assert!(!said.contains("warning"), "{said}");
    assert_eq!(workspace.json("checked.json")["utilization"]["pins"]["used"], 9);
}

#[test]
fn frazils_output_can_be_placed_again() {
    let workspace = Workspace::of("memory");
    workspace.frazil(&format!("place {INPUT} {} -o first.json", workspace.target)).succeeds();
    place_again_and_simulate(&workspace, "first.json");
}

#[test]
fn a_chain_with_a_fixed_site_keeps_it_when_placed_again() {
    let workspace = Workspace::of("tapped-chain");
    workspace.edit_json(INPUT, |netlist| {
        let is_first = |cell: &&mut Value| kind(cell) == "SB_CARRY" && bit(cell, "CI") == "0";
        cells_mut(netlist).find(is_first).unwrap()["attributes"]["BEL"] = json!("X2/Y2/lc0");
    });
    workspace.frazil(&format!("place {INPUT} {} -o first.json", workspace.target)).succeeds();
    place_again_and_simulate(&workspace, "first.json");
    let placed = workspace.json(PLACED);
    let (_, first) = cells(&placed)
        .find(|(_, cell)| kind(cell) == "ICESTORM_LC" && parameter(cell, "CIN_CONST") == 1)
        .unwrap();
    assert_eq!(site(first), "X2/Y2/lc0");
}

#[test]
fn pins_do_not_carry_over_to_another_device() {
    let workspace = Workspace::of("counter");
    workspace.place("").succeeds();
    let again = format!("place {PLACED} --hx8k --package tq144:4k -o other.json");
    assert_mentions(&workspace.frazil(&again).exits_with(1), &["HX1K", "HX8K", "--pcf"]);

    workspace.write("other.pcf", "set_io clk 49");
    let said = workspace.frazil(&format!("{again} --pcf other.pcf")).exits_with(1);
    assert_mentions(&said, &["no pin is given"]);
}

#[test]
fn check_points_out_a_port_that_the_design_lacks() {
    let workspace = Workspace::of("counter");
    workspace.place("").succeeds();
    workspace.write("slip.pcf", "set_io ckl 21");
    let said = workspace.frazil(&format!("check {PLACED} --pcf slip.pcf")).succeeds();
    assert_mentions(&said, &["slip.pcf:1", "no port `ckl`"]);
}

#[test]
fn cells_for_simulation_are_ignored() {
    let workspace = Workspace::synthesized_by(NEW_YOSYS, "display");
    assert!(cells(&workspace.json(INPUT)).any(|(_, cell)| kind(cell) == "$print"));
    assert_eq!(workspace.report("")["utilization"]["logic_cells"]["used"], 1);
}

#[test]
fn attributes_on_ports_reach_their_pads() {
    let workspace = Workspace::of("port-attributes");
    workspace.place("").succeeds();
    let placed = workspace.json(PLACED);
    let [a, y] = ["a", "y"].map(|port| pad(&placed, port, 0));
    assert_eq!((site(a), parameter(a, "PULLUP"), site(y)), ("X0/Y9/io0", 1, "X0/Y8/io1"));
}

#[test]
fn check_agrees_with_place() {
    let workspace = Workspace::of("fir");
    let placed = workspace.report("");
    workspace.frazil(&format!("check {PLACED} --pcf {PINS} --report checked.json")).succeeds();
    let checked = workspace.json("checked.json");
    assert!(placed["wirelength"].as_u64().unwrap() > 0);
    assert_eq!(checked["wirelength"], placed["wirelength"]);
    assert_eq!(checked["utilization"], placed["utilization"]);
}

#[test]
fn check_finds_the_wirelength_that_nextpnr_reports() {
    for (version, stop) in [(OLD_NEXTPNR, "--no-route"), (NEXTPNR, "--no-route"), (NEXTPNR, "")] {
        let workspace = Workspace::of("memory");
        let log = workspace.nextpnr(version, &format!("{stop} --write theirs.json")).succeeds();
        let (_, last_figure) = log.rsplit_once("wirelen = ").unwrap();
        let expected: u64 = last_figure.lines().next().unwrap().trim().parse().unwrap();
        let check = format!("check theirs.json {} --report checked.json", workspace.target);
        workspace.frazil(&check).succeeds();
        assert_eq!(workspace.json("checked.json")["wirelength"], expected, "{version} {stop}");
    }
}

#[test]
fn check_refuses_two_cells_on_one_site() {
    let workspace = Workspace::of("counter");
    workspace.place("").succeeds();
    let mut shared = String::new();
    workspace.edit_json(PLACED, |placed| {
        let mut logic = cells_mut(placed).filter(|cell| kind(cell) == "ICESTORM_LC");
        shared = site(logic.next().unwrap()).to_owned();
        logic.next().unwrap()["attributes"]["BEL"] = json!(shared);
    });
    let message = workspace.frazil(&format!("check {PLACED}")).exits_with(1);
    assert_mentions(&message, &["not legal", &shared]);
}

#[test]
fn check_refuses_a_port_on_another_pin() {
    let workspace = Workspace::of("counter");
    workspace.place("").succeeds();
    workspace.write(PINS, &workspace.read(PINS).replace("led[0] 99", "led[0] 1"));
    let message = workspace.frazil(&format!("check {PLACED} --pcf {PINS}")).exits_with(1);
    assert_mentions(&message, &["led[0]", "pin 99"]);
}

#[test]
fn check_and_route_send_an_unplaced_netlist_to_place() {
    let workspace = Workspace::of("counter");
    for command in [format!("check {INPUT}"), format!("route {INPUT} --asc out.asc")] {
        assert_mentions(&workspace.frazil(&command).exits_with(1), &["frazil place"]);
    }
}
