//! `frazil partition`.

use std::fmt;
use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use itertools::Itertools;
use serde::Serialize;

use super::flags::RunFlags;
use super::graph::describe;
use super::outputs::{self, check_outputs};
use super::source::SourceFlags;
use super::terminal::{self, Terminal};
use super::trace::TraceFlags;
use crate::base::delimited;
use crate::graph::draw::{Colouring, draw_graph};
use crate::graph::embed::Moment;
use crate::{Ants, Options};

/// Find the clusters of any graph, and how many there are, by ant clustering
#[derive(clap::Args)]
#[command(after_help = "Example:\n  frazil partition edges.txt -o clusters.csv --svg grid.svg")]
pub struct Partition {
    /// An edge list, with `u v [weight]` on each line, or a netlist from Yosys
    graph: PathBuf,
    /// Where to write `node,cluster` [default: NAME.clusters.csv]
    #[arg(short, long, value_name = "CLUSTERS.csv")]
    output: Option<PathBuf>,
    #[command(flatten)]
    run: RunFlags,
    #[command(flatten)]
    reports: TraceFlags,
    #[command(flatten)]
    ants: Ants,
    #[command(flatten)]
    source: SourceFlags,
}

#[derive(Serialize)]
struct Summary<'a> {
    format_version: u32,
    nodes: usize,
    edges: usize,
    sizes: &'a [usize],
    cut: f64,
    total_weight: f64,
    history: &'a [Moment],
    seconds: f64,
}

impl Partition {
    pub fn run(self) -> Result<()> {
        let output = outputs::or_named_after(&self.output, &self.graph, "clusters.csv");
        let options = Options { seed: self.run.seed, ants: self.ants, ..Options::default() };
        options.check()?;
        check_outputs(
            self.source.files().chain([&self.graph]),
            self.reports.files().chain([&output]),
        )?;
        self.run.threads.start()?;
        let terminal = Terminal::new();
        let graph = self.source.read(&self.graph, &terminal)?;

        terminal.announce("partition");
        let recorder = self.reports.recorder(&terminal);
        let start = Instant::now();
        let partition = crate::partition(&graph, &options, &recorder)?;
        let seconds = start.elapsed().as_secs_f64();
        let trace = recorder.finish();
        terminal.finish();

        let rows = partition.clusters.iter().enumerate().map(|(node, &it)| (graph.name(node), it));
        let csv = delimited::clusters_csv(rows);
        outputs::write(&output, csv.as_bytes())?;
        let summary = Summary {
            format_version: 1,
            nodes: graph.nodes(),
            edges: graph.edge_count(),
            sizes: &partition.sizes,
            cut: partition.cut,
            total_weight: graph.edges().fold(0.0, |sum, (_, _, weight)| sum + weight),
            history: &partition.history,
            seconds,
        };
        let title = describe(&graph);
        self.reports.write(&graph, &trace, &summary, || {
            draw_graph(&title, &graph, &partition.cells, Colouring::Clusters(&partition.clusters))
        })?;
        terminal::print(format_args!("{title}\n{summary}"))?;
        outputs::announce(&output)
    }
}

impl fmt::Display for Summary<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 20;
        writeln!(f, "  clusters {}", self.sizes.len())?;
        write!(f, "  sizes    {}", self.sizes.iter().take(SHOWN).join(", "))?;
        if self.sizes.len() > SHOWN {
            write!(f, " and {} more", self.sizes.len() - SHOWN)?;
        }
        let [cut, total] = [self.cut, self.total_weight].map(|weight| weight as f32);
        write!(
            f,
            "\n  cut      {cut} of a total weight of {total}\n  time     {:.2} s",
            self.seconds
        )
    }
}
