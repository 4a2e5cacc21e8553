//! `frazil compare`, of a design and of placed files.

use serde_json::Value;

use crate::support::designs::project_path;
use crate::support::netlist::elements;
use crate::support::workspace::{FRAZIL, INPUT, PLACED, Workspace};
use crate::support::{NEXTPNR, OLD_NEXTPNR, assert_mentions, number_before, test_each};

/// The last number in a log that follows `before`.
fn last_figure(log: &str, before: &str) -> f64 {
    let rest = log.rsplit_once(before).unwrap_or_else(|| panic!("no `{before}` in {log}")).1;
    rest.split_whitespace().next().unwrap().parse().unwrap()
}

/// `frazil route` rounds down to two decimals.
#[track_caller]
fn assert_prints_as(exact: f64, printed: f64) {
    assert!((exact - printed).abs() < 0.0101, "{exact} against {printed}");
}

fn compare(workspace: &Workspace, arguments: &str) -> (String, Value) {
    let text = workspace.frazil(&format!("compare {arguments} --json table.json")).succeeds();
    (text, workspace.json("table.json"))
}

#[test]
fn an_output_that_nothing_drives_does_not_fail_nextpnr() {
    let verilog =
        "module top(input clk, output reg y, output z); always @(posedge clk) y <= ~y; endmodule";
    let workspace = Workspace::of_verilog(verilog, "", None);
    let (_, table) = compare(&workspace, &format!("{INPUT} --hx1k"));
    assert_eq!([&table["rows"][0]["runs"], &table["rows"][1]["runs"]], [1, 1]);
}

#[test]
fn a_contest_has_the_figures_of_each_tool_run_alone() {
    let workspace = Workspace::of("uart");
    let flags = format!("{INPUT} {} --seeds 2-3 --placers static,force", workspace.target);
    let (text, table) = compare(&workspace, &flags);
    let rows = elements(&table["rows"]);
    let names = rows.iter().map(|row| row["name"].as_str().unwrap()).collect::<Vec<_>>();
    assert_eq!(names, ["frazil spectral-force", "frazil force", "nextpnr heap", "nextpnr static"]);
    assert!(text.contains("routed") && !text.contains("estimate"), "{text}");

    let ours = [2, 3].map(|seed| {
        let wirelength =
            workspace.report(&format!("--seed {seed}"))["wirelength"].as_f64().unwrap();
        [wirelength, last_figure(&workspace.route(&format!("--seed {seed}")).succeeds(), "clk: ")]
    });
    let theirs = [2, 3].map(|seed| {
        let log = workspace.nextpnr(NEXTPNR, &format!("--seed {seed}")).succeeds();
        [last_figure(&log, "wirelen = "), last_figure(&log, "glb_clk': ")]
    });
    for (index, figure) in ["/wirelength", "/clocks/0/routed_mhz"].into_iter().enumerate() {
        let mean = |runs: [[f64; 2]; 2]| (runs[0][index] + runs[1][index]) / 2.0;
        let of =
            |row: usize, part: &str| rows[row].pointer(figure).unwrap()[part].as_f64().unwrap();
        assert_prints_as(of(0, "min"), ours[0][index].min(ours[1][index]));
        // frazil's timer times nextpnr's bitstream, and the two timers differ a little.
        let tolerance = [1e-6, 0.03][index];
        assert!((of(2, "median") / mean(theirs) - 1.0).abs() < tolerance, "{theirs:?} in {table}");
        assert!((of(0, "ratio") - mean(ours) / of(2, "median")).abs() < 1e-3, "{table}");
    }
    assert!(rows.iter().all(|row| row["place_seconds"]["median"].as_f64() > Some(0.0)));
    assert!(rows.iter().all(|row| row["route_seconds"]["median"].as_f64() > Some(0.0)));
}

#[test]
fn nextpnr_gets_the_pins_in_its_own_spelling() {
    let workspace = Workspace::of("offset-buses");
    let (text, _) = compare(&workspace, &format!("{INPUT} {}", workspace.target));
    assert!(!text.contains("failed"), "{text}");
}

#[test]
fn files_are_held_to_the_same_clock_targets() {
    let workspace = Workspace::of("two-clocks");
    workspace.place("").succeeds();
    workspace.nextpnr(NEXTPNR, "--no-route --timing-allow-fail --write theirs.json").succeeds();
    compare(&workspace, &format!("theirs.json {PLACED} --html both.html"));
    assert_eq!(workspace.read("both.html").matches("\"targetMhz\":150.0").count(), 2);
}

