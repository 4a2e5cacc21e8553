//! The chip that a PCF's comments name, and the advice when a design does not fit it.

use crate::support::assert_mentions;
use crate::support::designs::project_path;
use crate::support::workspace::{INPUT, Workspace};

/// The counter, with an iCEstick's PCF and one that has nothing but the comments of another board.
fn counter() -> Workspace {
    let mut workspace = Workspace::of("counter");
    workspace.target.clear();
    workspace.write("other.pcf", "# Device: LP8K\r\n# package: cm81\r\n");
    workspace
}

fn chip(workspace: &Workspace, flags: &str) -> String {
    let report = workspace.report(flags);
    ["device", "package"].map(|key| report[key].as_str().unwrap()).join(" ")
}

#[test]
fn flags_come_before_the_comments() {
    let workspace = counter();
    for (flags, expected) in [
        ("", "lp8k cm81"),
        ("--lp8k", "lp8k cm81"),
        ("--package cm121", "lp8k cm121"),
        ("--device HX8K", "hx8k ct256"),
        ("--board design.pcf", "lp8k cm81"),
    ] {
        let flags = format!("--pcf other.pcf --pcf-allow-unconstrained {flags}");
        assert_eq!(chip(&workspace, &flags), expected, "{flags}");
    }
    let said = workspace.place("--pcf design.pcf --lp1k --package tq144").succeeds();
    assert_mentions(&said, &["is for the HX1K (tq144) but this is for the LP1K"]);
    workspace.write("wrong.pcf", "# device: up5k\n# package: tq144\n");
    workspace.write("slip.pcf", "# device: up5kk\n");
    for (file, word) in [("wrong.pcf", "package `tq144`"), ("slip.pcf", "device `up5kk`")] {
        let said = workspace.place(&format!("--pcf {file} --pcf-allow-unconstrained")).succeeds();
        assert_mentions(&said, &[file, word]);
    }
}

#[test]
fn a_board_gives_its_pins_only_to_its_own_chip() {
    let workspace = counter();
    let has_free_pins = |flags| workspace.place(flags).succeeds().contains("chooses the pins");
    assert!(!has_free_pins("--board design.pcf"));
    assert!(has_free_pins("--board design.pcf --hx8k"));
    assert!(has_free_pins("--board design.pcf --no-pcf"));
    assert_eq!(chip(&workspace, "--board other.pcf --no-pcf"), "lp8k cm81");
}

#[test]
fn the_comments_reach_synthesis_and_timing() {
    let workspace = Workspace::empty();
    for file in ["fir.v", "fir.pcf"] {
        std::fs::copy(project_path(&format!("verilog/{file}")), workspace.path(file)).unwrap();
    }
    let said = workspace.frazil("build fir.v --pcf fir.pcf --report report.json").succeeds();
    assert!(!said.contains("warning"), "{said}");
    let report = workspace.json("report.json");
    assert_eq!(report["utilization"]["dsps"]["used"], 4);
    assert_eq!([&report["stages"][0]["name"], &report["stages"][1]["name"]], ["yosys", "read"]);
    let timed = workspace.frazil("timing fir.bin --pcf fir.pcf").succeeds();
    assert!(!timed.contains("no --package"), "{timed}");
}

#[test]
fn a_design_too_large_for_the_default_is_told_of_the_usual_parts_first() {
    let workspace = Workspace::of("sha256");
    let said = workspace.frazil(&format!("build {INPUT}")).exits_with(1);
    assert_mentions(&said, &["help: use a larger part such as --up5k --package sg48", "--hx8k"]);
}
