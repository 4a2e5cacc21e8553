//! Proves that a packed netlist equals its source, with the equivalence checker of Yosys's ABC.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use itertools::Itertools;

use super::circuit::{Circuit, Node, Signal, open_port};
use super::workspace::{INPUT, PLACED, Workspace};

/// Compares [`PLACED`] with [`INPUT`], for all values of the pins, the flip-flops and the outputs
/// of hard blocks. The error says where they differ.
///
/// A cell that the packer dropped needs no comparison: if anything depends on it, that differs.
pub fn prove_equivalence(workspace: &Workspace) -> Result<(), String> {
    let source_netlist = workspace.json(INPUT);
    let source = Circuit::of_source(&source_netlist);
    let packed = Circuit::of_packed(&workspace.json(PLACED), &source_netlist);

    let mut expected = BTreeMap::new();
    let mut found = BTreeMap::new();
    for (owner, after) in &packed.results {
        let before = source.results.get(owner).ok_or(format!("`{owner}` is not in the source"))?;
        for what in before.keys().chain(after.keys()) {
            let [before, after] =
                [before, after].map(|side| *side.get(what).unwrap_or(&Some(open_port(what))));
            if let Some(before) = before {
                let name = blif_name(&format!("{owner}:{what}"));
                found.insert(name.clone(), after.ok_or(format!("{name} has become undefined"))?);
                expected.insert(name, before);
            }
        }
    }

    let sides = [("source", &source, expected), ("packed", &packed, found)];
    let mut variables = BTreeSet::new();
    for (side, circuit, _) in &sides {
        variables.extend((0..circuit.nodes.len()).filter_map(|node| variable(side, circuit, node)));
    }
    for (side, circuit, results) in &sides {
        workspace.write(&format!("{side}.blif"), &blif(side, circuit, &variables, results));
    }
    let verdict = workspace.run("yosys-abc", ["-c", "cec source.blif packed.blif"]).succeeds();
    if verdict.contains("Networks are equivalent") {
        return Ok(());
    }
    assert!(verdict.contains("NOT EQUIVALENT"), "ABC reached no verdict:\n{verdict}");
    Err(verdict)
}

fn variable(side: &str, circuit: &Circuit, signal: Signal) -> Option<String> {
    match &circuit.nodes[signal] {
        Node::Variable(name) => Some(blif_name(name)),
        Node::Undriven => Some(format!("undriven.{side}.{signal}")),
        Node::Gate { .. } => None,
    }
}

fn blif_name(name: &str) -> String {
    name.replace('%', "%25").replace(' ', "%20").replace('#', "%23").replace('\\', "%5c")
}

fn blif(
    side: &str,
    circuit: &Circuit,
    variables: &BTreeSet<String>,
    results: &BTreeMap<String, Signal>,
) -> String {
    let name = |signal| variable(side, circuit, signal).unwrap_or(format!("n{signal}"));
    let inputs = variables.iter().join(" ");
    let outputs = results.keys().join(" ");
    let mut text = format!(".model {side}\n.inputs {inputs}\n.outputs {outputs}\n");
    for (signal, node) in circuit.nodes.iter().enumerate() {
        let Node::Gate { inputs, table } = node else { continue };
        // ABC takes a table with no rows only if it has no inputs either.
        let inputs = if *table == 0 { &[][..] } else { inputs };
        let input_names = inputs.iter().map(|&input| name(input)).join(" ");
        writeln!(text, ".names {input_names} n{signal}").unwrap();
        for row in (0..1 << inputs.len()).filter(|row| table >> row & 1 == 1) {
            let levels = (0..inputs.len()).map(|input| row >> input & 1).join("");
            writeln!(text, "{levels} 1").unwrap();
        }
    }
    for (result, &signal) in results {
        writeln!(text, ".names {} {result}\n1 1", name(signal)).unwrap();
    }
    text + ".end\n"
}
