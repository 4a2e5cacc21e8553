//! `frazil layout`.

use std::path::PathBuf;

use anyhow::Result;
use itertools::Itertools;

use super::outputs::{self, as_json, check_outputs, write_if};
use super::terminal;
use crate::base::files;
use crate::base::limits::{BUTTERFLY_INPUTS, COMPLETE_GRAPH_NODES};
use crate::base::text::counted;
use crate::graph::draw::draw_layout;
use crate::graph::thompson::{self, Layout, Rule, Verdict};
use crate::{Error, ErrorKind};

const EXAMPLES: &str = "Examples:
  frazil layout complete 16 -o k16.json --svg k16.svg
  frazil layout check k16.json";
const SHOWN: usize = 5;

/// Lay out a network in Thompson's grid model, or check a layout
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Draw {
    #[command(subcommand)]
    network: Network,
    /// Write the layout as JSON [default for a new one: NETWORK-N.layout.json, unless --svg or --report is given]
    #[arg(short, long, value_name = "FILE", global = true)]
    output: Option<PathBuf>,
    /// Draw the layout
    #[arg(long, value_name = "FILE", global = true)]
    svg: Option<PathBuf>,
    /// Write the measures and the broken rules as JSON
    #[arg(long, value_name = "FILE", global = true)]
    report: Option<PathBuf>,
}

#[derive(clap::Subcommand)]
enum Network {
    /// The complete graph, with its nodes in a row
    #[command(after_help = "Example:\n  frazil layout collinear 9 -o k9.json --svg k9.svg")]
    Collinear(Size),
    /// The complete graph, with its nodes in a square
    #[command(after_help = "Example:\n  frazil layout complete 64 -o k64.json")]
    Complete(Size),
    /// The butterfly, in Wise's layout
    #[command(after_help = "Example:\n  frazil layout butterfly 16 --svg wise.svg")]
    Butterfly {
        /// The inputs: a power of two
        #[arg(value_name = "N", value_parser = power_of_two)]
        rows: u16,
        /// Keep every rule, on a grid that is twice as fine
        #[arg(long)]
        no_knock_knees: bool,
    },
    /// Check a layout against the rules of the model, and measure it
    #[command(after_help = "Example:\n  frazil layout check k9.json")]
    Check {
        /// The layout, as JSON
        file: PathBuf,
    },
}

#[derive(clap::Args)]
struct Size {
    /// The nodes
    #[arg(value_name = "N", value_parser = clap::value_parser!(u16).range(1..=i64::from(COMPLETE_GRAPH_NODES)))]
    count: u16,
}

fn power_of_two(text: &str) -> Result<u16, String> {
    let rows = text
        .parse()
        .ok()
        .filter(|rows: &u16| rows.is_power_of_two() && (2..=BUTTERFLY_INPUTS).contains(rows));
    rows.ok_or(format!("a butterfly has 2, 4, 8 and so on up to {BUTTERFLY_INPUTS} inputs"))
}

impl Draw {
    pub fn run(self) -> Result<()> {
        let input = if let Network::Check { file } = &self.network { Some(file) } else { None };
        let asked = [&self.output, &self.svg, &self.report].into_iter().flatten().collect_vec();
        check_outputs(input, asked.iter().copied())?;
        let (title, layout) = self.network.layout()?;
        let verdict = thompson::check(&layout)
            .map_err(|error| error.maybe_at(input.map(|it| it.display())))?;
        let knees = verdict
            .violations
            .iter()
            .filter(|it| it.rule == Rule::KnockKnee)
            .map(|it| it.at)
            .collect_vec();

        write_if(&self.output, || layout.to_json())?;
        write_if(&self.svg, || draw_layout(&title, &layout, &knees))?;
        let mut report = serde_json::to_value(&verdict)?;
        (report["format_version"], report["knock_knees"]) = (1.into(), knees.len().into());
        write_if(&self.report, || as_json(&report))?;
        let Verdict {
            width, height, area, tracks, vertical_tracks, crossings, longest_wire, ..
        } = verdict;
        let lines = [
            ("area", format!("{area} ({width} by {height} grid lines)")),
            ("tracks", format!("{tracks} horizontal, {vertical_tracks} vertical")),
            ("crossings", crossings.to_string()),
            ("longest wire", longest_wire.to_string()),
            ("knock-knees", knees.len().to_string()),
        ];
        let lines = lines.into_iter().chain(self.network.remarks(&layout, area));
        let lines = lines.map(|(label, text)| format!("\n  {label:14}{text}")).join("");
        let nodes = counted(layout.nodes.len(), "node");
        let wires = counted(layout.wires.len(), "wire");
        terminal::print(format_args!("{title}: {nodes} and {wires}{lines}"))?;

        self.network.judge(&verdict, knees.len())?;
        match self.network.file_name().filter(|_| asked.is_empty()) {
            Some(path) => outputs::write_unasked(&path, &layout.to_json()),
            None => Ok(()),
        }
    }
}

