//! Wise's layout of the butterfly, turned by 45 degrees so that its wires run on the grid.
//!
//! Between two layers the rows form groups. From each node one wire runs up and one down, across
//! half a group, and is mirrored at the group's edge. So all wires of a layer are equally long, and
//! those of two groups meet at their common edge in knock-knees.

use super::{Layout, Node, Point, Wire};

/// `rows` is a power of two. Node `layer * rows + place` is at that place in its layer.
pub fn butterfly(rows: usize, has_knock_knees: bool) -> Layout {
    let layers = rows.ilog2() as usize;
    let scale = if has_knock_knees { 1 } else { 2 };
    // Depth and place are in halves of the distance between two rows.
    let at = |depth: i64, place: i64| {
        [depth + place, depth - place + 2 * rows as i64].map(|it| it / 2 * scale)
    };
    let depth_of = |layer: usize| 2 * ((1 << layer) - 1);
    let node = |id: usize| Node::square(id, at(depth_of(id / rows), 2 * (id % rows) as i64), 0);

    let mut wires = Vec::new();
    for (layer, row, direction) in itertools::iproduct!(0..layers, 0..rows, [1, -1]) {
        let start = depth_of(layer);
        let place = 2 * row as i64;
        let way = 2 << layer;
        let edge = place / (2 * way) * (2 * way) + if direction > 0 { 2 * way - 1 } else { -1 };
        let to_edge = (edge - place).abs();
        let end = place + direction * if to_edge < way { 2 * to_edge - way } else { way };
        let first = at(start, place);
        let last = at(start + way, end);
        let points = match at(start + to_edge, edge) {
            _ if to_edge > way => vec![first, last],
            bend if has_knock_knees => vec![first, bend, last],
            bend => around_the_bend(first, bend, last),
        };
        wires.push(Wire::between(
            layer * rows + row,
            (layer + 1) * rows + end as usize / 2,
            points,
        ));
    }
    Layout { nodes: (0..(layers + 1) * rows).map(node).collect(), wires, ..Layout::default() }
}

/// On a grid twice as fine, a step inside the corner avoids it, and is no longer.
fn around_the_bend(first: Point, bend: Point, last: Point) -> Vec<Point> {
    let towards =
        |from: Point, end: Point| [0, 1].map(|axis| from[axis] + (end[axis] - bend[axis]).signum());
    vec![
        first,
        towards(bend, first),
        towards(towards(bend, first), last),
        towards(bend, last),
        last,
    ]
}
