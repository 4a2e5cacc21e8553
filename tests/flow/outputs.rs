//! Where results go, and what comes first in them.

use serde_json::Value;

use crate::support::assert_mentions;
use crate::support::verilog::design;
use crate::support::workspace::{FRAZIL, INPUT, PLACED, Workspace};

#[test]
fn every_output_has_a_default_that_is_named_after_the_input() {
    let workspace = Workspace::of("counter");
    for (command, output) in [
        ("place design.json", "design.placed.json"),
        ("route design.placed.json", "design.bin"),
        ("graph design.json", "design.edges.txt"),
        ("embed design.edges.txt", "design.positions.csv"),
        ("partition design.edges.txt", "design.clusters.csv"),
        ("floorplan design.json", "design.regions.txt"),
        ("bisect design.edges.txt", "design.halves.csv"),
        ("layout complete 4", "complete-4.layout.json"),
        ("layout butterfly 4", "butterfly-4.layout.json"),
        ("generate lattice 3", "generated.edges.txt"),
    ] {
        assert_mentions(&workspace.frazil(command).succeeds(), &[&format!("wrote {output}")]);
        assert!(!workspace.bytes(output).is_empty());
    }
}

#[test]
fn figures_need_no_default_output() {
    let workspace = Workspace::of("counter");
    workspace.frazil("layout collinear 4 --svg k4.svg").succeeds();
    workspace.frazil("bisect design.json --report report.json").succeeds();
    for name in ["collinear-4.layout.json", "design.halves.csv"] {
        assert!(!workspace.path(name).exists());
        std::fs::create_dir(workspace.path(name)).unwrap();
    }
    for (command, figure) in [("layout collinear 4", "area"), ("bisect design.json", "cut found")] {
        assert_mentions(&workspace.frazil(command).succeeds(), &[figure, "warning: cannot write"]);
    }
}

#[test]
fn a_dash_is_standard_output_and_has_that_to_itself() {
    let workspace = Workspace::of("counter");
    let piped = |arguments: &str| {
        workspace.run("sh", ["-c", &format!("'{FRAZIL}' {arguments} > piped")]).succeeds()
    };
    workspace.place("").succeeds();
    assert_mentions(&piped(&format!("compare {PLACED} --json -")), &["Wirelength"]);
    assert_eq!(
        serde_json::from_str::<Value>(&workspace.read("piped")).unwrap()["design"],
        "counter"
    );
    workspace.build("").succeeds();
    piped(&format!("build {INPUT} {} -o -", workspace.target));
    assert!(workspace.bytes("piped") == workspace.bytes("design.bin"));
    assert!(!workspace.path("-").exists());
    workspace.frazil(&format!("compare {PLACED} --json - --csv -")).exits_with(2);
}

#[test]
fn check_opens_with_its_verdict() {
    let workspace = Workspace::of("counter");
    workspace.place("").succeeds();
    let [plain, with_cuts] =
        ["", "--cuts"].map(|flag| workspace.frazil(&format!("check {PLACED} {flag}")).succeeds());
    assert!(plain.starts_with("The placement is legal."), "{plain}");
    assert!(with_cuts.starts_with(&plain) && with_cuts.lines().count() > plain.lines().count() + 5);
}

#[test]
fn a_stray_flag_is_named() {
    let workspace = Workspace::of("counter");
    workspace.place("").succeeds();
    workspace.write("edges.txt", "a b");
    for (command, flag) in [
        ("place design.json --jump-size=3", "`--jump-size`"),
        ("place design.json --placer force --no-spread", "`--no-spread`"),
        ("place design.json --time-limit 5", "`--time-limit`"),
        ("build design.json -DFAST", "`-D`"),
        ("compare placed.json --effort max", "`--effort`"),
        ("embed edges.txt --hx8k", "`--hx8k`"),
        ("floorplan design.json --rotate", "`--rotate`"),
    ] {
        assert_mentions(&workspace.frazil(command).exits_with(2), &[flag, "is only for"]);
    }
}

#[test]
fn a_loop_is_named_before_placing_starts() {
    let through_luts = "wire held; SB_LUT4 #(.LUT_INIT(16'heeee)) l (.I0(a), .I1(held), .O(held));";
    let through_a_carry = "wire held; SB_CARRY c (.I0(a), .I1(held), .CI(b), .CO(held));";
    for body in [through_luts, through_a_carry] {
        let workspace = design("--hx1k", "", "", &format!("{body} assign y = held ^ clk, z = b;"));
        let said = workspace.build("--verbose").exits_with(1);
        assert!(said.contains("loops through") && !said.contains("global:"), "{said}");
        let said = workspace.place("--verbose").succeeds();
        assert!(said.find("loops through").unwrap() < said.find("global:").unwrap(), "{said}");
    }
}
