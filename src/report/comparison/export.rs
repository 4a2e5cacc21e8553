//! The comparison for programs, as JSON and as CSV.

use itertools::Itertools;
use serde_json::{Value, json};

use super::{Column, Comparison, Row, Spread};
use crate::base::delimited::csv_field;

const FORMAT_VERSION: u32 = 1;

impl Spread {
    /// Without the digits that only come from widening an `f32`.
    fn rounded(self) -> Self {
        let round = |value: f64| (value * 1e4).round() / 1e4;
        let Self { median, min, max, ratio } = self;
        Self { median: round(median), min: round(min), max: round(max), ratio: ratio.map(round) }
    }
}

impl Comparison {
    pub fn to_json(&self) -> String {
        let row = |row: &Row| {
            let mut entry = json!({"name": row.label, "runs": row.runs, "failures": row.failures});
            let mut clocks = Vec::new();
            for (column, spread) in self.columns.iter().zip(&row.cells) {
                let spread = json!(spread.map(Spread::rounded));
                match column {
                    Column::Clock(clock, _) => {
                        clocks.push(json!({"name": clock.name, column.key(): spread}));
                    }
                    _ => entry[column.key()] = spread,
                }
            }
            entry["clocks"] = Value::Array(clocks);
            entry
        };
        let whole = json!({
            "format_version": FORMAT_VERSION,
            "design": self.design,
            "device": self.device.part(),
            "package": self.device.package(),
            "router": self.router,
            "seeds": self.seeds,
            "baseline": self.rows[self.baseline].label,
            "rows": self.rows.iter().map(row).collect_vec(),
        });
        format!("{whole:#}\n")
    }

    pub fn to_csv(&self) -> String {
        let titles = |column: &Column| {
            let clock = match column {
                Column::Clock(clock, _) => format!(":{}", clock.name),
                _ => String::new(),
            };
            ["", "_min", "_max", "_ratio"].map(|part| format!("{}{part}{clock}", column.key()))
        };
        let numbers = |spread: &Option<Spread>| {
            let all = spread.map(Spread::rounded);
            let all = all.map(|it| [Some(it.median), Some(it.min), Some(it.max), it.ratio]);
            all.unwrap_or_default().map(|number| number.map_or(String::new(), |it| it.to_string()))
        };
        // A release may add columns only at the end.
        let is_added = |&column: &usize| matches!(self.columns[column], Column::LegalWirelength);
        let (added, first): (Vec<_>, Vec<_>) = (0..self.columns.len()).partition(is_added);
        let line = |start: [String; 2], failure: String, cell: &dyn Fn(usize) -> [String; 4]| {
            let cells = |columns: &[usize]| columns.iter().flat_map(|&it| cell(it)).collect_vec();
            let fields = [start.into(), cells(&first), vec![failure], cells(&added)].concat();
            fields.iter().map(|field| csv_field(field)).join(",") + "\n"
        };
        let start = ["name", "runs"].map(str::to_owned);
        let mut text = line(start, "failure".to_owned(), &|column| titles(&self.columns[column]));
        for row in &self.rows {
            let start = [row.label.clone(), row.runs.to_string()];
            text += &line(start, row.excuses().join("; "), &|column| numbers(&row.cells[column]));
        }
        text
    }
}