#[test]
fn a_placer_that_fails_gets_a_row_with_its_reason() {
    let workspace = Workspace::of("counter");
    let script = format!(
        "#!/bin/sh\ncase \"$*\" in\n*'placer sa'*) echo 'ERROR: =no luck'; exit 1;;\n\
         *'placer static'*) exec sleep 600;;\nesac\nexec {NEXTPNR} \"$@\"\n"
    );
    workspace.write_program("flaky", &script);
    let flags = "--placers sa,static --nextpnr ./flaky --time-limit 20 --csv table.csv";
    let (text, table) = compare(&workspace, &format!("{INPUT} {} {flags}", workspace.target));
    assert_mentions(&text, &["nextpnr sa", "failed: =no luck", "stopped after 20 s"]);
    let runs = elements(&table["rows"]).iter().map(|row| row["runs"].as_u64().unwrap());
    assert_eq!(runs.collect::<Vec<_>>(), [1, 1, 0, 0]);
    assert_mentions(&workspace.read("table.csv"), &["routed_mhz:clk", "failed: =no luck"]);
}

test_each!(the_wirelength_of_a_file_is_nextpnrs_own {
    placed: (NEXTPNR, "--no-route"),
    routed: (NEXTPNR, ""),
    placed_by_the_old_version: (OLD_NEXTPNR, "--no-route"),
    routed_by_the_old_version: (OLD_NEXTPNR, ""),
});

fn the_wirelength_of_a_file_is_nextpnrs_own((program, flags): (&str, &str)) {
    let workspace = Workspace::of("memory");
    let log = workspace.nextpnr(program, &format!("{flags} --write theirs.json")).succeeds();
    let report = workspace.report("");
    let (text, table) = compare(&workspace, &format!("{PLACED} theirs.json"));
    let [ours, theirs] = elements(&table["rows"]) else { panic!("{table}") };
    assert_eq!(theirs["wirelength"]["median"].as_f64(), Some(last_figure(&log, "wirelen = ")));
    assert_eq!(ours["wirelength"]["median"].as_f64(), report["wirelength"].as_f64());
    assert_eq!(table["baseline"], "theirs.json");
    assert!(ours["clocks"][0]["estimated_mhz"]["ratio"].is_number(), "{table}");
    assert_mentions(&text, &["MHz estimated", "MHz routed"]);
}

#[test]
fn placed_files_are_routed_by_one_router() {
    let workspace = Workspace::of("uart");
    workspace.place("").succeeds();
    workspace.nextpnr(OLD_NEXTPNR, "--no-route --write theirs.json").succeeds();
    let files = [PLACED, "theirs.json"];
    let arguments = format!("compare {} --json table.json", files.join(" "));
    workspace.run_alone(FRAZIL, &arguments).succeeds();
    let table = workspace.json("table.json");
    let figure = |row: usize, part: &str| {
        let mut clocks = elements(&table["rows"][row]["clocks"]).iter();
        clocks.find_map(|it| it["routed_mhz"][part].as_f64()).unwrap_or_else(|| panic!("{table}"))
    };
    let alone = files.map(|file| {
        let said = workspace.frazil(&format!("route {file} --bin out.bin")).succeeds();
        number_before(&said, " MHz routed")
    });
    assert_prints_as(figure(0, "median"), alone[0]);
    assert_prints_as(figure(1, "median"), alone[1]);
    assert!((figure(0, "ratio") - alone[0] / alone[1]).abs() < 1e-3, "{table}");
}

#[test]
fn files_that_do_not_belong_together_are_refused() {
    let workspace = Workspace::of("counter");
    workspace.place("").succeeds();
    let verilog = std::fs::read_to_string(project_path("verilog/counter.v")).unwrap();
    workspace.write(
        "wider.v",
        &verilog.replace("endmodule", "(* keep *) SB_DFF extra(.C(clk), .D(1'b1));\nendmodule"),
    );
    workspace.write("other.v", "module top(input a, output y); assign y = !a; endmodule");
    for (design, says) in [
        ("wider.v --hx1k", &["different designs", "flip-flops"][..]),
        ("other.v --hx1k", &["different designs", "`clk`"]),
        ("design.json --up5k", &["different devices", "HX1K", "UP5K"]),
    ] {
        workspace.frazil(&format!("place {design} -o second.json")).succeeds();
        assert_mentions(&workspace.frazil("compare placed.json second.json").exits_with(1), says);
    }
    let unplaced = workspace.frazil("compare placed.json design.json").exits_with(1);
    assert_mentions(&unplaced, &["not placed", "design.json"]);
    let stray = workspace.frazil("compare placed.json --seeds 1-3").exits_with(2);
    assert_mentions(&stray, &["placed already"]);
}

#[test]
fn a_name_is_no_formula_in_the_csv_file() {
    let workspace = Workspace::of("counter");
    workspace.frazil(&format!("place {INPUT} -o =1+1,.json")).succeeds();
    workspace.frazil("compare =1+1,.json --csv table.csv").succeeds();
    assert!(workspace.read("table.csv").lines().nth(1).unwrap().starts_with("\"'=1+1,.json\",1,"));
}
