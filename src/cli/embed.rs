//! `frazil embed`.

use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use serde::Serialize;

use super::flags::RunFlags;
use super::graph::describe;
use super::methods::{ChoiceParser, MethodFlags};
use super::outputs::{self, check_outputs};
use super::source::SourceFlags;
use super::terminal::{self, Notes, Terminal};
use super::trace::TraceFlags;
use crate::flow::Choice;
use crate::graph::draw::{Colouring, draw_graph};
use crate::graph::embed::{Measures, to_csv};
use crate::{Embedder, Options, Placer};

/// Lay out any graph in the plane, by one of the placers
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  frazil embed edges.txt --placer normalized -o positions.csv --svg graph.svg"
)]
pub struct Embed {
    /// An edge list, with `u v [weight]` on each line, or a netlist from Yosys
    graph: PathBuf,
    /// Where to write `node,x,y` [default: NAME.positions.csv]
    #[arg(short, long, value_name = "POSITIONS.csv")]
    output: Option<PathBuf>,
    /// The method, or the path of a program of your own
    #[arg(long, value_parser = ChoiceParser, default_value = "force")]
    placer: Choice,
    #[command(flatten)]
    run: RunFlags,
    #[command(flatten)]
    reports: TraceFlags,
    #[command(flatten)]
    methods: MethodFlags,
    #[command(flatten)]
    source: SourceFlags,
}

#[derive(Serialize)]
struct Summary<'a> {
    format_version: u32,
    placer: &'a str,
    nodes: usize,
    edges: usize,
    #[serde(flatten)]
    measures: Measures,
    figures: &'a BTreeMap<String, f64>,
    seconds: f64,
}

impl Embed {
    pub fn run(self) -> Result<()> {
        let output = outputs::or_named_after(&self.output, &self.graph, "positions.csv");
        let (choice, options) = self.methods.applied_to(&self.placer)?;
        let options = Options { seed: self.run.seed, ..options };
        check_outputs(
            self.source.files().chain([&self.graph]).chain(choice.file()),
            self.reports.files().chain([&output]),
        )?;
        self.run.threads.start()?;
        let terminal = Terminal::new();
        let placer = choice.to_string();
        let graph = self.source.read(&self.graph, &terminal)?;
        let holds_nodes =
            |it| matches!(it, Placer::Newton | Placer::SpectralForce | Placer::Random);
        if !choice.built_in().is_none_or(holds_nodes)
            && (0..graph.nodes()).any(|node| graph.fixed(node).is_some())
        {
            terminal.note(&format!(
                "`{placer}` moves the fixed nodes too; `newton` and `spectral-force` hold them"
            ));
        }

        terminal.announce("embed");
        let recorder = self.reports.recorder(&terminal);
        let start = Instant::now();
        let positions = match &choice {
            Choice::BuiltIn(_) => crate::embed(&graph, &options, &recorder)?,
            Choice::Program(program) => program.embed(&graph, options.seed, &recorder)?,
        };
        let seconds = start.elapsed().as_secs_f64();
        let trace = recorder.finish();
        terminal.finish();

        outputs::write(&output, to_csv(&graph, &positions).as_bytes())?;
        let summary = Summary {
            format_version: 1,
            placer: &placer,
            nodes: graph.nodes(),
            edges: graph.edge_count(),
            measures: Measures::of(&graph, &positions),
            figures: &trace.figures,
            seconds,
        };
        let title = format!("{}, by {placer}", describe(&graph));
        self.reports.write(&graph, &trace, &summary, || {
            draw_graph(&title, &graph, &positions, Colouring::Mobility)
        })?;
        terminal::print(format_args!("{title}\n{summary}"))?;
        outputs::announce(&output)
    }
}

impl fmt::Display for Summary<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Measures { edge_length, overlap, outlier_distance } = self.measures;
        writeln!(f, "  edge length      {edge_length:10.2} standard deviations")?;
        writeln!(f, "  outlier distance {outlier_distance:10.2} standard deviations")?;
        writeln!(f, "  overlap          {:10.1} % of the nodes", 100.0 * overlap)?;
        for (name, value) in self.figures {
            let name = name.replace('_', " ");
            match value.fract() == 0.0 {
                true => writeln!(f, "  {name:16} {value:10}")?,
                false => writeln!(f, "  {name:16} {value:10.4e}")?,
            }
        }
        write!(f, "  time             {:10.2} s", self.seconds)
    }
}
