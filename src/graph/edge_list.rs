//! Reads and writes edge lists. `docs/formats.md` describes them.

use std::fmt::Write;
use std::ops::RangeInclusive;
use std::path::Path;

use rustc_hash::FxHashMap;

use super::columns::Columns;
use super::{Graph, Label};
use crate::base::delimited::{self, DIRECTIVE, Row, quote};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::plane::{Rectangle, Vector};
use crate::base::{files, limits};

const FORMAT_VERSION: u32 = 1;
/// Sums and products of such numbers stay far inside the range of `f32`.
const WEIGHTS: RangeInclusive<f64> = 1e-15..=1e15;
const FURTHEST: f64 = 1e15;

impl Graph {
    /// Reads an edge list: a line `u v` or `u v weight` for each edge.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::from_edge_list(&files::read_text(path)?, &path.display().to_string())
    }

    /// Like [`Graph::read`], from text. `file` names it in errors.
    pub fn from_edge_list(text: &str, file: &str) -> Result<Self> {
        Ok(Self::with_reading_of_header(text, file)?.0)
    }

    /// The same, and a sentence on how the header was understood, if there is one.
    pub(crate) fn with_reading_of_header(text: &str, file: &str) -> Result<(Self, Option<String>)> {
        let mut rows = delimited::rows(text, file)?;
        let columns = Columns::take(&mut rows);
        let mut reader = Reader::default();
        for row in &rows {
            match row.is_directive {
                true => reader.directive(row)?,
                false => reader.edge(row, &columns)?,
            }
        }
        if reader.labels.is_empty() {
            return Err(Error::new(ErrorKind::Graph, "the edge list has no edges")
                .at(file)
                .help("write one on each line, as `u v` or `u v weight`"));
        }
        let graph = Self::from_edges(reader.labels.len(), reader.edges);
        Ok((graph.labelled(reader.labels, reader.field), columns.reading))
    }

    /// The graph as an edge list. All but the edges is in lines that start with `#`.
    pub fn to_edge_list(&self) -> String {
        let names: Vec<String> =
            (0..self.nodes()).map(|node| quote(&self.name(node)).into()).collect();
        let mut text = format!("{DIRECTIVE}format {FORMAT_VERSION}\n");
        if let Some(Rectangle { lower, upper }) = self.field {
            let _ =
                writeln!(text, "{DIRECTIVE}field {} {} {} {}", lower.x, lower.y, upper.x, upper.y);
        }
        for (node, name) in names.iter().enumerate() {
            let _ = writeln!(text, "{DIRECTIVE}node {name} {}", self.area(node));
            if let Some([x, y]) = self.fixed(node) {
                let _ = writeln!(text, "{DIRECTIVE}fixed {name} {x} {y}");
            }
        }
        for (a, b, weight) in self.edges() {
            let _ = writeln!(text, "{} {} {}", names[a], names[b], weight as f32);
        }
        text
    }
}

#[derive(Default)]
struct Reader<'a> {
    numbers: FxHashMap<&'a str, u32>,
    labels: Vec<Label>,
    edges: Vec<(u32, u32, f32)>,
    field: Option<Rectangle>,
}

impl<'a> Reader<'a> {
    fn node(&mut self, row: &'a Row, column: usize, what: &str) -> Result<u32> {
        let name = row.name(column, what)?;
        if self.labels.len() == limits::GRAPH_NODES && !self.numbers.contains_key(name) {
            let most = limits::GRAPH_NODES;
            return Err(
                row.error(format!("the graph has more than {most} nodes, which is the limit"))
            );
        }
        Ok(*self.numbers.entry(name).or_insert_with(|| {
            self.labels.push(Label::new(name));
            self.labels.len() as u32 - 1
        }))
    }

    fn edge(&mut self, row: &'a Row, columns: &Columns) -> Result<()> {
        if !(2..=columns.count).contains(&row.fields.len()) {
            let fields = crate::base::error::list_names(&row.fields);
            return Err(row.error(format!("{fields} is no edge")).help(
                "write `u v` or `u v weight`, with quotation marks around a name that has spaces",
            ));
        }
        let a = self.node(row, columns.ends[0], "first node")?;
        let b = self.node(row, columns.ends[1], "second node")?;
        let weight = match columns.weight {
            Some(column) if row.fields.get(column).is_some_and(|field| !field.is_empty()) => {
                row.number(column, "weight")?
            }
            _ => 1.0,
        };
        if WEIGHTS.contains(&weight) {
            self.edges.push((a, b, weight as f32));
        } else if weight != 0.0 {
            let (least, most) = WEIGHTS.into_inner();
            return Err(row
                .error(format!("the weight {weight:?} is out of range"))
                .note(format!("A weight is from {least:e} to {most:e}, or 0 for no edge.")));
        }
        Ok(())
    }

