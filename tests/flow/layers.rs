//! Imports point one way.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::designs::project_path;

/// Each folder of `src/` may use only those before it.
const LAYERS: [&str; 16] = [
    "base",
    "graph",
    "device",
    "netlist",
    "design",
    "constraints",
    "timing",
    "verify",
    "pack",
    "place",
    "route",
    "bitstream",
    "external",
    "report",
    "flow",
    "cli",
];

/// These stages meet only in the types of `design/`.
fn are_peers(a: &str, b: &str) -> bool {
    a != b && [a, b].iter().all(|layer| ["place", "route", "bitstream"].contains(layer))
}

fn rust_files(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let below = paths.flat_map(|path| if path.is_dir() { rust_files(&path) } else { vec![path] });
    below.filter(|path| path.extension().is_some_and(|it| it == "rs")).collect()
}

/// What follows each way to the root of the crate, outside comments and tests. `depth` is the number
/// of `super`s that lead there.
fn roots_named(source: &str, depth: usize) -> Vec<String> {
    let product = source.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let upwards = "super::".repeat(depth);
    let code = product.lines().filter(|line| !line.trim_start().starts_with("//"));
    let mut roots = Vec::new();
    for line in code.map(|line| line.replace(&upwards, "crate::")) {
        for rest in line.split("crate::").skip(1) {
            roots.push(rest.chars().take_while(|c| c.is_alphanumeric() || *c == '_').collect());
        }
    }
    roots
}

#[test]
fn the_scan_finds_imports_and_passes_over_comments_and_tests() {
    let source = "use crate::flow::Placed;\n// crate::cli\nuse super::super::pack;\nuse crate::{Netlist};\n\
                  #[cfg(test)]\nmod tests {\nuse crate::testing;";
    assert_eq!(roots_named(source, 2), ["flow", "pack", ""]);
}

#[test]
fn each_folder_imports_only_those_above_it() {
    let root = project_path("src");
    // The command line is a user of the library, and may name anything in it.
    for (rank, layer) in LAYERS.iter().enumerate().filter(|(_, layer)| **layer != "cli") {
        let is_test =
            |file: &Path| file.ends_with("tests.rs") || file.parent().unwrap().ends_with("tests");
        for file in rust_files(&root.join(layer)).iter().filter(|it| !is_test(it)) {
            let parts = file.strip_prefix(&root).unwrap().iter().count();
            let depth = parts - usize::from(file.ends_with("mod.rs"));
            for name in roots_named(&fs::read_to_string(file).unwrap(), depth) {
                assert!(
                    LAYERS[..=rank].contains(&&*name) && !are_peers(layer, &name),
                    "{} uses `crate::{name}`",
                    file.display()
                );
            }
        }
    }
}

#[test]
fn every_folder_has_a_rank() {
    for entry in fs::read_dir(project_path("src")).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        assert!(
            LAYERS.contains(&&*name) || ["bin", "lib.rs", "testing"].contains(&&*name),
            "{name}"
        );
    }
}
