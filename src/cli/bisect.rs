//! `frazil bisect`.

use std::path::PathBuf;

use anyhow::Result;
use serde_json::json;

use super::flags::RunFlags;
use super::outputs::{self, as_json, check_outputs, write_if};
use super::source::SourceFlags;
use super::terminal::{self, Terminal};
use crate::base::delimited;
use crate::base::text::counted;
use crate::graph::thompson;

/// Cut a graph into halves, and prove how few edges any such cut can have
#[derive(clap::Args)]
#[command(after_help = "Example:\n  frazil bisect edges.txt -o halves.csv")]
pub struct Bisect {
    /// An edge list, with `u v [weight]` on each line, or a netlist from Yosys
    graph: PathBuf,
    /// Write the halves as `node,cluster` [default: NAME.halves.csv, unless --report is given]
    #[arg(short, long, value_name = "HALVES.csv")]
    output: Option<PathBuf>,
    /// Write the summary as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    #[command(flatten)]
    run: RunFlags,
    #[command(flatten)]
    source: SourceFlags,
}

impl Bisect {
    pub fn run(self) -> Result<()> {
        check_outputs(
            self.source.files().chain([&self.graph]),
            self.output.iter().chain(&self.report),
        )?;
        self.run.threads.start()?;
        let terminal = Terminal::hushed();
        let graph = self.source.read(&self.graph, &terminal)?;
        let spinner = terminal.spin("bisecting");
        let thompson::Bisection { sides, cut, bound } = thompson::bisect(&graph, self.run.seed);
        drop(spinner);

        let halves = || {
            let row = |(node, &side): (usize, &bool)| (graph.name(node), usize::from(side));
            delimited::clusters_csv(sides.iter().enumerate().map(row))
        };
        write_if(&self.output, halves)?;
        let nodes = graph.nodes();
        let edges = graph.edge_count();
        // Only a whole weight is a number of wires.
        let layout = graph.has_whole_weights().then(|| (bound.tracks(), bound.area()));
        let is_exact = bound.width >= cut;
        let report = json!({
            "format_version": 1, "nodes": nodes, "edges": edges, "cut": cut, "lower_bound": bound.width,
            "proof": bound.proof, "is_exact": is_exact, "least_tracks": layout.map(|it| it.0),
            "least_area": layout.map(|it| it.1 as f64),
        });
        write_if(&self.report, || as_json(&report))?;
        let [cut, least] = [cut, bound.width].map(|weight| weight as f32);
        let width =
            if is_exact { format!("exactly {cut}") } else { format!("from {least} to {cut}") };
        terminal::print(format_args!(
            "{} and {}\n  \
             cut found        {cut}, which bounds the width from above\n  \
             lower bound      {least}, proven by {}\n  \
             bisection width  {width}",
            counted(nodes, "node"),
            counted(edges, "edge"),
            bound.proof
        ))?;
        if let Some((tracks, area)) = layout {
            terminal::print(format_args!(
                "  tracks           at least {tracks} in a collinear layout\n  \
                 area             at least {area}, the square of one less than that"
            ))?;
        }
        if self.output.is_some() || self.report.is_some() {
            return Ok(());
        }
        outputs::write_unasked(&outputs::named_after(&self.graph, "halves.csv"), &halves())
    }
}
