//! The rules of Thompson's model, and the measures of a layout.
//!
//! It works on whole segments, sorted by their grid line, so long wires cost no more than short ones.

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::{Layout, Node, Point, Wire};
use crate::base::error::{Error, ErrorKind, Result};

/// Within this, sums of lengths cannot overflow.
const FURTHEST: u64 = 1 << 31;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Rule {
    Slanted,
    LooseEnd,
    NodesTouch,
    Overlap,
    ThroughNode,
    KnockKnee,
}

#[derive(Clone, Debug, Serialize)]
pub struct Violation {
    pub rule: Rule,
    pub at: Point,
    pub what: String,
}

#[derive(Clone, Debug, Serialize)]
pub struct Verdict {
    /// The vertical and the horizontal grid lines that the layout spans, and their product.
    pub width: u64,
    pub height: u64,
    pub area: u128,
    /// The horizontal and the vertical grid lines on which a wire runs.
    pub tracks: usize,
    pub vertical_tracks: usize,
    pub crossings: u64,
    pub longest_wire: u64,
    pub total_length: u64,
    pub violations: Vec<Violation>,
}

/// A straight stretch of a wire, from bend to bend.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Segment {
    line: i64,
    span: [i64; 2],
    wire: usize,
}

/// The point `along` a line that runs in the direction of `axis`.
fn point_on(axis: usize, line: i64, along: i64) -> Point {
    if axis == 0 { [along, line] } else { [line, along] }
}

struct Checker<'a> {
    layout: &'a Layout,
    violations: Vec<Violation>,
}

/// The error is for a layout that makes no sense. One that only breaks rules gets a verdict.
pub fn check(layout: &Layout) -> Result<Verdict> {
    let mut checker = Checker { layout, violations: Vec::new() };
    checker.check_ends()?;
    checker.check_nodes();
    let segments = checker.segments();
    for (axis, segments) in segments.iter().enumerate() {
        checker.check_overlaps(axis, segments);
        checker.check_passages(axis, segments);
    }
    let lines = |axis: usize| {
        layout
            .points()
            .map(|it| it[axis])
            .minmax()
            .into_option()
            .map_or(0, |(a, b)| a.abs_diff(b) + 1)
    };
    let tracks = |axis: usize| segments[axis].iter().map(|segment| segment.line).dedup().count();
    Ok(Verdict {
        width: lines(0),
        height: lines(1),
        area: u128::from(lines(0)) * u128::from(lines(1)),
        tracks: tracks(0),
        vertical_tracks: tracks(1),
        crossings: count_crossings(&segments),
        longest_wire: layout.wires.iter().map(Wire::length).max().unwrap_or(0),
        total_length: layout.wires.iter().map(Wire::length).sum(),
        violations: checker.violations,
    })
}

