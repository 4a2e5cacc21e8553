//! `frazil build`, from Verilog or a netlist to a bitstream.

use serde_json::json;

use crate::support::designs::Design;
use crate::support::netlist::{Builder, elements, site, top};
use crate::support::workspace::{BITSTREAM, FRAZIL, INPUT, PINS, PLACED, Workspace};
use crate::support::{assert_mentions, number_before};

const BIN: &str = "design.bin";
const EARLIER: &str = "the result of an earlier run";

/// Runs what a programmer would be given beside [`INPUT`]. [`PLACED`] has the pins.
fn assert_simulates(workspace: &Workspace, bin: &str) {
    workspace.run("iceunpack", [bin, BITSTREAM]).succeeds();
    assert_mentions(&workspace.simulate().succeeds(), &["agrees"]);
}

#[test]
fn verilog_becomes_a_bitstream_of_its_name_with_a_summary() {
    let workspace = Workspace::of("counter");
    std::fs::create_dir(workspace.path("src")).unwrap();
    workspace.write("src/blink.v", &Design::named("counter").companion("v").unwrap());
    let command = format!("build src/blink.v {} --write {PLACED}", workspace.target);
    let said = workspace.frazil(&command).succeeds();
    assert_mentions(&said, &["logic cells", "routed", "meets its target of 12 MHz"]);
    assert_mentions(&said, &["critical path of clk", "ns of logic", "blink.v:", "wrote blink.bin"]);
    assert!(!said.contains("estimated"), "{said}");
    assert_simulates(&workspace, "blink.bin");
}

#[test]
fn a_netlist_needs_no_other_program() {
    let workspace = Workspace::of("memory");
    let command = format!("build {INPUT} {} --write {PLACED}", workspace.target);
    workspace.run_alone(FRAZIL, &command).succeeds();
    assert_simulates(&workspace, BIN);
}

#[test]
fn the_outputs_go_where_their_names_say() {
    let workspace = Workspace::of("counter");
    workspace.build("-o named.bin --asc beside.asc").succeeds();
    assert_mentions(&workspace.build("-o text.asc").exits_with(2), &["--asc"]);
    assert!(!workspace.path(BIN).exists());
    assert!(workspace.read("beside.asc").contains(".logic_tile"));

    workspace.run("gzip", [INPUT]).succeeds();
    workspace.frazil(&format!("build {INPUT}.gz {}", workspace.target)).succeeds();
    assert!(workspace.bytes(BIN) == workspace.bytes("named.bin"));
}

#[test]
fn a_missed_target_leaves_the_old_bitstream_unless_it_is_allowed() {
    let workspace = Workspace::of("counter");
    workspace.write(PINS, &workspace.read(PINS).replace("clk 12", "clk 900"));
    workspace.write(BIN, EARLIER);
    let flags = format!("--asc text.asc --write {PLACED} --report report.json");
    let said = workspace.build(&flags).exits_with(1);
    assert_mentions(&said, &["too slow for `clk`", "critical path of clk", "--timing-allow-fail"]);
    assert_eq!(workspace.read(BIN), EARLIER);
    assert!(!workspace.path(PLACED).exists());
    assert!(!workspace.path("text.asc").exists() && !said.contains("wrote"));
    assert_eq!(workspace.json("report.json")["routing"]["clocks"][0]["is_met"], false);

    let said = workspace.build(&format!("{flags} --timing-allow-fail")).succeeds();
    assert_mentions(&said, &["misses its target of 900 MHz"]);
    assert_simulates(&workspace, BIN);
}

#[test]
fn a_loop_is_refused_unless_it_is_to_be_ignored() {
    let mut netlist = Builder::default();
    let [data, open] = ["data", "open"].map(|name| netlist.input(name));
    let held = netlist.net();
    let ports = [("I0", &held), ("I1", &data), ("I2", &open), ("O", &held)];
    netlist.cell("SB_LUT4", json!({"LUT_INIT": format!("{:016b}", 0xcaca)}), &ports);
    netlist.output("y", &held);
    let workspace = Workspace::holding(&netlist.finish(), "--lp384");
    assert_mentions(&workspace.build("").exits_with(1), &["error:", "loop", "--ignore-loops"]);
    assert!(!workspace.path(BIN).exists());
    workspace.build("--ignore-loops").succeeds();
    // A latch cannot be simulated on random inputs, for its data and its gate would race.
    workspace.run("iceunpack", [BIN, BITSTREAM]).succeeds();

    workspace.place("").succeeds();
    assert_mentions(&workspace.route("").exits_with(1), &["error:", "loop", "--ignore-loops"]);
    workspace.route("--ignore-loops").succeeds();
}

#[test]
fn the_bytes_depend_on_the_seed_and_not_on_the_threads() {
    let workspace = Workspace::of("sha256");
    let built = |flags: &str| {
        let outputs = format!("--asc {BITSTREAM} --effort fast --timing-allow-fail");
        workspace.build(&format!("{flags} {outputs}")).succeeds();
        [BIN, BITSTREAM].map(|file| workspace.bytes(file))
    };
    let first = built("--threads 1");
    assert!(built("--threads 2") == first && built("--threads 5") == first);
    assert!(built("--seed 2")[0] != first[0]);
}

#[test]
fn the_report_has_the_routed_figures_and_a_path_that_adds_up() {
    let workspace = Workspace::of("uart");
    assert!(workspace.report("").get("routing").is_none());
    let said = workspace.build("--report report.json --write routed.json").succeeds();
    let routing = &workspace.json("report.json")["routing"];
    assert!(routing["switches"].as_u64() > Some(100), "{routing}");
    let [clock] = elements(&routing["clocks"]) else { panic!("{routing}") };
    assert_eq!((&clock["name"], &clock["is_met"]), (&json!("clk"), &json!(true)));
    assert_eq!(routing["timing"]["hold_violations"], json!([]));

    let routed = workspace.json("routed.json");
    let steps = elements(&routing["timing"]["paths"][0]["steps"]);
    for step in steps {
        assert_eq!(step["site"], site(&top(&routed)["cells"][step["cell"].as_str().unwrap()]));
    }
    let total = |key: &str| steps.iter().map(|step| step[key].as_f64().unwrap()).sum::<f64>();
    let period = 1000.0 / clock["routed_mhz"].as_f64().unwrap();
    assert!((total("wire_ns") + total("logic_ns") - period).abs() < 0.02, "{clock}");
    assert!((number_before(&said, " ns of wire") - total("wire_ns")).abs() < 0.01, "{said}");
}
