//! The JSON report and the SVG picture.

use serde_json::{Value, json};

use crate::support::netlist::{Builder, cells, elements, kind, top_mut};
use crate::support::workspace::{PLACED, Workspace};

/// Parses `die.svg` as XML, and returns the name of each element.
fn svg_elements(workspace: &Workspace) -> Vec<String> {
    const LIST: &str = "import xml.etree.ElementTree as xml\n\
                        for element in xml.parse('die.svg').iter(): print(element.tag)";
    let tags = workspace.run("python3", ["-c", LIST]).succeeds();
    let local_name = |tag: &str| tag.replace("{http://www.w3.org/2000/svg}", "svg:");
    tags.lines().map(local_name).collect()
}

#[test]
fn the_report_describes_the_placed_file() {
    let workspace = Workspace::of("memory");
    let report = workspace.report("");
    let placed = workspace.json(PLACED);
    for (resource, cell_type, available) in
        [("logic_cells", "ICESTORM_LC", 1280), ("block_rams", "ICESTORM_RAM", 16)]
    {
        let used = cells(&placed).filter(|(_, cell)| kind(cell) == cell_type).count();
        assert_eq!(report["utilization"][resource]["used"], used, "{resource}");
        assert_eq!(report["utilization"][resource]["available"], available, "{resource}");
    }
    let stages = elements(&report["stages"]);
    assert!(stages.len() >= 4, "{report}");
    assert!(stages.iter().all(|stage| stage["name"].is_string() && stage["seconds"].is_number()));
}

#[test]
fn the_estimated_frequency_is_near_the_routed_one() {
    let workspace = Workspace::of("uart");
    let report = workspace.report("");
    let [clock] = elements(&report["clocks"]) else { panic!("one clock was expected: {report}") };
    workspace.route("--log route.log").succeeds();
    let log = workspace.read("route.log");
    let (_, verdict) = log.rsplit_once("Max frequency for clock").unwrap();
    let routed = verdict.split(" MHz").next().unwrap().rsplit(' ').next().unwrap();
    let ratio = clock["estimated_mhz"].as_f64().unwrap() / routed.parse::<f64>().unwrap();
    assert!((0.75..1.33).contains(&ratio), "{clock} against {routed} MHz");
}

#[test]
fn the_picture_is_an_svg_that_follows_the_placement() {
    let workspace = Workspace::of("fir");
    let pictures = [1, 2].map(|seed| {
        workspace.place(&format!("--seed {seed} --svg die.svg")).succeeds();
        assert_eq!(svg_elements(&workspace)[0], "svg:svg");
        workspace.read("die.svg")
    });
    assert!(pictures[0] != pictures[1]);
}

/// A flip-flop and a LUT, with `name` in the name of the module and of every port, cell and wire.
fn netlist_full_of(name: &str) -> Value {
    let mut builder = Builder::default();
    let [clock, data] = ["clock", "data"].map(|role| builder.input(&format!("{role}{name}")));
    let state = builder.net();
    let next = builder.lut(0x6666, [&data, &state, &json!("0"), &json!("0")]);
    builder.cell("SB_DFF", json!({}), &[("C", &clock), ("D", &next), ("Q", &state)]);
    builder.output(&format!("state{name}"), &state);

    let mut netlist = builder.finish();
    let renamed = cells(&netlist).map(|(cell, body)| (format!("{cell}{name}"), body.clone()));
    let renamed = Value::Object(renamed.collect());
    let mut module = top_mut(&mut netlist).take();
    module["cells"] = renamed;
    module["netnames"][format!("clock{name}")] = json!({"bits": [clock]});
    module["netnames"][format!("next{name}")] = json!({"bits": [next]});
    json!({"modules": {name: module}})
}

#[test]
fn hostile_names_stay_text() {
    for name in ["</svg><script>alert(1)</script>", "\"'&amp;]]>--><script/>\\ é#", "\u{1}\n"] {
        let workspace = Workspace::holding(&netlist_full_of(name), "--lp384");
        let report = workspace.report("--svg die.svg");
        assert!(report["clocks"][0]["name"].as_str().unwrap().starts_with("clock"), "{report}");
        assert!(cells(&workspace.json(PLACED)).any(|(cell, _)| cell.contains(name)));
        let elements = svg_elements(&workspace);
        assert!(elements.iter().all(|tag| !tag.contains("script")), "{elements:?}");
    }
}
