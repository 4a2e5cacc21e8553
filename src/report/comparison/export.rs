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
        let line = |first: [String; 2], middle: Vec<String>, last: String| {
            let fields = first.iter().chain(&middle).chain([&last]);
            fields.map(|field| csv_field(field)).join(",") + "\n"
        };
        let header = self.columns.iter().flat_map(titles).collect();
        let mut text = line(["name", "runs"].map(str::to_owned), header, "failure".to_owned());
        for row in &self.rows {
            let figures = row.cells.iter().flat_map(numbers).collect();
            text +=
                &line([row.label.clone(), row.runs.to_string()], figures, row.excuses().join("; "));
        }
        text
    }
}
