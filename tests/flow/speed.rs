//! What makes circuits faster is really used, can be switched off, and changes no behaviour.

use serde_json::{Value, json};

use crate::support::netlist::{bit, cells, cells_mut, kind, parameter, site};
use crate::support::proof::prove_equivalence;
use crate::support::workspace::{PLACED, Workspace};
use crate::support::{NEXTPNR, assert_mentions, test_each};

fn estimate(workspace: &Workspace, flags: &str) -> f64 {
    workspace.report(flags)["clocks"][0]["estimated_mhz"].as_f64().unwrap()
}

fn count(workspace: &Workspace, test: fn(&str, &Value) -> bool) -> usize {
    cells(&workspace.json(PLACED)).filter(|(name, cell)| test(name, cell)).count()
}

fn cascades(_: &str, cell: &Value) -> bool {
    bit(cell, "LO").is_u64()
}

fn is_added(name: &str, _: &Value) -> bool {
    name.contains("$helper")
}

fn has_locked_pins(_: &str, cell: &Value) -> bool {
    kind(cell) == "ICESTORM_LC"
        && parameter(cell, "CARRY_ENABLE") == 1
        && !bit(cell, "COUT").is_u64()
        // There it is on for icetime's sake.
        && !site(cell).ends_with("lc0")
}

#[test]
fn each_switch_removes_its_part_and_its_gain() {
    let workspace = Workspace::of("late-carry");
    let flags = ["--no-cascade", "--no-replicate", "--no-tmdriv"];
    for (flag, part) in flags.into_iter().zip([cascades, is_added, has_locked_pins]) {
        let with = estimate(&workspace, "");
        assert!(count(&workspace, part) > 0, "{flag}");
        let without = estimate(&workspace, flag);
        assert_eq!(count(&workspace, part), 0, "{flag}");
        assert!(with > 1.03 * without, "{with} MHz, and {without} MHz with {flag}");
        prove_equivalence(&workspace).unwrap();
    }
}

fn the_changed_netlist_is_equal_simulates_and_is_as_fast_as_estimated(effort: &str) {
    let workspace = Workspace::of("late-carry");
    let estimate = estimate(&workspace, &format!("--effort {effort}"));
    assert!(
        [cascades, is_added, has_locked_pins].into_iter().all(|part| count(&workspace, part) > 0)
    );
    prove_equivalence(&workspace).unwrap();
    assert_mentions(&workspace.route_and_simulate().succeeds(), &["agrees"]);

    let routed_mhz = |flags: &str| -> f64 {
        let said = workspace.route(flags).succeeds();
        said.split(" MHz routed").next().unwrap().rsplit(' ').next().unwrap().parse().unwrap()
    };
    // nextpnr's timer overrates cascades and short spans.
    let theirs = routed_mhz(&format!("--nextpnr {NEXTPNR}"));
    assert!(
        (0.7..1.02).contains(&(theirs / estimate)),
        "{estimate} MHz estimated, {theirs} MHz routed"
    );
    let ours = routed_mhz("");
    assert!((estimate / ours - 1.0).abs() < 0.05, "{estimate} MHz estimated, {ours} MHz routed");
}

test_each!(the_changed_netlist_is_equal_simulates_and_is_as_fast_as_estimated {
    fast: "fast",
    normal: "normal",
    max: "max",
});

#[test]
fn the_limit_is_above_the_estimate_by_the_wires_that_are_not_the_shortest() {
    let workspace = Workspace::of("late-carry");
    let headroom = |flags: &str| {
        let clock = &workspace.report(flags)["clocks"][0];
        clock["limit_mhz"].as_f64().unwrap() / clock["estimated_mhz"].as_f64().unwrap()
    };
    assert!((1.0..1.15).contains(&headroom("")));
    assert!(headroom("--placer random --no-refine") > 1.3);
}

#[test]
fn kept_luts_are_neither_rewritten_nor_cascaded() {
    let workspace = Workspace::of("late-carry");
    workspace.edit_json("design.json", |netlist| {
        for cell in cells_mut(netlist).filter(|cell| kind(cell) == "SB_LUT4") {
            cell["attributes"]["keep"] = json!(1);
        }
    });
    workspace.place("").succeeds();
    let is_kept_and_changed = |name: &str, cell: &Value| {
        !cell["attributes"]["keep"].is_null()
            && (cascades(name, cell) || has_locked_pins(name, cell))
    };
    assert_eq!((count(&workspace, is_added), count(&workspace, is_kept_and_changed)), (0, 0));
}

#[test]
fn a_design_that_fills_the_device_gets_no_extra_cells_and_still_fits() {
    let workspace = Workspace::of("full");
    let cells =
        |flags| workspace.report(flags)["utilization"]["logic_cells"]["used"].as_u64().unwrap();
    let plain = cells("--no-replicate");
    assert!(plain > 384 * 97 / 100, "{plain}");
    assert!(cells("") <= plain);
    prove_equivalence(&workspace).unwrap();
}
