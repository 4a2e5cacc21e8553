//! `frazil graph`.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::outputs::{self, check_outputs};
use super::source::SourceFlags;
use super::terminal::{self, Terminal};
use crate::Graph;
use crate::base::text::counted;

/// Write the graph that the placers see, with its fixed nodes, as an edge list
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  frazil graph top.json --up5k --package sg48 --pcf pins.pcf -o edges.txt"
)]
pub struct Export {
    /// The netlist, from Yosys's `synth_ice40 -json`
    #[arg(value_name = "DESIGN.json")]
    design: PathBuf,
    /// Where to write the edge list [default: NAME.edges.txt]
    #[arg(short, long, value_name = "EDGES.txt")]
    output: Option<PathBuf>,
    #[command(flatten)]
    source: SourceFlags,
}

impl Export {
    pub fn run(self) -> Result<()> {
        let output = outputs::or_named_after(&self.output, &self.design, "edges.txt");
        check_outputs(self.source.files().chain([&self.design]), [&output])?;
        let graph = self.source.read(&self.design, &Terminal::new())?;
        write(&graph, &output)
    }
}

pub fn write(graph: &Graph, path: &Path) -> Result<()> {
    outputs::write(path, graph.to_edge_list().as_bytes())?;
    terminal::print(describe(graph))?;
    outputs::announce(path)
}

pub fn describe(graph: &Graph) -> String {
    let sizes =
        format!("{}, {}", counted(graph.nodes(), "node"), counted(graph.edge_count(), "edge"));
    match (0..graph.nodes()).filter_map(|node| graph.fixed(node)).count() {
        0 => sizes,
        fixed => format!("{sizes}, {fixed} fixed"),
    }
}
