//! What a release has written, and the flags that it took, keep working.
//!
//! `tests/samples` was written by frazil. Its files never change: a new version gets a new folder.

use std::collections::BTreeSet;
use std::fs;

use serde_json::Value;

use crate::command_line::all_helps;
use crate::support::designs::project_path;
use crate::support::netlist::elements;
use crate::support::workspace::{INPUT, Workspace};
use crate::support::{NEXTPNR, OWN_ROUTER, assert_mentions};

fn samples() -> Workspace {
    samples_in("tests/samples/v1")
}

fn samples_in(folder: &str) -> Workspace {
    let workspace = Workspace::empty();
    for entry in fs::read_dir(project_path(folder)).unwrap().map(Result::unwrap) {
        fs::copy(entry.path(), workspace.path("").join(entry.file_name())).unwrap();
    }
    workspace
}

#[test]
fn the_placed_file_keeps_its_figures_and_routes_to_its_design() {
    let workspace = samples();
    workspace.frazil("check placed.json --regions regions.txt --report now.json").succeeds();
    let [then, now] = ["report.json", "now.json"].map(|file| workspace.json(file));
    for pointer in ["/package", "/utilization", "/wirelength", "/clocks/0/target_mhz"] {
        assert_eq!(now.pointer(pointer).unwrap(), then.pointer(pointer).unwrap());
    }
    for router in [OWN_ROUTER, NEXTPNR] {
        workspace.route_by(router, "").succeeds();
        assert_mentions(&workspace.simulate().succeeds(), &["agrees"]);
    }
}

#[test]
fn the_other_files_are_read_whole() {
    let workspace = samples();
    workspace.frazil("graph edges.txt -o now.txt").succeeds();
    let now = workspace.read("now.txt");
    let lines = workspace.read("edges.txt");
    assert!(lines.lines().skip(1).all(|line| now.lines().any(|it| it == line)), "{now}");

    let flags =
        "--lp384 --package qn32 --pcf design.pcf --start positions.csv --regions regions.txt -q";
    assert_eq!(workspace.frazil(&format!("place {INPUT} {flags} -o now.json")).succeeds(), "");

    // Wise's butterfly has a knock-knee.
    workspace.frazil("layout check layout.json --report now.json").exits_with(1);
    for key in ["area", "total_length", "knock_knees"] {
        assert_eq!(workspace.json("now.json")[key], workspace.json("layout-report.json")[key]);
    }

    workspace.frazil("floorplan plan.blocks --outline 6x6 -o now.pl").succeeds();
    assert_mentions(&workspace.read("now.pl"), &["b 1 2 DIMS = (2 1) /FIXED", "p 0 5"]);
}

#[track_caller]
fn assert_keeps_keys_and_types(then: &Value, now: &Value, path: &str) {
    // A ratio is null if the other side was too quick to time.
    let is_ratio = path.ends_with("seconds/ratio");
    assert!(is_ratio || std::mem::discriminant(then) == std::mem::discriminant(now), "{path}");
    for (key, value) in then.as_object().into_iter().flatten() {
        let kept = now.get(key).unwrap_or_else(|| panic!("{path} has lost `{key}`"));
        assert_keeps_keys_and_types(value, kept, &format!("{path}/{key}"));
    }
    if let Some(first) = then.get(0) {
        assert_keeps_keys_and_types(first, &now[0], path);
    }
}

#[test]
fn what_only_other_programs_read_keeps_its_keys_and_columns() {
    let then = samples();
    let now = samples();
    for command in [
        "place design.json --lp384 --pcf design.pcf -o out --report report.json",
        "compare design.json --lp384 --pcf design.pcf --json compare.json --csv compare.csv",
        "embed edges.txt --placer newton -o positions.csv --report embed.json",
        "partition edges.txt -o clusters.csv --report partition.json --trace trace.csv",
        "bisect lattice.txt --report bisect.json",
        "floorplan plan.blocks --outline 6x6 -o out --report floorplan.json",
        "layout butterfly 4 -o layout.json --report layout-report.json",
    ] {
        now.frazil(command).succeeds();
        for file in command.split(' ').skip(2) {
            let header = |side: &Workspace| format!("{},", side.read(file).lines().next().unwrap());
            match file.rsplit('.').next() {
                Some("json") => {
                    assert_keeps_keys_and_types(&then.json(file), &now.json(file), file)
                }
                Some("csv") => assert!(header(&now).starts_with(&header(&then)), "{file}"),
                _ => {}
            }
        }
    }
}

#[test]
fn recorded_constraints_keep_their_meaning_and_the_timing_report_its_keys() {
    let workspace = samples_in("tests/samples/timing-v1");
    let then = workspace.json("timing.json");
    let now = workspace.timing_of("placed.json");
    assert_keeps_keys_and_types(&then, &now, "timing.json");
    let rules = |report: &Value| {
        let keys = ["from", "to", "basis", "requirement_ns", "endpoints"];
        let groups = elements(&report["groups"]).iter();
        groups.map(|group| keys.map(|key| group[key].to_string())).collect::<BTreeSet<_>>()
    };
    assert_eq!(rules(&now), rules(&then));
}

#[test]
fn every_flag_is_still_there() {
    let helps = all_helps();
    for line in samples().read("flags.txt").lines() {
        let (command, flags) = line.split_once(':').unwrap();
        let words: Vec<&str> = helps[command].split([' ', ',', '\n']).collect();
        for flag in flags.split_whitespace() {
            assert!(words.contains(&flag), "`{command}` has lost {flag}");
        }
    }
}
