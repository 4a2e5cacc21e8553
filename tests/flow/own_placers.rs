//! A placer that is a program of the user's.

use itertools::Itertools;

use crate::support::designs::project_path;
use crate::support::netlist::elements;
use crate::support::workspace::{FRAZIL, FRAZIL_ICE40, INPUT, PLACED, Workspace};
use crate::support::{NEXTPNR, assert_mentions};

/// A program that has one of frazil's placers do its work.
fn write_laplacian(workspace: &Workspace, name: &str) {
    let embed = format!(r#"exec '{FRAZIL}' embed "$1" -o "$2" --seed "$3" --placer laplacian"#);
    workspace.write_program(name, &format!("#!/bin/sh\necho $3 > seed\n{embed}\n"));
}

#[test]
fn a_program_gets_the_graph_and_the_seed_in_every_command() {
    let workspace = Workspace::of("uart");
    write_laplacian(&workspace, "own");
    let [own, built_in] = ["own", "laplacian"].map(|placer| {
        workspace.place(&format!("--placer {placer} --seed 7")).succeeds();
        workspace.read(PLACED)
    });
    assert!(own == built_in);
    assert_eq!(workspace.read("seed"), "7\n");

    let flags = format!("--json {INPUT} {} --placer ./own --seed 8", workspace.target);
    workspace.run(FRAZIL_ICE40, flags.split(' ')).succeeds();
    assert_eq!(workspace.read("seed"), "8\n");
    workspace.frazil(&format!("embed {INPUT} --placer ./own --seed 9")).succeeds();
    assert_eq!(workspace.read("seed"), "9\n");
    assert_mentions(&workspace.build("--placer ./own -o own").exits_with(1), &["also an input"]);
}

#[test]
fn a_program_that_misbehaves_gets_a_row_with_the_reason() {
    let workspace = Workspace::of("counter");
    write_laplacian(&workspace, "my, own");
    workspace.write("plain", "");
    let programs = [
        ("fails", "echo first; echo no luck >&2; exit 3", "exit status 3: no luck"),
        ("crashes", "kill -SEGV $$", "signal 11"),
        ("hangs", "sleep 600", "stopped after 3 s"),
        ("hangs-mute", "exec sleep 600 >&- 2>&-", "stopped after 3 s"),
        ("idles", "true", "wrote no positions"),
        ("raves", r#"echo a,nan,1 > "$2""#, "`nan` is not a number"),
        ("forgets", r#"echo a,1,1 > "$2""#, "no position for"),
    ];
    for (name, script, _) in programs {
        workspace.write_program(name, &format!("#!/bin/sh\n{script}\n"));
    }
    let list = programs.iter().map(|program| program.0).join(",");
    let flags = format!(
        "compare {INPUT} {} --placers {list},plain --time-limit 3 --nextpnr {NEXTPNR} --json t.json",
        workspace.target
    );
    workspace.run(FRAZIL, flags.split(' ').chain(["--placers", "my, own"])).succeeds();
    let table = workspace.json("t.json");
    let row = |name: &str| {
        let rows = elements(&table["rows"]).iter();
        rows.filter(|row| row["name"] == format!("frazil {name}")).exactly_one().ok().unwrap()
    };
    for (name, _, reason) in programs.into_iter().chain([("plain", "", "not executable")]) {
        assert_mentions(row(name)["failures"][0]["reason"].as_str().unwrap(), &[reason]);
    }
    assert!(row("my, own")["clocks"][0]["routed_mhz"]["median"].as_f64().unwrap() > 100.0);
}

#[test]
fn the_python_example_is_as_good_as_a_spectral_placer_should_be() {
    let workspace = Workspace::of("sha256");
    // The Python that has SciPy is the one beside the tools.
    let python = which::which(NEXTPNR).unwrap().with_file_name("python");
    let example = project_path("examples/own_placer.py");
    let script = format!("#!/bin/sh\nexec '{}' '{}' \"$@\"\n", python.display(), example.display());
    workspace.write_program("example", &script);
    let [example, normalized, random] = ["./example", "normalized", "random"].map(|placer| {
        let report = workspace.report(&format!("--placer {placer} --no-refine"));
        report["wirelength"].as_f64().unwrap()
    });
    assert!(
        example < 1.2 * normalized && example < 0.5 * random,
        "{example} {normalized} {random}"
    );
}

#[test]
fn the_legal_wirelength_is_the_one_before_refinement() {
    let workspace = Workspace::of("uart");
    let bare = workspace.report("--no-refine --no-replicate");
    let refined = workspace.report("--no-replicate");
    assert_eq!(refined["legal_wirelength"], bare["wirelength"]);
    assert!(refined["wirelength"].as_u64() < bare["wirelength"].as_u64());
}
