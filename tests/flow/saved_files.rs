//! Files as people save them give the same result as clean ones.

use std::fs;
use std::io::Write;

use crate::support::designs::Design;
use crate::support::workspace::{INPUT, PINS, PLACED, Workspace};
use crate::support::{NEW_YOSYS, YOSYS, assert_mentions, test_each};

fn gzip(text: &str) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

fn from_powershell(text: &str) -> Vec<u8> {
    let text = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

/// `comment` is empty for a format that has none.
fn variants(text: &str, comment: &str) -> Vec<Vec<u8>> {
    let retyped = [
        format!("\u{feff}{text}"),
        text.replace('\n', "\r\n"),
        text.replace('\n', "\r"),
        text.replace('\n', " \n\n"),
        text.trim_end().to_owned(),
    ];
    let mut variants = Vec::from(retyped.map(String::into_bytes));
    variants.extend([from_powershell(text), gzip(text)]);
    if !comment.is_empty() {
        variants.push(text.replace(' ', "\t").into());
        variants.push([comment.as_bytes(), b" caf\xe9\n", text.as_bytes()].concat());
    }
    variants
}

/// `command` reads `file` and writes `out`.
#[track_caller]
fn assert_same_for_every_variant(workspace: &Workspace, file: &str, comment: &str, command: &str) {
    let clean = workspace.read(file);
    let command = format!("{command} -o out");
    workspace.frazil(&command).succeeds();
    let expected = workspace.read("out");
    for (number, variant) in variants(&clean, comment).into_iter().enumerate() {
        fs::write(workspace.path(file), variant).unwrap();
        workspace.frazil(&command).succeeds();
        assert!(workspace.read("out") == expected, "variant {number} of {file}");
    }
    workspace.write(file, &clean);
}

#[test]
fn a_netlist_and_its_constraints() {
    let workspace = Workspace::of("counter");
    workspace.write("t.sdc", "set p 10\ncreate_clock -period $p [get_ports clk]\n");
    workspace.write("regions", "#@format 1\n. 2 2 9 9\n");
    let command = format!("place {INPUT} {} --sdc t.sdc --regions regions", workspace.target);
    for (file, comment) in [(INPUT, ""), (PINS, "#"), ("t.sdc", "#"), ("regions", "#")] {
        assert_same_for_every_variant(&workspace, file, comment, &command);
    }
    assert_mentions(&workspace.read("out"), &["=100"]);
}

#[test]
fn graphs_positions_and_floorplans() {
    let workspace = Workspace::of("counter");
    workspace.frazil(&format!("graph {INPUT} {} -o edges", workspace.target)).succeeds();
    assert_same_for_every_variant(&workspace, "edges", "#", "embed edges");

    let positions = workspace.read("out");
    workspace.write("start", &positions);
    let command = format!("place {INPUT} {} --start start", workspace.target);
    assert_same_for_every_variant(&workspace, "start", "#", &command);
    let sheet = positions.replace(',', ";").replace('.', ",");
    workspace.write("start", &format!("My placement;;\n{sheet}"));
    workspace.place("--start start").succeeds();
    assert!(workspace.read(PLACED) == workspace.read("out"));

    workspace.write("t.blocks", "a softrectangular 4 0.5 2\nb softrectangular 2 1 1\np terminal\n");
    workspace.write("t.nets", "NetDegree : 3\na B\nb B\np B\n");
    workspace.write("t.pl", "p 0 5\n");
    for file in ["t.blocks", "t.nets", "t.pl"] {
        assert_same_for_every_variant(&workspace, file, "#", "floorplan t.blocks --outline 5x5");
    }
    workspace.run("gzip", ["t.blocks", "t.nets", "t.pl"]).succeeds();
    workspace.frazil("floorplan t.blocks.gz --outline 5x5 -o same").succeeds();
    assert_eq!(workspace.read("same"), workspace.read("out"));
}

fn verilog_with_a_byte_order_mark(yosys: &str) {
    let workspace = Workspace::empty();
    let source = Design::named("counter").companion("v").unwrap();
    let synthesize = |bytes: &[u8]| {
        fs::write(workspace.path("top.v"), bytes).unwrap();
        workspace.frazil(&format!("synth top.v --yosys {yosys} --deps rule -o {INPUT}")).succeeds();
        assert_mentions(&workspace.read("rule"), &[" top.v"]);
        workspace.read(INPUT)
    };
    let clean = synthesize(source.as_bytes());
    assert!(synthesize(format!("\u{feff}{source}").as_bytes()) == clean);
    assert!(synthesize(&from_powershell(&source)) == clean);
}

test_each!(verilog_with_a_byte_order_mark { old: YOSYS, new: NEW_YOSYS });

#[test]
fn pin_names_have_no_case() {
    let workspace = Workspace::of("counter");
    let place = |pin: &str| {
        workspace.write(PINS, &format!("set_io clk {pin}"));
        let flags = format!("--hx8k --pcf {PINS} --pcf-allow-unconstrained");
        workspace.frazil(&format!("place {INPUT} {flags} -o {PLACED}")).succeeds();
        workspace.read(PLACED)
    };
    assert!(place("j3") == place("J3") && place("j3") != place("b5"));
}

#[test]
fn paths_with_spaces_and_accents_and_a_gzipped_result() {
    let workspace = Workspace::of("counter");
    fs::create_dir(workspace.path("mes données")).unwrap();
    workspace.write("mes données/le café.v", &Design::named("counter").companion("v").unwrap());
    let frazil = env!("CARGO_BIN_EXE_frazil");
    let placed = "mes données/placé.json.gz";
    workspace.run(frazil, ["place", "mes données/le café.v", "-o", placed]).succeeds();
    workspace.run("gzip", ["--test", placed]).succeeds();
    workspace.run(frazil, ["route", placed, "--asc", "mes données/é é.asc"]).succeeds();
    assert_mentions(&workspace.read("mes données/é é.asc"), &[".device 1k"]);
}

#[test]
fn a_gzipped_file_that_is_cut_short_is_refused() {
    let workspace = Workspace::empty();
    let whole = gzip(&"a b\n".repeat(100));
    fs::write(workspace.path("edges.gz"), &whole[..whole.len() - 5]).unwrap();
    assert_mentions(
        &workspace.frazil("bisect edges.gz").exits_with(1),
        &["cannot read `edges.gz`"],
    );
}
