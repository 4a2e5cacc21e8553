//! Every placer, frazil's own or anybody's, goes through the same flow to a right bitstream.

use itertools::Itertools;

use crate::support::workspace::{INPUT, PLACED, Workspace};
use crate::support::{assert_mentions, test_each};

fn bare_wirelength(workspace: &Workspace, flags: &str) -> f64 {
    workspace.report(&format!("--no-refine {flags}"))["wirelength"].as_f64().unwrap()
}

fn export_graph(workspace: &Workspace) {
    workspace.frazil(&format!("graph {INPUT} {} -o edges.txt", workspace.target)).succeeds();
}

fn is_a_whole_placer(placer: &str) {
    let workspace = Workspace::of("memory");
    let chance = bare_wirelength(&workspace, "--placer random");
    let outputs = [1, 3].map(|threads| {
        let length = bare_wirelength(&workspace, &format!("--placer {placer} --threads {threads}"));
        assert!(length < 0.8 * chance, "{length} against {chance}");
        workspace.read(PLACED)
    });
    assert!(outputs.iter().all_equal(), "the thread count changes the result");

    // The way through the files loses nothing.
    export_graph(&workspace);
    workspace.frazil(&format!("embed edges.txt --placer {placer} -o start.csv")).succeeds();
    workspace.place("--no-refine --start start.csv").succeeds();
    assert!(workspace.read(PLACED) == outputs[0]);

    workspace.place(&format!("--placer {placer}")).succeeds();
    workspace.route_and_simulate().succeeds();
}

test_each!(is_a_whole_placer {
    laplacian: "laplacian",
    normalized: "normalized",
    force: "force",
    newton: "newton",
    ants: "ants",
});

#[test]
fn the_rust_example_is_better_than_chance() {
    let mut workspace = Workspace::of("sha256");
    // `cargo test` builds the examples beside the binary.
    let program =
        std::path::Path::new(env!("CARGO_BIN_EXE_frazil")).with_file_name("examples/own_placer");
    workspace.run(program.to_str().unwrap(), [INPUT, "hx8k", PLACED]).succeeds();
    workspace.frazil(&format!("check {PLACED} --report own.json")).succeeds();
    let own = workspace.json("own.json")["wirelength"].as_f64().unwrap();
    workspace.target = "--hx8k".into();
    assert!(own < 0.5 * bare_wirelength(&workspace, "--placer random"), "{own}");
}

/// Writes a start that has every node of the graph at `place(its number)`.
fn write_start(workspace: &Workspace, place: impl Fn(usize) -> [f64; 2]) {
    export_graph(workspace);
    let edges = workspace.read("edges.txt");
    let names = edges.lines().filter_map(|line| line.strip_prefix("#@node ")?.rsplit_once(' '));
    let mut rows = names
        .enumerate()
        .map(|(number, (name, _))| format!("{name},{}", place(number).iter().join(",")));
    workspace.write("start.csv", &rows.join("\n"));
}

#[test]
fn positions_in_tiles_are_kept() {
    let workspace = Workspace::of("uart");
    for bottom in [1, 12] {
        write_start(&workspace, |number| {
            [(4 + number % 5) as f64, (bottom + number / 5 % 3) as f64]
        });
        workspace.place("--no-refine --start start.csv").succeeds();
        let placed = workspace.read(PLACED);
        let in_row = |y: usize| placed.matches(&format!("/Y{y}/lc")).count();
        let near: usize = (bottom - 1..bottom + 5).map(in_row).sum();
        assert_eq!(near, (0..18).map(in_row).sum::<usize>());
        assert!(near > 50);
    }
}

#[test]
fn any_finite_start_gives_a_legal_placement() {
    let workspace = Workspace::of("memory");
    for scale in [0.0, 1e-300, 1.0, -1e300] {
        write_start(&workspace, |number| [scale * (number % 2) as f64, scale * 5.0]);
        workspace.place("--effort fast --start start.csv").succeeds();
    }
}

#[test]
fn a_start_for_another_design_is_refused() {
    let workspace = Workspace::of("counter");
    workspace.write("start.csv", "node,x,y\nstranger,1,2\n");
    let message = workspace.place("--start start.csv").exits_with(1);
    assert_mentions(&message, &["no position for", "start.csv", "frazil graph"]);
    assert!(!workspace.path(PLACED).exists());
    workspace.place("--start start.csv --placer force").exits_with(2);
}

#[test]
fn a_parameter_must_be_in_range_and_belong_to_the_placer() {
    let workspace = Workspace::of("uart");
    assert_mentions(&workspace.place("--jump-size 3").exits_with(2), &["--placer newton"]);
    assert_mentions(
        &workspace.place("--placer ants --no-spread").exits_with(2),
        &["spectral-force"],
    );
    assert_mentions(
        &workspace.place("--placer ants --alpha nan").exits_with(2),
        &["--alpha", "0.01 to 1"],
    );
    let [few, many] =
        [1, 50].map(|it| bare_wirelength(&workspace, &format!("--placer force --iterations {it}")));
    assert_ne!(many, few, "the flag does not reach the placer");
}

#[test]
fn the_warm_up_brings_a_random_start_near_the_default() {
    let workspace = Workspace::of("sha256");
    let [default, random] = ["", "--placer random"]
        .map(|flags| workspace.report(flags)["wirelength"].as_f64().unwrap());
    assert!(random < 1.3 * default, "{random} against {default}");
}
