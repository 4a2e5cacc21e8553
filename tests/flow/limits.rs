//! Past a limit frazil refuses, in little memory. A fault while writing damages nothing.

use std::fs;

use itertools::Itertools;
use serde_json::{Map, json};

use crate::support::assert_mentions;
use crate::support::netlist::Builder;
use crate::support::workspace::{INPUT, Outcome, PLACED, Workspace};

/// Runs a line of bash, in which `frazil` is the command.
fn shell(workspace: &Workspace, line: &str) -> Outcome {
    let script = format!("set -o pipefail; frazil() {{ \"$0\" \"$@\"; }}; {line}");
    workspace.run("bash", ["-c", &script, env!("CARGO_BIN_EXE_frazil")])
}

#[track_caller]
fn assert_refused_within_a_gigabyte(workspace: &Workspace, command: &str, says: &str) {
    let line = format!("ulimit -v 1000000; frazil {command} --threads 2 -o out");
    assert_mentions(&shell(workspace, &line).exits_with(1), &["error:", "limit", says]);
}

#[test]
fn a_file_that_is_too_large_or_endless() {
    let workspace = Workspace::empty();
    fs::File::create(workspace.path("large")).unwrap().set_len(1 << 34).unwrap();
    shell(&workspace, "head -c 10M /dev/zero | gzip > a; for i in {1..200}; do cat a; done > bomb")
        .succeeds();
    for command in ["place large", "place bomb", "embed /dev/zero", "place a --pcf large"] {
        assert_refused_within_a_gigabyte(&workspace, command, "256 MiB");
    }
}

#[test]
fn too_many_lines_nodes_or_cells() {
    let workspace = Workspace::empty();
    workspace.write("lines", &"a b\n".repeat(10_000_001));
    assert_refused_within_a_gigabyte(&workspace, "embed lines", "10000000 lines");
    workspace.write("nodes", &(0..1_000_001).map(|k| format!("a{k} b{k}\n")).join(""));
    assert_refused_within_a_gigabyte(&workspace, "embed nodes", "2000000 nodes");
    let cells = (0..1_000_001).map(|k| format!(r#""{k}":{{"type":"SB_LUT4"}}"#)).join(",");
    workspace.write("cells", &format!(r#"{{"modules":{{"top":{{"cells":{{{cells}}}}}}}}}"#));
    assert_refused_within_a_gigabyte(&workspace, "place cells", "1000000 cells");
}

#[test]
fn a_small_hierarchy_that_unfolds() {
    for (levels, instances, bits, says) in
        [(60, 2, 1, "too large"), (16, 2, 100_000, "too large"), (300, 1, 1, "200 deep")]
    {
        let module = |level: usize| {
            let instance = |k| (format!("u{k}"), json!({"type": format!("m{}", level + 1)}));
            (format!("m{level}"), json!({"cells": Map::from_iter((0..instances).map(instance))}))
        };
        let mut modules = Map::from_iter((0..levels).map(module));
        modules.insert(format!("m{levels}"), json!({"netnames": {"w": {"bits": vec![2; bits]}}}));
        let workspace = Workspace::holding(&json!({"modules": modules}), "");
        assert_refused_within_a_gigabyte(&workspace, &format!("place {INPUT}"), says);
    }
}

#[test]
fn a_net_of_5000_sinks_is_placed() {
    let mut netlist = Builder::default();
    let wide = netlist.input("wide");
    let mut last = netlist.input("first");
    for _ in 0..5000 {
        last = netlist.lut(0x6666, [&wide, &last, &json!("0"), &json!("0")]);
    }
    netlist.output("y", &last);
    let workspace = Workspace::holding(&netlist.finish(), "--hx8k");
    let report = workspace.report("--effort fast --net-model clique");
    assert!(report["utilization"]["logic_cells"]["used"].as_u64() >= Some(5000));
}

#[test]
fn a_write_that_fails_or_is_killed_leaves_the_old_file() {
    let workspace = Workspace::of("counter");
    workspace.write(PLACED, "earlier");
    // A cap on the size of files is a full disk to a process that ignores its signal, and kills any other.
    let place = format!("ulimit -c 0 -f 1; frazil place {INPUT} -o {PLACED}");
    let files = || fs::read_dir(workspace.path("")).unwrap().count();
    let files_before = files();
    let message = shell(&workspace, &format!("trap '' XFSZ; {place}")).exits_with(1);
    assert_mentions(&message, &["cannot write `placed.json`"]);
    assert_eq!((workspace.read(PLACED).as_str(), files()), ("earlier", files_before));
    shell(&workspace, &format!("{place}; kill -l $? | grep XFSZ")).succeeds();
    assert_eq!(workspace.read(PLACED), "earlier");
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let workspace = Workspace::of("counter");
    let close = "exec 3> >(true); wait $!";
    for command in [&format!("place {INPUT} -o {PLACED}"), "completions bash", "--help"] {
        shell(&workspace, &format!("{close}; frazil {command} >&3 2>&3")).succeeds();
    }
    workspace.frazil(&format!("check {PLACED}")).succeeds();
}
