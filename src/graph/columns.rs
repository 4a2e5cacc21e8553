//! Finds the header of an edge list, and what each column holds.

use crate::base::delimited::{self, Row};

#[rustfmt::skip]
const SOURCE_TITLES: &[&str] = &[
    "source", "src", "from", "u", "start", "tail", "parent", "driver", "node1", "nodea", "vertex1",
    "id1", "name1", "sourceid", "sourcenode", "fromnode", "fromnodeid",
];
#[rustfmt::skip]
const TARGET_TITLES: &[&str] = &[
    "target", "dst", "dest", "destination", "to", "v", "end", "head", "child", "sink", "node2",
    "nodeb", "vertex2", "id2", "name2", "targetid", "targetnode", "tonode", "tonodeid",
];
const WEIGHT_TITLES: &[&str] = &["weight", "weights", "w", "value", "count", "strength", "cost"];

pub struct Columns {
    pub ends: [usize; 2],
    pub weight: Option<usize>,
    /// More fields than this mean that a line was split in the wrong places.
    pub count: usize,
    /// How the header was understood. That is a guess, so the user should see it.
    pub reading: Option<String>,
}

impl Columns {
    /// Removes the header, if there is one, and follows it.
    pub fn take(rows: &mut Vec<Row>) -> Self {
        let is_csv = rows.iter().rfind(|row| !row.is_directive).is_some_and(|row| !row.is_prose);
        let found =
            delimited::find_header(rows, |row| is_header(row, rows), |row| is_edge(row, is_csv));
        let Some(index) = found else {
            return Self { ends: [0, 1], weight: Some(2), count: 3, reading: None };
        };
        let header = delimited::remove_header(rows, index);
        let ends = titled_ends(&header).unwrap_or([0, 1]);
        // Numbers in the third and last column are weights, under any title or none.
        let has_third = header.fields.len() <= 3
            && !ends.contains(&2)
            && rows.iter().any(|row| !row.is_directive && row.has_number_at(2));
        let weight = header.column(WEIGHT_TITLES).or(has_third.then_some(2));

        let [from, to] = ends.map(|column| &header.fields[column]);
        let weighted = match weight.map(|column| header.fields.get(column)) {
            Some(Some(title)) => format!("with the weight `{title}`"),
            Some(None) => "with the third field as their weight".into(),
            None => "with no weight".into(),
        };
        let reading =
            format!("line {} is a header: edges join `{from}` and `{to}`, {weighted}", header.line);
        Self { ends, weight, count: header.fields.len().max(3), reading: Some(reading) }
    }
}

fn titled_ends(row: &Row) -> Option<[usize; 2]> {
    Some([row.column(SOURCE_TITLES)?, row.column(TARGET_TITLES)?])
}

fn is_header(row: &Row, rows: &[Row]) -> bool {
    if row.fields.len() < 2 || (0..row.fields.len()).any(|column| row.has_number_at(column)) {
        return false;
    }
    let others = rows.iter().filter(|other| !other.is_directive && other.line != row.line);
    let mut nodes = others.clone().flat_map(|other| other.fields.iter().take(2));
    if titled_ends(row).is_some() || row.column(WEIGHT_TITLES) == Some(2) {
        // `u v` may just as well be an edge, and then `u` or `v` is likely to come again.
        return row.fields.len() > 2 || !nodes.any(|node| row.fields.contains(node));
    }
    others.count() > 1 && nodes.all(|node| delimited::number(node).is_some())
}

/// As against a title. Two words are a title in a CSV file, and an edge in one that spaces split.
fn is_edge(row: &Row, is_csv: bool) -> bool {
    match row.is_prose {
        true => !is_csv && (row.fields.len() == 2 || row.has_number_at(2)),
        false => row.fields.len() > 1,
    }
}
