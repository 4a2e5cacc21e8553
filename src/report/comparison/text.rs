//! The comparison for people. The terminal and the page show the same words.

use std::fmt;

use itertools::Itertools;

use super::{Basis, Column, Comparison, Row, Spread};
use crate::base::text::printable;

/// The parts of one cell of the table. Those that do not apply are empty.
#[derive(Default)]
pub struct Wording {
    pub median: String,
    pub ratio: String,
    pub range: String,
}

impl Column {
    /// What it is, and its unit.
    pub fn heading(&self) -> (String, &'static str) {
        let (title, unit) = match self {
            Self::LogicCells => ("Logic cells", ""),
            Self::LegalWirelength => ("Legalized", "tiles"),
            Self::Wirelength => ("Wirelength", "tiles"),
            Self::Congestion => ("Congestion", "wires a tile"),
            Self::PlaceTime => ("Placing", "s"),
            Self::RouteTime => ("Routing", "s"),
            Self::Clock(clock, _) => {
                let unit = match clock.basis {
                    Basis::Estimated => "MHz, estimated",
                    Basis::Routed => "MHz, routed",
                };
                return (format!("Fmax {}", printable(&clock.name)), unit);
            }
        };
        (title.to_owned(), unit)
    }

    fn show(&self, value: f64) -> String {
        match self {
            Self::LogicCells | Self::LegalWirelength | Self::Wirelength => format!("{value:.0}"),
            Self::Congestion => format!("{value:.1}"),
            _ => format!("{value:.2}"),
        }
    }
}

impl Row {
    /// Why runs failed, each reason once.
    pub fn excuses(&self) -> Vec<String> {
        let reasons = self.failures.iter().map(|failure| &failure.reason).unique();
        let excuse = |reason: &String| {
            let those = self.failures.iter().filter(|failure| failure.reason == *reason);
            let which = match those.clone().count() == self.failures.len() + self.runs {
                true => String::new(),
                false => {
                    let seeds = if those.clone().count() == 1 { "seed" } else { "seeds" };
                    format!(" with {seeds} {}", those.filter_map(|it| it.seed).join(", "))
                }
            };
            format!("failed{which}: {}", printable(reason))
        };
        reasons.map(excuse).collect()
    }
}

impl Comparison {
    pub fn title(&self) -> String {
        format!("{} on the {}", printable(&self.design), self.device)
    }

    pub fn wordings(&self, row: usize) -> Vec<Wording> {
        let word = |(column, spread): (&Column, &Option<Spread>)| {
            let Some(Spread { median, min, max, ratio }) = *spread else {
                return Wording::default();
            };
            let ratio = ratio.filter(|_| row != self.baseline).map(|ratio| match ratio < 0.1 {
                true => format!("{ratio:.3}x"),
                false => format!("{ratio:.2}x"),
            });
            let [min, max] = [min, max].map(|end| column.show(end));
            let range = if min == max { String::new() } else { format!("{min} to {max}") };
            Wording { median: column.show(median), ratio: ratio.unwrap_or_default(), range }
        };
        self.columns.iter().zip(&self.rows[row].cells).map(word).collect()
    }

    /// How to read the table.
    pub fn notes(&self) -> Vec<String> {
        const OWN_ROUTERS: &str =
            "Each side routes for itself, and one timer times the bitstreams.";
        let baseline = &self.rows[self.baseline];
        let ratios = (self.rows.len() > 1 && baseline.runs > 0)
            .then(|| format!("Ratios are to {}.", printable(&baseline.label)));
        let seeds = match &self.seeds[..] {
            [] => None,
            [seed] => Some(format!("Seed {seed}.")),
            seeds => Some(format!("Medians and ranges over seeds {}.", seeds.iter().join(", "))),
        };
        let basis = match &self.router {
            Some(router) if router.starts_with("yowasp") => format!(
                "nextpnr is {}, which is WebAssembly and slower than a native build. {OWN_ROUTERS}",
                printable(router)
            ),
            Some(router) => format!("nextpnr is {}. {OWN_ROUTERS}", printable(router)),
            None => "frazil's router has routed each placement.".to_owned(),
        };
        let is_routed =
            |it: &Column| matches!(it, Column::Clock(clock, _) if clock.basis == Basis::Routed);
        let says_something = match self.router {
            Some(_) => !self.columns.is_empty(),
            None => self.columns.iter().any(is_routed),
        };
        let basis = Some(basis).filter(|_| says_something);
        let has_legal = self.columns.iter().any(|it| matches!(it, Column::LegalWirelength));
        let legal = has_legal.then(|| "Legalized is the wirelength before refinement.".to_owned());
        [legal, ratios, seeds, basis].into_iter().flatten().collect()
    }
}

impl Wording {
    /// The median, and then the ratio if its column has room for one.
    fn with_ratio(&self, width: usize) -> String {
        let Self { median, ratio, .. } = self;
        if width == 0 { median.clone() } else { format!("{median} {ratio:>width$}") }
    }
}

/// A line of the table: a label, and then cells or one remark across them.
enum Line {
    Cells(String, Vec<String>),
    Remark(String, String),
}

impl Comparison {
    fn lines(&self) -> Vec<Line> {
        let (titles, units) = self.columns.iter().map(Column::heading).unzip::<_, _, _, Vec<_>>();
        let units = units.into_iter().map(str::to_owned).collect();
        let mut lines = Vec::new();
        if !self.columns.is_empty() {
            lines.push(Line::Cells(String::new(), titles));
            lines.push(Line::Cells(String::new(), units));
        }
        let all = (0..self.rows.len()).map(|row| self.wordings(row)).collect_vec();
        let ratio_width = |column: usize| all.iter().map(|row| row[column].ratio.len()).max();
        for (row, wordings) in self.rows.iter().zip(&all) {
            let mut label = printable(&row.label);
            if row.runs > 0 {
                let figure = |(column, wording): (usize, &Wording)| {
                    wording.with_ratio(ratio_width(column).unwrap_or(0))
                };
                let figures = wordings.iter().enumerate().map(figure).collect();
                lines.push(Line::Cells(std::mem::take(&mut label), figures));
            }
            if wordings.iter().any(|wording| !wording.range.is_empty()) {
                let ranges = wordings.iter().map(|wording| wording.range.clone());
                lines.push(Line::Cells("  range".to_owned(), ranges.collect()));
            }
            for excuse in row.excuses() {
                lines.push(Line::Remark(std::mem::take(&mut label), excuse));
            }
        }
        lines
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines = self.lines();
        let mut label_width = 0;
        let mut widths = vec![0; self.columns.len()];
        for line in &lines {
            let (Line::Cells(label, _) | Line::Remark(label, _)) = line;
            label_width = label_width.max(label.chars().count());
            if let Line::Cells(_, cells) = line {
                for (width, cell) in widths.iter_mut().zip(cells) {
                    *width = cell.chars().count().max(*width);
                }
            }
        }
        writeln!(f, "{}\n", self.title())?;
        for line in lines {
            let (label, rest) = match line {
                Line::Cells(label, cells) => {
                    let pad = |(cell, &width): (&String, &usize)| format!("{cell:>width$}");
                    (label, cells.iter().zip(&widths).map(pad).join("   "))
                }
                Line::Remark(label, remark) => (label, remark),
            };
            writeln!(f, "{}", format!("{label:label_width$}   {rest}").trim_end())?;
        }
        write!(f, "\n{}", self.notes().join("\n"))
    }
}
