//! Positions in a CSV file: how frazil writes them, and how it takes those of another program.

use std::fmt::Write;
use std::path::Path;

use rustc_hash::FxHashMap;

use super::Embedder;
use crate::base::delimited::{self, Row};
use crate::base::error::{Error, ErrorKind, Result, list_names, nearest_name};
use crate::base::files;
use crate::base::plane::{Rectangle, Vector, to_arrays};
use crate::base::progress::Observer;
use crate::graph::Graph;

const NAME_TITLES: &[&str] = &["node", "name", "id", "cell", "label", "vertex"];

/// An [`Embedder`] that looks the positions up in a file with the columns `node,x,y`.
#[derive(Clone, Debug)]
pub struct Start {
    file: String,
    positions: Vec<(String, Vector)>,
}

impl Start {
    /// Reads a CSV file of positions.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::from_csv(&files::read_text(path)?, &path.display().to_string())
    }

    /// Like [`Start::read`], from text. `file` names it in errors.
    pub fn from_csv(text: &str, file: &str) -> Result<Self> {
        let mut rows = delimited::rows(text, file)?;
        rows.retain(|row| !row.is_directive);
        let axes_of = |row: &Row| Some([row.column(&["x"])?, row.column(&["y"])?]);
        let is_data =
            |row: &Row| row.fields.len() > 2 && delimited::number(&row.fields[2]).is_some();
        let header = delimited::find_header(&rows, |row| axes_of(row).is_some(), is_data)
            .map(|index| delimited::remove_header(&mut rows, index));
        let [x, y] = header.as_ref().and_then(axes_of).unwrap_or([1, 2]);
        let node = header.as_ref().and_then(|header| header.column(NAME_TITLES)).unwrap_or(0);
        let columns = header.map_or(3, |header| header.fields.len().max(3));

        let mut positions = Vec::new();
        let mut seen = FxHashMap::default();
        for row in &rows {
            if row.fields.len() > columns {
                return Err(row.error(format!("{} is no position", list_names(&row.fields))).help(
                    "write `node,x,y`, with quotation marks around a field that has a comma",
                ));
            }
            let name = delimited::unguard(row.name(node, "node")?);
            let point = Vector::new(row.number(x, "x")?, row.number(y, "y")?);
            if seen.insert(name, point).is_some_and(|earlier| earlier != point) {
                return Err(row.error(format!("`{name}` has a second position")));
            }
            positions.push((name.to_owned(), point));
        }
        Ok(Self { file: file.to_owned(), positions })
    }
}

pub fn to_csv(graph: &Graph, positions: &[[f64; 2]]) -> String {
    let mut text = String::from("node,x,y\n");
    for (node, [x, y]) in positions.iter().enumerate() {
        let _ = writeln!(text, "{},{x},{y}", delimited::csv_field(&graph.name(node)));
    }
    text
}

impl Embedder for Start {
    fn embed(&self, graph: &Graph, _seed: u64, observer: &dyn Observer) -> Result<Vec<[f64; 2]>> {
        let numbers: FxHashMap<_, _> =
            (0..graph.nodes()).map(|node| (graph.name(node), node)).collect();
        let mut given = vec![None; graph.nodes()];
        let mut unknown = Vec::new();
        for (name, point) in &self.positions {
            match numbers.get(name.as_str()) {
                Some(&node) => given[node] = Some(*point),
                None => unknown.push(name.as_str()),
            }
        }

        // A program that reads only the edges knows nothing of the other nodes.
        let is_needed = |node: usize| {
            graph.fixed(node).is_none()
                && graph.area(node) > 0.0
                && graph.neighbours(node).count() > 0
        };
        let missing = (0..graph.nodes()).filter(|&node| given[node].is_none() && is_needed(node));
        let missing: Vec<_> = missing.map(|node| graph.name(node)).collect();
        if let Some(first) = missing.first() {
            let mut error = Error::new(
                ErrorKind::Graph,
                format!("there is no position for {}", list_names(&missing)),
            );
            if let Some(slip) = nearest_name(first, unknown.iter().copied()) {
                error = error.note(format!("The file has `{slip}`, which the design does not."));
            }
            return Err(error
                .at(&self.file)
                .help("`frazil graph` with the same flags lists the nodes"));
        }
        if !unknown.is_empty() {
            observer.warning(&format!(
                "the design has no {} of `{}`",
                list_names(&unknown),
                self.file
            ));
        }

        let middle = Rectangle::around(given.iter().flatten().copied()).centre();
        let among_neighbours = |node: usize| {
            let known: Vec<Vector> =
                graph.neighbours(node).filter_map(|(other, _)| given[other]).collect();
            known
                .iter()
                .map(|point| point / known.len() as f64)
                .reduce(|a, b| a + b)
                .unwrap_or(middle)
        };
        let points: Vec<Vector> = (0..graph.nodes())
            .map(|node| given[node].unwrap_or_else(|| among_neighbours(node)))
            .collect();
        Ok(to_arrays(&points))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn positions(csv: &str) -> Result<Vec<[f64; 2]>> {
        let graph = Graph::from_edge_list("=a hub\nb hub\n#@node hub 0", "g.txt")?;
        Start::from_csv(csv, "p.csv")?.embed(&graph, 1, &())
    }

    #[test]
    fn columns_go_by_their_titles_and_a_net_needs_no_position() {
        for csv in [
            "node,x,y\n'=a,1,2.5\nb,3,4.5\n",
            "b 3 4,5\n=a 1 2,5",
            "My placement\nY;X;Name;Note\n2,5;1;=a;first\n4,5;3;b\n",
        ] {
            assert_eq!(positions(csv).unwrap(), [[1.0, 2.5], [2.0, 3.5], [3.0, 4.5]], "{csv}");
        }
    }

    #[test]
    fn mistakes_are_named() {
        for (csv, cause) in [
            ("=a,1,2\nb,3", "line 2: the y is missing"),
            ("=a,1,2\nb,inf,1", "line 2: the x `inf` is not a number"),
            ("=a,1,2\nb,3,5,4,5", "is no position"),
            ("=a,1,2\n=a,1,3", "line 2: `=a` has a second position"),
            ("=a,1,2\nB,3,4", "no position for `b`\n  --> p.csv\n  The file has `B`"),
        ] {
            let message = positions(csv).unwrap_err().to_string();
            assert!(message.contains(cause), "{message}");
        }
    }
}
