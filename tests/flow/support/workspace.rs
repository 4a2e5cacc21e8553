//! A folder for one test, and the programs that run in it.
//!
//! Programs get relative paths, as the WebAssembly builds of Yosys and nextpnr require.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

use super::designs::{Design, project_path};
use super::{YOSYS, router_flag};

pub const FRAZIL: &str = env!("CARGO_BIN_EXE_frazil");
pub const FRAZIL_ICE40: &str = env!("CARGO_BIN_EXE_frazil-ice40");
pub const INPUT: &str = "design.json";
pub const PINS: &str = "design.pcf";
pub const PLACED: &str = "placed.json";
pub const BITSTREAM: &str = "design.asc";

pub struct Workspace {
    folder: TempDir,
    /// The device and pin flags, which frazil and nextpnr both take.
    pub target: String,
}

/// How a program ended.
#[must_use]
pub struct Outcome {
    command: String,
    code: Option<i32>,
    /// Standard output, then standard error.
    text: String,
}

impl Workspace {
    pub fn empty() -> Self {
        let folder = TempDir::new_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
        Self { folder, target: String::new() }
    }

    /// Holds an example or a case as [`INPUT`], and its pins, if it has any, as [`PINS`].
    pub fn of(design: &str) -> Self {
        Self::synthesized_by(YOSYS, design)
    }

    pub fn synthesized_by(yosys: &'static str, design: &str) -> Self {
        let design = Design::named(design);
        let mut workspace = Self::empty();
        workspace.write(INPUT, &design.synthesized(yosys));
        workspace.target = design.device_flags();
        if let Some(pins) = design.companion("pcf") {
            workspace.write(PINS, &pins);
            workspace.target += &format!(" --pcf {PINS}");
        }
        workspace
    }

    /// From the text of a module `top`, and of its pin file.
    pub fn of_verilog(verilog: &str, target: &str, pins: Option<&str>) -> Self {
        let mut workspace = Self::empty();
        workspace.write("design.v", verilog);
        let script = format!("synth_ice40 -top top -json {INPUT}");
        workspace.run(YOSYS, ["-q", "-p", &script, "design.v"]).succeeds();
        workspace.target = target.to_owned();
        if let Some(pins) = pins {
            workspace.write(PINS, pins);
            workspace.target += &format!(" --pcf {PINS}");
        }
        workspace
    }

    pub fn holding(netlist: &Value, target: &str) -> Self {
        let mut workspace = Self::empty();
        workspace.write_json(INPUT, netlist);
        workspace.target = target.to_owned();
        workspace
    }

    pub fn path(&self, file: &str) -> PathBuf {
        self.folder.path().join(file)
    }

    pub fn read(&self, file: &str) -> String {
        fs::read_to_string(self.path(file)).unwrap_or_else(|cause| panic!("{file}: {cause}"))
    }

    pub fn bytes(&self, file: &str) -> Vec<u8> {
        fs::read(self.path(file)).unwrap_or_else(|cause| panic!("{file}: {cause}"))
    }

    pub fn write(&self, file: &str, text: &str) {
        fs::write(self.path(file), text).unwrap();
    }

    pub fn write_program(&self, file: &str, script: &str) {
        // By another process: a file that this one has open cannot be run from its other threads.
        self.write("script", script);
        self.run("install", ["-m", "755", "script", file]).succeeds();
    }

    pub fn json(&self, file: &str) -> Value {
        serde_json::from_str(&self.read(file)).unwrap_or_else(|cause| panic!("{file}: {cause}"))
    }

    pub fn write_json(&self, file: &str, json: &Value) {
        self.write(file, &json.to_string());
    }

    pub fn edit_json(&self, file: &str, edit: impl FnOnce(&mut Value)) {
        let mut json = self.json(file);
        edit(&mut json);
        self.write_json(file, &json);
    }

    pub fn run<'a>(&self, program: &str, arguments: impl IntoIterator<Item = &'a str>) -> Outcome {
        let mut command = Command::new(program);
        command.args(arguments).current_dir(self.folder.path());
        // The router is for each test to choose.
        command.env_remove("FRAZIL_NEXTPNR");
        let output = command.output().unwrap_or_else(|cause| {
            panic!("cannot run `{program}` ({cause}); run `make test`, which installs the tools")
        });
        let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        Outcome { command: format!("{command:?}"), code: output.status.code(), text }
    }

    pub fn frazil(&self, arguments: &str) -> Outcome {
        self.run(FRAZIL, arguments.split_whitespace())
    }

    /// Runs one of frazil's programs where it can find no other: neither on `PATH` nor beside it.
    pub fn run_alone(&self, program: &str, arguments: &str) -> Outcome {
        let alone = format!("alone/{}", Path::new(program).file_name().unwrap().display());
        if !self.path(&alone).exists() {
            fs::create_dir_all(self.path("alone")).unwrap();
            // Unlike a symbolic link, this does not lead back to the folder of the build.
            fs::hard_link(program, self.path(&alone)).unwrap();
        }
        self.run("env", ["-i", "PATH=", &alone].into_iter().chain(arguments.split_whitespace()))
    }

    /// Runs the whole of nextpnr on [`INPUT`].
    pub fn nextpnr(&self, program: &str, flags: &str) -> Outcome {
        self.run(program, format!("--json {INPUT} {} {flags}", self.target).split_whitespace())
    }

    /// From [`INPUT`] to [`PLACED`].
    pub fn place(&self, flags: &str) -> Outcome {
        self.frazil(&format!("place {INPUT} {} {flags} -o {PLACED}", self.target))
    }

    /// Places, and returns the report.
    pub fn report(&self, flags: &str) -> Value {
        self.place(&format!("{flags} --report report.json")).succeeds();
        self.json("report.json")
    }

    /// From [`INPUT`] to `design.bin`.
    pub fn build(&self, flags: &str) -> Outcome {
        self.frazil(&format!("build {INPUT} {} {flags}", self.target))
    }

    /// From [`PLACED`] to [`BITSTREAM`], with frazil's router.
    pub fn route(&self, flags: &str) -> Outcome {
        self.frazil(&format!("route {PLACED} --asc {BITSTREAM} --timing-allow-fail {flags}"))
    }

    pub fn route_by(&self, router: &str, flags: &str) -> Outcome {
        self.route(&format!("{} {flags}", router_flag(router)))
    }

    /// Routes, and then runs the bitstream beside [`INPUT`].
    pub fn route_and_simulate(&self) -> Outcome {
        self.route("").succeeds();
        self.simulate()
    }

    pub fn simulate(&self) -> Outcome {
        let script = project_path("scripts/cosim.py");
        self.run("python3", [script.to_str().unwrap(), INPUT, PLACED, BITSTREAM, "--steps", "400"])
    }
}

impl Drop for Workspace {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.folder.disable_cleanup(true);
            eprintln!("the files are in {}, for {}", self.folder.path().display(), self.target);
        }
    }
}

impl Outcome {
    pub fn has_succeeded(&self) -> bool {
        self.code == Some(0)
    }

    /// Returns what the program printed.
    #[track_caller]
    pub fn exits_with(self, code: i32) -> String {
        assert_eq!(self.code, Some(code), "{}\n{}", self.command, self.text);
        assert!(!self.text.contains("panicked"), "{}\n{}", self.command, self.text);
        self.text
    }

    #[track_caller]
    pub fn succeeds(self) -> String {
        self.exits_with(0)
    }
}
