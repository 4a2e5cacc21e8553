//! The commands on graphs: `generate`, `graph`, `embed` and `partition`.

use itertools::Itertools;

use crate::support::assert_mentions;
use crate::support::netlist::cells;
use crate::support::workspace::{INPUT, Workspace};

#[test]
fn the_laplacian_draws_a_ring_as_a_circle() {
    let workspace = Workspace::empty();
    let edges = (0..100).map(|node| format!("n{node};n{}", (node + 1) % 100)).join("\r\n");
    workspace.write("ring.csv", &format!("\u{feff}Source;Target\r\n{edges}"));
    workspace.frazil("embed ring.csv --placer laplacian -o at.csv --report report.json").succeeds();
    let report = workspace.json("report.json");
    let radius = 2f64.sqrt();
    let is_near =
        |key: &str, value: f64| (report[key].as_f64().unwrap() / value - 1.0).abs() < 1e-2;
    assert!(
        is_near("edge_length", std::f64::consts::TAU * radius)
            && is_near("outlier_distance", radius)
    );
    assert_eq!((&report["nodes"], &report["overlap"]), (&100.into(), &0.0.into()));
    let positions = workspace.read("at.csv");
    assert!(positions.starts_with("node,x,y\nn0,") && positions.lines().count() == 101);
}

#[test]
fn partition_finds_planted_classes() {
    let workspace = Workspace::empty();
    workspace.frazil("generate garbers 5 20 0.4 0.002 -o graph.txt").succeeds();
    let printed =
        workspace.frazil("partition graph.txt -o clusters.csv --report report.json").succeeds();
    assert_mentions(&printed, &["20 20 20 20 20", "cut"]);
    let csv = workspace.read("clusters.csv");
    let clusters = csv.lines().skip(1).map(|line| line.split_once(',').unwrap().1).collect_vec();
    assert!(
        csv.starts_with("node,cluster\n")
            && clusters.chunks(20).all(|class| class.iter().all_equal())
    );
    let history = &workspace.json("report.json")["history"];
    for measure in ["entropy_3", "entropy_6", "local_dissimilarity"] {
        assert!(
            history[20][measure].as_f64().unwrap() < 0.9 * history[0][measure].as_f64().unwrap()
        );
    }
}

#[test]
fn names_stay_text() {
    let workspace = Workspace::empty();
    workspace.write("graph.txt", "=1+1 </title><script>\n\"a,b\" =1+1\n");
    for command in ["embed", "partition"] {
        workspace
            .frazil(&format!("{command} graph.txt -o out.csv --svg out.svg --trace trace.csv"))
            .succeeds();
        let csv = workspace.read("out.csv");
        assert!(csv.contains("\n'=1+1,") && csv.contains("\n\"a,b\","), "{csv}");
        assert!(!workspace.read("trace.csv").contains(",=1+1"));
        let picture = workspace.read("out.svg");
        assert!(picture.matches("<circle").count() == 3 && !picture.contains("<script"));
    }
}

#[test]
fn a_bad_line_is_refused_and_loses_nothing() {
    let workspace = Workspace::empty();
    workspace.write("graph.txt", "# roads\na b\nb c far\n");
    workspace.write("out.csv", "precious");
    for command in ["embed", "partition", "graph"] {
        let message = workspace.frazil(&format!("{command} graph.txt -o out.csv")).exits_with(1);
        assert_mentions(&message, &["graph.txt:3", "`far`"]);
        workspace.frazil(&format!("{command} out.csv -o out.csv")).exits_with(1);
        workspace.frazil(&format!("{command} graph.txt --hx8k -o out.csv")).exits_with(2);
    }
    workspace.frazil("generate random 4000000 0.5 -o out.csv").exits_with(2);
    assert_eq!(workspace.read("out.csv"), "precious");
}

#[test]
fn the_graph_of_a_design_has_its_pins_and_its_cells() {
    let workspace = Workspace::of("counter");
    workspace.frazil(&format!("graph {INPUT} {} -o edges.txt", workspace.target)).succeeds();
    let graph = frazil::Graph::read(workspace.path("edges.txt")).unwrap();
    let usage = &workspace.report("--no-refine")["utilization"];
    let nodes = || 0..graph.nodes();
    assert_eq!(
        nodes().map(|node| graph.area(node)).sum::<f64>(),
        usage["logic_cells"]["used"].as_f64().unwrap()
    );
    assert_eq!(nodes().filter_map(|node| graph.fixed(node)).count(), usage["pins"]["used"]);
    assert_eq!(graph.field(), [[0.5, 0.5], [12.5, 16.5]]);

    let unpacked =
        format!("embed {INPUT} --unpacked --net-model clique -o at.csv --report report.json");
    workspace.frazil(&unpacked).succeeds();
    assert_eq!(workspace.json("report.json")["nodes"], cells(&workspace.json(INPUT)).count());
}

#[test]
fn a_netlist_needs_no_device_to_be_drawn() {
    let printed = Workspace::of("sha256")
        .frazil(&format!("embed {INPUT} --placer normalized -o at.csv"))
        .succeeds();
    assert_mentions(&printed, &["no device was named", "HX8K"]);
}
