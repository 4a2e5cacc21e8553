//! The examples in `verilog/` and the cases in `tests/cases/`, by name.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};

use super::workspace::Workspace;

pub fn project_path(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(relative)
}

pub struct Design {
    source: PathBuf,
}

impl Design {
    pub fn named(name: &str) -> Self {
        let candidates =
            ["verilog", "tests/cases"].map(|folder| project_path(&format!("{folder}/{name}.v")));
        let source = candidates.into_iter().find(|path| path.exists());
        Self { source: source.unwrap_or_else(|| panic!("there is no design `{name}`")) }
    }

    /// The text of the file beside the source that has this extension.
    pub fn companion(&self, extension: &str) -> Option<String> {
        fs::read_to_string(self.source.with_extension(extension)).ok()
    }

    /// A case has its flags in a `.npnr` file. An example names its device in its pin file.
    pub fn device_flags(&self) -> String {
        self.companion("npnr").unwrap_or_else(|| {
            let pcf = self.companion("pcf").unwrap();
            let field = |key| pcf.lines().find_map(|line| line.strip_prefix(key)).unwrap();
            format!("--{} --package {}", field("# device: "), field("# package: "))
        })
    }

    /// The JSON netlist. Tests that ask for the same one wait for a single run of Yosys.
    pub fn synthesized(&self, yosys: &'static str) -> String {
        type Key = (PathBuf, &'static str);
        static NETLISTS: Mutex<BTreeMap<Key, Arc<OnceLock<String>>>> = Mutex::new(BTreeMap::new());
        let key = (self.source.clone(), yosys);
        let netlist = Arc::clone(NETLISTS.lock().unwrap().entry(key).or_default());
        netlist.get_or_init(|| self.synthesize(yosys)).clone()
    }

    fn synthesize(&self, yosys: &str) -> String {
        let workspace = Workspace::empty();
        workspace.write("design.v", &self.companion("v").unwrap());
        // With -dsp, a plain run of Yosys rewrites the DSPs that are already there.
        let has_dsps = workspace.read("design.v").contains("SB_MAC16");
        let infers = self.device_flags().contains("--up5k") && !has_dsps;
        let blocks = if infers { "-dsp -spram" } else { "" };
        // An example's top module is named after its file.
        let is_example = self.companion("npnr").is_none();
        let top =
            if is_example { self.source.file_stem().unwrap().to_str().unwrap() } else { "top" };
        let script = format!("synth_ice40 -top {top} {blocks} -json design.json");
        workspace.run(yosys, ["-q", "-p", &script, "design.v"]).succeeds();
        workspace.read("design.json")
    }
}
