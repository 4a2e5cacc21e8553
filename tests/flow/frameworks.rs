//! The examples in `examples/flows/`, with the real Amaranth, LiteX, edalize and make, and no nextpnr.

use std::fs;
use std::os::unix::fs::symlink;

use crate::support::designs::project_path;
use crate::support::workspace::{FRAZIL_ICE40, Workspace};
use crate::support::{NEW_YOSYS, assert_mentions};

const OWN_FLOW: &str = "Placing and routing with frazil";

/// The Python that has the frameworks is the one beside their tools.
fn python() -> String {
    let tool = which::which("litex_term").expect("`make test` installs LiteX");
    tool.with_file_name("python").to_str().unwrap().to_owned()
}

fn example(name: &str) -> String {
    project_path(&format!("examples/flows/{name}")).to_str().unwrap().to_owned()
}

/// A setting of `PATH` to the folder `bin`, with all of the present programs but nextpnr.
fn path_without_nextpnr(workspace: &Workspace) -> String {
    let bin = workspace.path("bin");
    fs::create_dir(&bin).unwrap();
    let path = std::env::var_os("PATH").unwrap();
    let folders = std::env::split_paths(&path).filter_map(|folder| fs::read_dir(folder).ok());
    for program in folders.flatten().map(Result::unwrap) {
        let link = bin.join(program.file_name());
        if !program.file_name().to_string_lossy().contains("nextpnr") && !link.is_symlink() {
            symlink(std::path::absolute(program.path()).unwrap(), link).unwrap();
        }
    }
    format!("PATH={}", bin.display())
}

fn assert_is_bitstream(workspace: &Workspace, file: &str) {
    workspace.run("iceunpack", [file, "unpacked.asc"]).succeeds();
    assert_mentions(&workspace.read("unpacked.asc"), &[".logic_tile"]);
}

#[test]
fn amaranth_builds_for_the_icebreaker() {
    let workspace = Workspace::empty();
    let path = path_without_nextpnr(&workspace);
    let tools = [format!("NEXTPNR_ICE40={FRAZIL_ICE40}"), format!("YOSYS={NEW_YOSYS}")];
    workspace
        .run(
            "env",
            [&path, &tools[0], &tools[1], &python(), &example("with_amaranth.py")]
                .map(String::as_str),
        )
        .succeeds();
    let log = workspace.read("build/top.tim");
    assert_mentions(&log, &[OWN_FLOW, "meets its target of 12 MHz", "PASS at 12.00"]);
    assert!(!log.contains("Warning"), "{log}");
    assert_is_bitstream(&workspace, "build/top.bin");
}

#[test]
fn litex_builds_for_the_icebreaker() {
    let workspace = Workspace::empty();
    let path = path_without_nextpnr(&workspace);
    symlink(FRAZIL_ICE40, workspace.path("bin/nextpnr-ice40")).unwrap();
    let log = workspace
        .run("env", [&path, &python(), &example("with_litex.py")].map(String::as_str))
        .succeeds();
    assert_mentions(&log, &[OWN_FLOW, "meets its target of 24 MHz", "PASS at 24.00"]);
    assert_is_bitstream(&workspace, "build/gateware/icebreaker.bin");
}

/// With the counter as `top.v` and `top.pcf`.
fn with_counter() -> Workspace {
    let workspace = Workspace::empty();
    for ending in ["v", "pcf"] {
        let counter = project_path(&format!("verilog/counter.{ending}"));
        fs::copy(counter, workspace.path(&format!("top.{ending}"))).unwrap();
    }
    workspace
}

#[test]
fn edalize_builds_for_the_icestick() {
    let workspace = with_counter();
    let path = path_without_nextpnr(&workspace);
    symlink(FRAZIL_ICE40, workspace.path("bin/nextpnr-ice40")).unwrap();
    workspace.run("env", [&path, &python(), &example("with_edalize.py"), "counter"]).succeeds();
    let log = workspace.read("build/next.log");
    assert_mentions(&log, &[OWN_FLOW, "meets its target of 12 MHz", "PASS at 12.00"]);
    assert!(!log.contains("Warning"), "{log}");
    assert_is_bitstream(&workspace, "build/top.bin");
}

#[test]
fn a_plain_makefile_builds() {
    let workspace = with_counter();
    let path = path_without_nextpnr(&workspace);
    let log = workspace
        .run("env", [&path, "make", "-f", &example("Makefile"), &format!("NEXTPNR={FRAZIL_ICE40}")])
        .succeeds();
    assert_mentions(&log, &[OWN_FLOW]);
    assert_is_bitstream(&workspace, "top.bin");
}
