//! frazil reads what nextpnr and frazil itself have written.

use serde_json::json;

use crate::support::netlist::{cells_mut, kind, site};
use crate::support::workspace::{INPUT, PINS, PLACED, Workspace};
use crate::support::{NEXTPNR, OLD_NEXTPNR, assert_mentions, test_each};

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
        "offset-buses"
    ),
    packed_by_the_new: (crate::support::NEXTPNR, "--pack-only", "long-chain"),
    placed_by_the_new: (crate::support::NEXTPNR, "--no-route", "uart"),
    routed_by_the_new: (crate::support::NEXTPNR, "", "pad-kinds"),
});

#[test]
fn frazils_output_can_be_placed_again() {
    let workspace = Workspace::of("memory");
    workspace.frazil(&format!("place {INPUT} {} -o first.json", workspace.target)).succeeds();
    place_again_and_simulate(&workspace, "first.json");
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