impl Checker<'_> {
    fn name(&self, wire: usize) -> String {
        let Wire { from, to, .. } = &self.layout.wires[wire];
        format!("the wire from `{from}` to `{to}`")
    }

    fn add(&mut self, rule: Rule, at: Point, what: String) {
        self.violations.push(Violation { rule, at, what });
    }

    fn check_ends(&mut self) -> Result<()> {
        let malformed = |headline: String| Err(Error::new(ErrorKind::Graph, headline));
        if self.layout.points().flatten().any(|at| at.unsigned_abs() > FURTHEST) {
            return malformed(format!(
                "the layout reaches further than {FURTHEST} from the origin"
            ));
        }
        // `1` and `"1"` are one name.
        let mut nodes = FxHashMap::default();
        for node in &self.layout.nodes {
            if node.width < 0 || node.height < 0 {
                return malformed(format!("node `{}` has a negative size", node.id));
            } else if nodes.insert(node.id.to_string(), node).is_some() {
                return malformed(format!("there are two nodes `{}`", node.id));
            }
        }
        for (index, Wire { from, to, points }) in self.layout.wires.iter().enumerate() {
            let [first, .., last] = points[..] else {
                return malformed(format!("{} has fewer than two points", self.name(index)));
            };
            for (id, end) in [(from, first), (to, last)] {
                let Some(node) = nodes.get(&id.to_string()) else {
                    return malformed(format!("there is no node `{id}` for {}", self.name(index)));
                };
                let is_on =
                    |axis: usize| (node.span(axis)[0]..=node.span(axis)[1]).contains(&end[axis]);
                if !(is_on(0)
                    && is_on(1)
                    && (0..2).any(|axis| node.span(axis).contains(&end[axis])))
                {
                    self.add(
                        Rule::LooseEnd,
                        end,
                        format!("{} does not end on the border of `{id}`", self.name(index)),
                    );
                }
            }
        }
        Ok(())
    }

    /// Sweeps from left to right, with the nodes that it has met by their lower edge.
    fn check_nodes(&mut self) {
        let mut met: BTreeMap<i64, &Node> = BTreeMap::new();
        'sweep: for b in self.layout.nodes.iter().sorted_by_key(|node| (node.x, node.y)) {
            while let Some((_, &a)) = met.range(..=b.span(1)[1]).next_back()
                && a.span(1)[1] >= b.y
            {
                if a.span(0)[1] >= b.x {
                    let what = format!("nodes `{}` and `{}` touch", a.id, b.id);
                    self.add(Rule::NodesTouch, [b.x, a.y.max(b.y)], what);
                    continue 'sweep;
                }
                met.remove(&a.y);
            }
            met.insert(b.y, b);
        }
    }

    /// The horizontal and the vertical ones, each sorted. On the way it finds slants and knock-knees.
    fn segments(&mut self) -> [Vec<Segment>; 2] {
        let mut segments = [Vec::<Segment>::new(), Vec::new()];
        let mut bends = FxHashMap::default();
        for (wire, Wire { points, .. }) in self.layout.wires.iter().enumerate() {
            let mut heading = [0; 2];
            for (&a, &b) in points.iter().dedup().tuple_windows() {
                let step = [0, 1].map(|axis| (b[axis] - a[axis]).signum());
                let before = std::mem::replace(&mut heading, step);
                let axis = usize::from(step[0] == 0);
                let span = [a[axis].min(b[axis]), a[axis].max(b[axis])];
                if !step.contains(&0) {
                    self.add(
                        Rule::Slanted,
                        a,
                        format!("{} is neither horizontal nor vertical", self.name(wire)),
                    );
                } else if let Some(last) = segments[axis].last_mut().filter(|_| step == before) {
                    last.span = [last.span[0].min(span[0]), last.span[1].max(span[1])];
                } else {
                    segments[axis].push(Segment { line: a[1 - axis], span, wire });
                    let is_bend = before[1 - axis] != 0;
                    if is_bend && let Some(other) = bends.insert(a, wire) {
                        self.add(
                            Rule::KnockKnee,
                            a,
                            format!("{} and {} both bend", self.name(other), self.name(wire)),
                        );
                    }
                }
            }
        }
        for segments in &mut segments {
            segments.sort_unstable();
        }
        segments
    }

    fn check_overlaps(&mut self, axis: usize, segments: &[Segment]) {
        for on_line in segments.chunk_by(|a, b| a.line == b.line) {
            let mut longest = on_line[0];
            for &segment in &on_line[1..] {
                if segment.span[0] < longest.span[1] {
                    let what = format!(
                        "{} and {} overlap",
                        self.name(longest.wire),
                        self.name(segment.wire)
                    );
                    self.add(Rule::Overlap, point_on(axis, segment.line, segment.span[0]), what);
                }
                longest = std::cmp::max_by_key(longest, segment, |it| it.span[1]);
            }
        }
    }

    /// A wire may touch a node in one point only, and that must be its end at that node. One fault
    /// is reported for each node, since all of them could be nodes times wires.
    fn check_passages(&mut self, axis: usize, segments: &[Segment]) {
        let lines = segments.chunk_by(|a, b| a.line == b.line).collect_vec();
        'nodes: for node in &self.layout.nodes {
            let [low, high] = node.span(axis);
            let [first, last] = node.span(1 - axis);
            let start = lines.partition_point(|on_line| on_line[0].line < first);
            for on_line in lines[start..].iter().take_while(|on_line| on_line[0].line <= last) {
                // Segments that overlap are reported anyway, so the ends count as sorted too.
                let before = &on_line[..on_line.partition_point(|it| it.span[0] <= high)];
                for segment in before.iter().rev().take_while(|it| it.span[1] >= low) {
                    let shared = [segment.span[0].max(low), segment.span[1].min(high)];
                    let at = point_on(axis, segment.line, shared[0]);
                    let points = &self.layout.wires[segment.wire].points;
                    let is_end = shared[0] == shared[1]
                        && segment.span.contains(&shared[0])
                        && [points[0], points[points.len() - 1]].contains(&at);
                    if !is_end {
                        self.add(
                            Rule::ThroughNode,
                            at,
                            format!("{} runs through `{}`", self.name(segment.wire), node.id),
                        );
                        continue 'nodes;
                    }
                }
            }
        }
    }
}

/// Sweeps from left to right, with the horizontal segments in a Fenwick tree by their line.
fn count_crossings([horizontal, vertical]: &[Vec<Segment>; 2]) -> u64 {
    let lines = horizontal.iter().map(|segment| segment.line).dedup().collect_vec();
    let events =
        horizontal.iter().flat_map(|it| [(it.span[0] + 1, it.line, 1), (it.span[1], it.line, -1)]);
    let mut events = events.sorted_unstable().peekable();
    let mut tree = vec![0i64; lines.len() + 1];
    let mut crossings = 0;
    for Segment { line: x, span: [bottom, top], .. } in vertical {
        while let Some((_, line, change)) = events.next_if(|event| event.0 <= *x) {
            let mut index = lines.partition_point(|&other| other <= line);
            while index < tree.len() {
                tree[index] += change;
                index += index & index.wrapping_neg();
            }
        }
        let below = |y: i64| -> i64 {
            let count = lines.partition_point(|&line| line < y);
            std::iter::successors(Some(count), |&it| (it > 0).then(|| it & (it - 1)))
                .map(|it| tree[it])
                .sum()
        };
        crossings += (below(*top) - below(bottom + 1)) as u64;
    }
    crossings
}
