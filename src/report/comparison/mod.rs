//! Placements of one design in one table: medians and ranges over the seeds, and ratios.

mod export;
mod figures;
#[cfg(test)]
mod tests;
mod text;

use itertools::Itertools;
use serde::Serialize;

pub use figures::{Basis, ClockSpeed, Figures};

use crate::device::Device;

/// A placer, or a file.
pub struct Entry {
    pub label: String,
    pub runs: Vec<Run>,
}

pub struct Run {
    pub seed: Option<u64>,
    /// The error is the reason, in one line.
    pub outcome: Result<Figures, String>,
}

impl Run {
    pub fn of(figures: Figures) -> Self {
        Self { seed: None, outcome: Ok(figures) }
    }
}

pub struct Comparison {
    pub design: String,
    pub device: Device,
    /// The nextpnr that routed every row, if they were routed.
    pub router: Option<String>,
    pub seeds: Vec<u64>,
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
    /// The row that ratios are to.
    pub baseline: usize,
}

#[derive(Clone)]
pub enum Column {
    LogicCells,
    LegalWirelength,
    Wirelength,
    Congestion,
    PlaceTime,
    RouteTime,
    /// With all clocks of the run in which it was first seen.
    Clock(ClockSpeed, Vec<ClockSpeed>),
}

pub struct Row {
    pub label: String,
    /// The runs that succeeded.
    pub runs: usize,
    pub failures: Vec<Failure>,
    /// One for each column.
    pub cells: Vec<Option<Spread>>,
}

#[derive(Clone, Serialize)]
pub struct Failure {
    pub seed: Option<u64>,
    pub reason: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Spread {
    pub median: f64,
    pub min: f64,
    pub max: f64,
    /// Of the median to the baseline's.
    pub ratio: Option<f64>,
}

impl Entry {
    fn figures(&self) -> impl Iterator<Item = &Figures> {
        self.runs.iter().filter_map(|run| run.outcome.as_ref().ok())
    }

    fn spread(&self, column: &Column) -> Option<Spread> {
        let values = self.figures().filter_map(|figures| column.value(figures));
        let values = values.sorted_by(f64::total_cmp).collect_vec();
        let &min = values.first()?;
        let &max = values.last()?;
        let median = (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0;
        Some(Spread { median, min, max, ratio: None })
    }
}

impl Comparison {
    pub fn new(
        design: &str,
        device: Device,
        router: Option<String>,
        entries: &[Entry],
        baseline: usize,
    ) -> Self {
        let columns = columns_of(entries);
        let row = |entry: &Entry| {
            let cell = |column| {
                let spread = entry.spread(column)?;
                let base = entries[baseline].spread(column);
                let base = base
                    .map(|base| base.median)
                    .filter(|&median| column.has_ratio(median, spread.median));
                Some(Spread { ratio: base.map(|base| spread.median / base), ..spread })
            };
            let failure = |run: &Run| {
                Some(Failure { seed: run.seed, reason: run.outcome.as_ref().err()?.clone() })
            };
            Row {
                label: entry.label.clone(),
                runs: entry.figures().count(),
                failures: entry.runs.iter().filter_map(failure).collect(),
                cells: columns.iter().map(cell).collect(),
            }
        };
        Self {
            design: design.to_owned(),
            device,
            router,
            seeds: entries[baseline].runs.iter().filter_map(|run| run.seed).collect(),
            rows: entries.iter().map(row).collect(),
            columns,
            baseline,
        }
    }
}

fn columns_of(entries: &[Entry]) -> Vec<Column> {
    use Column::{
        Clock, Congestion, LegalWirelength, LogicCells, PlaceTime, RouteTime, Wirelength,
    };
    let all = || entries.iter().flat_map(Entry::figures);
    let mut columns =
        vec![LogicCells, LegalWirelength, Wirelength, Congestion, PlaceTime, RouteTime];
    columns.retain(|column| all().any(|figures| column.value(figures).is_some()));
    for figures in all() {
        let listed = columns.iter().filter_map(|column| column.clock_in(figures));
        let listed = listed.map(|clock| clock.name.clone()).collect_vec();
        let new = figures.clocks.iter().filter(|clock| !listed.contains(&clock.name));
        columns.extend(new.map(|clock| Clock(clock.clone(), figures.clocks.clone())));
    }
    columns
}

impl Column {
    fn clock_in<'a>(&self, figures: &'a Figures) -> Option<&'a ClockSpeed> {
        match self {
            Self::Clock(clock, own) => clock.counterpart(own, &figures.clocks),
            _ => None,
        }
    }

    fn value(&self, figures: &Figures) -> Option<f64> {
        match self {
            Self::LogicCells => Some(figures.logic_cells as f64),
            Self::LegalWirelength => figures.legal_wirelength.map(|tiles| tiles as f64),
            Self::Wirelength => Some(figures.wirelength as f64),
            Self::Congestion => Some(figures.congestion.into()),
            Self::PlaceTime => figures.place_seconds.map(f64::from),
            Self::RouteTime => figures.route_seconds.map(f64::from),
            Self::Clock(..) => self.clock_in(figures).map(|clock| clock.mhz.into()),
        }
    }

    fn has_ratio(&self, base: f64, value: f64) -> bool {
        /// Times are taken from when the lines of a log arrive, which is no more exact than this.
        const MIN_SECONDS: f64 = 0.005;
        match self {
            Self::PlaceTime | Self::RouteTime => base.min(value) >= MIN_SECONDS,
            _ => base > 0.0,
        }
    }

    /// Its name for programs.
    fn key(&self) -> &'static str {
        match self {
            Self::LogicCells => "logic_cells",
            Self::LegalWirelength => "legal_wirelength",
            Self::Wirelength => "wirelength",
            Self::Congestion => "congestion",
            Self::PlaceTime => "place_seconds",
            Self::RouteTime => "route_seconds",
            Self::Clock(ClockSpeed { basis: Basis::Estimated, .. }, _) => "estimated_mhz",
            Self::Clock(ClockSpeed { basis: Basis::Routed, .. }, _) => "routed_mhz",
        }
    }
}
