//! The flags and constraints of `frazil place` do what they say.

use itertools::Itertools;

use crate::support::netlist::{cells, elements, pad, site};
use crate::support::workspace::{PINS, PLACED, Workspace};
use crate::support::{NEXTPNR, OWN_ROUTER, assert_mentions, router_flag, test_each};

fn wirelength(workspace: &Workspace, flags: &str) -> u64 {
    workspace.report(flags)["wirelength"].as_u64().unwrap()
}

fn sites(workspace: &Workspace) -> Vec<String> {
    cells(&workspace.json(PLACED)).map(|(_, cell)| site(cell).to_owned()).collect()
}

fn the_thread_count_does_not_change_a_byte(design: &str) {
    let workspace = Workspace::of(design);
    let outputs = [1, 2, 5].map(|threads| {
        workspace.place(&format!("--threads {threads} --svg die.svg")).succeeds();
        (workspace.read(PLACED), workspace.read("die.svg"))
    });
    assert!(outputs.iter().all_equal());
}

test_each!(the_thread_count_does_not_change_a_byte {
    fir: "fir",
    free_pins: "many-controls",
    sha256: "sha256",
});

#[test]
fn another_seed_gives_another_placement() {
    let workspace = Workspace::of("uart");
    let placements = [1, 2, u64::MAX].map(|seed| {
        workspace.place(&format!("--seed {seed}")).succeeds();
        sites(&workspace)
    });
    assert!(placements.iter().all_unique());
}

#[test]
fn every_net_model_is_far_better_than_chance_before_refinement() {
    let workspace = Workspace::of("sha256");
    let chance = wirelength(&workspace, "--no-refine --placer random");
    let placements = ["clique", "star", "hybrid"].map(|model| {
        let length = wirelength(&workspace, &format!("--no-refine --net-model {model}"));
        assert!(2 * length < chance, "{model}: {length} against {chance}");
        sites(&workspace)
    });
    assert!(placements.iter().all_unique(), "two net models give the same placement");
}

#[test]
fn refinement_shortens_the_wires_at_every_effort() {
    let workspace = Workspace::of("uart");
    let unrefined = wirelength(&workspace, "--placer random --no-refine");
    for effort in ["fast", "normal", "max"] {
        let refined = wirelength(&workspace, &format!("--placer random --effort {effort}"));
        assert!(3 * refined < 2 * unrefined, "{effort}: {refined} against {unrefined}");
    }
}

#[test]
fn ports_are_on_the_pads_where_nextpnr_puts_their_pins() {
    let workspace = Workspace::of("offset-buses");
    workspace.place("").succeeds();
    // nextpnr does not know the one-bit bus `en` as `en[0]`.
    workspace
        .nextpnr(NEXTPNR, "--pack-only --pcf-allow-unconstrained --write theirs.json")
        .succeeds();
    let ours = workspace.json(PLACED);
    let theirs = workspace.json("theirs.json");
    // `rising` is declared [0:2], so its least significant bit is `rising[2]`.
    for (port, position, name) in [
        ("clk", 0, "clk"),
        ("high", 0, "high[6]"),
        ("high", 3, "high[9]"),
        ("rising", 0, "rising[2]"),
        ("rising", 2, "rising[0]"),
    ] {
        let (_, expected) = cells(&theirs).find(|(n, _)| **n == format!("{name}$sb_io")).unwrap();
        assert_eq!(site(pad(&ours, port, position)), site(expected), "{name}");
    }
}

#[test]
fn ports_without_a_pin_are_placed_when_that_is_allowed() {
    let workspace = Workspace::of("counter");
    workspace.write(PINS, "set_io clk 21\n");
    workspace.place("--pcf-allow-unconstrained").succeeds();
    assert_eq!(site(pad(&workspace.json(PLACED), "clk", 0)), "X0/Y8/io1");
}

/// The router's last word on a clock, such as "Max frequency for clock 'fast': … at 150.00 MHz)".
fn router_verdict(workspace: &Workspace, clock: &str) -> String {
    let log = workspace.read("route.log");
    let is_verdict = |line: &&str| line.contains("Max frequency") && line.contains(clock);
    log.lines().rfind(is_verdict).unwrap_or_else(|| panic!("no `{clock}` in:\n{log}")).to_owned()
}

test_each!(each_clocks_target_reaches_the_report_and_the_router {
    own: OWN_ROUTER,
    nextpnr: NEXTPNR
});

fn each_clocks_target_reaches_the_report_and_the_router(router: &str) {
    let workspace = Workspace::of("two-clocks");
    let report = workspace.report("");
    workspace.route_by(router, "--log route.log").succeeds();
    for (name, target) in [("fast", 150.0), ("slow", 10.0)] {
        let mut clocks = elements(&report["clocks"]).iter();
        let clock = clocks.find(|clock| clock["name"].as_str().unwrap().contains(name)).unwrap();
        assert_eq!(clock["target_mhz"].as_f64(), Some(target));
        // nextpnr rounds the period to picoseconds, which moves the decimals.
        assert_mentions(&router_verdict(&workspace, name), &[&format!("at {target}.")]);
    }
}

test_each!(a_missed_default_target_fails_the_route { own: OWN_ROUTER, nextpnr: NEXTPNR });

fn a_missed_default_target_fails_the_route(router: &str) {
    let workspace = Workspace::of("split-enables");
    workspace.place("--freq 900").succeeds();
    let flags = format!("--asc out.asc --log route.log {}", router_flag(router));
    workspace.frazil(&format!("route {PLACED} {flags}")).exits_with(1);
    assert!(!workspace.path("out.asc").exists());
    assert_mentions(&router_verdict(&workspace, "clk"), &["FAIL at 900."]);
}

#[test]
fn verbose_tells_what_each_stage_did_and_changes_nothing() {
    let workspace = Workspace::of("uart");
    assert!(!workspace.place("").succeeds().contains("HPWL"));
    let plain = workspace.read(PLACED);
    let said = workspace.place("--verbose").succeeds();
    let stages =
        ["pack: cells", "global:  30%  HPWL", "restructure: pass 1", "legalize: displacement"];
    assert_mentions(&said, &stages);
    assert_mentions(&said, &["too large", "refine: round 100", "swaps", "cascades: "]);
    assert_eq!(workspace.read(PLACED), plain);
}