    fn directive(&mut self, row: &'a Row) -> Result<()> {
        let bounded = |column, what| match row.number(column, what)? {
            value if value.abs() <= FURTHEST => Ok(value),
            _ => Err(row.error(format!("the {what} is beyond {FURTHEST:e}"))),
        };
        let point =
            |column| Ok::<_, Error>(Vector::new(bounded(column, "x")?, bounded(column + 1, "y")?));
        match (row.fields[0].as_ref(), row.fields.len() - 1) {
            ("format", 1) => row.require_format(FORMAT_VERSION)?,
            ("node", 1) => {
                self.node(row, 1, "node")?;
            }
            ("node", 2) => {
                let node = self.node(row, 1, "node")?;
                let area = bounded(2, "area")?;
                if area < 0.0 {
                    return Err(row.error("the area is negative"));
                }
                self.labels[node as usize].area = area;
            }
            ("fixed", 3) => {
                let node = self.node(row, 1, "node")?;
                let place = point(2)?;
                let label = &mut self.labels[node as usize];
                if label.fixed.replace(place).is_some_and(|earlier| earlier != place) {
                    return Err(row.error(format!("`{}` is fixed in two places", label.name)));
                }
            }
            ("field", 4) => {
                let field = Rectangle { lower: point(1)?, upper: point(3)? };
                if field.size().min() < 1.0 / FURTHEST {
                    return Err(row
                        .error("the field is empty")
                        .help("give its lower corner first"));
                }
                self.field = Some(field);
            }
            _ => {
                return Err(row
                    .error(format!("this is no `{DIRECTIVE}` line that frazil knows"))
                    .note(
                        "Those are `node NAME [AREA]`, `fixed NAME X Y` and `field X0 Y0 X1 Y1`.",
                    ));
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn edges_of(text: &str) -> Vec<String> {
        let graph = Graph::from_edge_list(text, "g.txt").unwrap();
        graph.edges().map(|(a, b, w)| format!("{} {} {w}", graph.name(a), graph.name(b))).collect()
    }

    #[test]
    fn headers_and_comments_are_not_edges() {
        for text in [
            "1 2\n2 3 0.5",
            "# two edges\r\n\r\n1,2 # the first\r\n% and\r\n2;3;0,5\r\n",
            "from to\n1 2\n2 3 0.5",
            "left,right,wires\n1,2,1\n2,3,0.5",
            "My network\nSource;Target;Weight\n1;2;\n2;3;0,5\n;;",
            "Id,Source,Target,Type,Weight\n7,1,2,Undirected,1\n8,2,3,Undirected,0.5",
            "source\ttarget\tweight\tyear\n1\t2\t\t2020\n2\t3\t0.5\t2021",
            "\tsource\ttarget\tlabel\tweight\n0\t1\t2\tx\n1\t2\t3\t\t0.5",
            "source\t\ttarget\t\tweight\n1\t\t\t2\n2\t3\t\t0.5",
            "1 2 0.25\r2 1 0.75\r2 3 0.5\r3 3\r1 3 0",
        ] {
            assert_eq!(edges_of(text), ["1 2 1", "2 3 0.5"], "{text}");
        }
    }

    #[test]
    fn an_edge_that_looks_like_a_header_stays() {
        assert_eq!(edges_of("u v\nv w"), ["u v 1", "v w 1"]);
        assert_eq!(edges_of("a b\nc d\nstart end"), ["a b 1", "c d 1", "start end 1"]);
    }

    #[test]
    fn a_header_is_reported_and_hides_no_bad_line() {
        let reading = |text| Graph::with_reading_of_header(text, "g.txt").map(|read| read.1);
        assert_eq!(reading("a b").unwrap(), None);
        assert_eq!(
            reading("# old\nfrom,to,year\na,b,2020").unwrap().unwrap(),
            "line 2 is a header: edges join `from` and `to`, with the weight `year`"
        );
        assert!(reading("a,b,2x\nhead,tail\nd,a").unwrap_err().to_string().contains("line 1"));
    }

    #[test]
    fn a_bad_line_is_named_by_its_number() {
        for (line, cause) in [
            ("lonely", "`lonely` is no edge"),
            ("a b 1 2", "is no edge"),
            ("a b heavy", "the weight `heavy` is not a number"),
            ("a b nan", "not a number"),
            ("a\tb\t1,000", "write `1000` or `1.000`"),
            ("Hall,Room #1", "put a space after `#`"),
            ("a b -1", "out of range"),
            ("a b 1e99", "out of range"),
            ("a,,1", "the second node is missing"),
            ("\"a b", "quotation mark"),
            ("caf\u{fffd} b", "UTF-8"),
            ("#@fixed a 1", "fixed NAME X Y"),
            ("#@field 0 0 0 1", "empty"),
            ("#@format 2", "later version"),
        ] {
            let error = Graph::from_edge_list(&format!("a b\n\n{line}"), "g.txt").unwrap_err();
            let message = error.to_string();
            assert!(message.contains("g.txt:3") && message.contains(cause), "{message}");
        }
    }

    #[test]
    fn a_written_graph_reads_back_whole() {
        let names = ["u", "v", "two words", "#hash", "a,b;\"c\"", "u", "line\nbreak", "alone"];
        let mut labels = names.map(Label::new).to_vec();
        labels[2].fixed = Some(Vector::new(-0.1, 7.0));
        labels[3].area = 2.5;
        let graph =
            Graph::from_edges(8, (0..6).map(|node| (node, node + 1, 1.0 / (node + 1) as f32)))
                .labelled(labels, Some(Rectangle::square(Vector::zeros(), 9.0)));
        let read = Graph::from_edge_list(&graph.to_edge_list(), "g.txt").unwrap();
        assert_eq!(
            (read.labels, read.field, read.adjacency),
            (graph.labels, graph.field, graph.adjacency)
        );
    }
}