impl Network {
    fn layout(&self) -> Result<(String, Layout), Error> {
        Ok(match *self {
            Self::Collinear(Size { count }) => {
                (format!("K{count}, collinear"), thompson::collinear(count.into()))
            }
            Self::Complete(Size { count }) => {
                (format!("K{count}"), thompson::complete(count.into()))
            }
            Self::Butterfly { rows, no_knock_knees } => (
                format!("Butterfly of {rows} inputs"),
                thompson::butterfly(rows.into(), !no_knock_knees),
            ),
            Self::Check { ref file } => {
                let layout = Layout::from_json(&files::read_text(file)?)
                    .map_err(|it| it.at(file.display()))?;
                (file.display().to_string(), layout)
            }
        })
    }

    /// A layout that is only checked has a file already.
    fn file_name(&self) -> Option<PathBuf> {
        let (network, size) = match *self {
            Self::Collinear(Size { count }) => ("collinear", count),
            Self::Complete(Size { count }) => ("complete", count),
            Self::Butterfly { rows, .. } => ("butterfly", rows),
            Self::Check { .. } => return None,
        };
        Some(format!("{network}-{size}.layout.json").into())
    }

    fn judge(&self, verdict: &Verdict, knock_knees: usize) -> Result<()> {
        let is_wises = matches!(self, Self::Butterfly { no_knock_knees: false, .. });
        match verdict.violations.len() {
            0 => terminal::print("The layout keeps every rule."),
            count if is_wises && count == knock_knees => {
                terminal::print("It keeps every other rule. --no-knock-knees keeps all.")
            }
            count => {
                let error = Error::new(
                    ErrorKind::Illegal,
                    format!("the layout breaks the rules in {}", counted(count, "place")),
                );
                let first = verdict.violations.iter().sorted_by_key(|it| it.rule as u8).take(SHOWN);
                Err(first
                    .fold(error, |error, it| error.note(format!("At {:?}, {}.", it.at, it.what)))
                    .into())
            }
        }
    }

    /// What the lectures say of this network, as measured.
    fn remarks(&self, layout: &Layout, area: u128) -> Vec<(&'static str, String)> {
        match *self {
            Self::Complete(Size { count }) => {
                vec![(
                    "over N^4/16",
                    format!("{:.2}", area as f64 / (f64::from(count).powi(4) / 16.0)),
                )]
            }
            Self::Butterfly { rows, .. } => {
                let layers = layout.wires.chunks(2 * usize::from(rows));
                let longest = layers
                    .map(|wires| wires.iter().map(|it| it.length()).max().unwrap_or(0))
                    .collect_vec();
                let across = |sign: i64| {
                    layout
                        .points()
                        .map(|[x, y]| x + sign * y)
                        .minmax()
                        .into_option()
                        .map_or(0, |(a, b)| b - a)
                };
                vec![
                    ("layers' wires", longest.iter().join(", ")),
                    ("longest path", longest.iter().sum::<u64>().to_string()),
                    ("slanted area", (across(1) * across(-1) / 2).to_string()),
                ]
            }
            _ => Vec::new(),
        }
    }
}
