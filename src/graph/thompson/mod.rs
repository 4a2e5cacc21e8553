//! Layouts in Thompson's model, and the bisection width that bounds them, after Calamoneri's
//! lectures, "The Interconnection Topology Layout Problem".

mod bisect;
mod bounds;
mod butterfly;
mod check;
mod complete;
#[cfg(test)]
mod tests;

use std::fmt;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

pub use bisect::{Bisection, bisect};
pub use butterfly::butterfly;
pub use check::{Rule, Verdict, check};
pub use complete::{collinear, complete};

use crate::base::error::{Error, ErrorKind, Result};

pub type Point = [i64; 2];

#[derive(Clone, Debug, Default, Deserialize)]
pub struct Layout {
    #[serde(default)]
    pub format_version: u32,
    pub nodes: Vec<Node>,
    pub wires: Vec<Wire>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Deserialize, Serialize)]
#[serde(untagged)]
pub enum Id {
    Number(i64),
    Name(String),
}

/// A rectangle with its border. Without width and height it is one point of the grid.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Node {
    pub id: Id,
    pub x: i64,
    pub y: i64,
    #[serde(default)]
    pub width: i64,
    #[serde(default)]
    pub height: i64,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Wire {
    pub from: Id,
    pub to: Id,
    pub points: Vec<Point>,
}

impl fmt::Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Name(name) => name.fmt(f),
        }
    }
}

impl Node {
    fn square(id: usize, [x, y]: Point, side: i64) -> Self {
        Self { id: Id::Number(id as i64), x, y, width: side, height: side }
    }

    /// The first and the last grid line that it covers along an axis.
    fn span(&self, axis: usize) -> [i64; 2] {
        [[self.x, self.x.saturating_add(self.width)], [self.y, self.y.saturating_add(self.height)]]
            [axis]
    }
}

impl Wire {
    fn between(from: usize, to: usize, points: Vec<Point>) -> Self {
        Self { from: Id::Number(from as i64), to: Id::Number(to as i64), points }
    }

    pub fn length(&self) -> u64 {
        self.points
            .iter()
            .tuple_windows()
            .map(|(a, b)| a[0].abs_diff(b[0]) + a[1].abs_diff(b[1]))
            .sum()
    }
}

impl Layout {
    const FORMAT_VERSION: u32 = 1;

    pub fn from_json(text: &str) -> Result<Self> {
        let layout: Self = serde_json::from_str(text).map_err(|cause| {
            Error::new(ErrorKind::Graph, format!("this is no layout on the grid: {cause}"))
                .help("it needs `nodes` with id, x, y, width and height, and `wires` with from, to and points, in whole numbers")
        })?;
        if layout.format_version > Self::FORMAT_VERSION {
            return Err(Error::new(ErrorKind::Graph, "the layout is of a later version")
                .help("upgrade frazil"));
        }
        Ok(layout)
    }

    /// The corners of the nodes and the points of the wires.
    pub fn points(&self) -> impl Iterator<Item = Point> + Clone {
        let corners =
            self.nodes.iter().flat_map(|it| [0, 1].map(|end| [it.span(0)[end], it.span(1)[end]]));
        corners.chain(self.wires.iter().flat_map(|wire| wire.points.iter().copied()))
    }

    /// With one line for each node and wire.
    pub fn to_json(&self) -> String {
        fn lines(items: &[impl Serialize]) -> String {
            items
                .iter()
                .map(|item| serde_json::to_string(item).expect("all keys are strings"))
                .join(",\n")
        }
        let version = Self::FORMAT_VERSION;
        let nodes = lines(&self.nodes);
        let wires = lines(&self.wires);
        format!(
            "{{\"format_version\":{version},\"nodes\":[\n{nodes}\n],\"wires\":[\n{wires}\n]}}\n"
        )
    }
}
