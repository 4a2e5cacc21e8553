//! Two layouts of the complete graph, after Yeh and Parhami.

use itertools::Itertools;

use super::{Layout, Node, Wire};

/// The nodes stand in a row. Links between nodes that are `i` apart take `min(i, n - i)` tracks.
pub fn collinear(count: usize) -> Layout {
    let side = count.saturating_sub(2) as i64;
    let left = |node: usize| node as i64 * (side + 1);
    // The ports of the links to the left come first, so two links in one track do not meet.
    let port = |node: usize, other: usize| left(node) + (other - usize::from(other > node)) as i64;
    let mut wires = Vec::new();
    let mut first_track = side + 1;
    for apart in 1..count {
        for (a, b) in (0..).zip(apart..count) {
            let from = port(a, b);
            let to = port(b, a);
            let track = first_track + (a % apart) as i64;
            wires.push(Wire::between(
                a,
                b,
                vec![[from, side], [from, track], [to, track], [to, side]],
            ));
        }
        first_track += apart.min(count - apart) as i64;
    }
    let nodes = (0..count).map(|node| Node::square(node, [left(node), 0], side)).collect();
    Layout { nodes, wires, ..Layout::default() }
}

/// The nodes stand in a square grid, with a channel above each row and right of each column. A link
/// leaves one node upwards, runs along that row's channel and down or up the other node's column,
/// and enters that from the right. Each channel is a collinear layout of its share of the links.
pub fn complete(count: usize) -> Layout {
    let columns = (1..).find(|columns| columns * columns >= count).expect("the range is endless");
    let place = |node: usize| [node % columns, node / columns];
    // Each node leaves for the half of the others that follow it in a circle.
    let links = (0..count)
        .array_combinations()
        .map(|[a, b]| if 2 * (b - a) <= count { [a, b] } else { [b, a] });
    let links = links.collect_vec();

    // Along an axis, slot 2k is the nodes' and slot 2k + 1 the channel's after them.
    let horizontal =
        links.iter().map(|&[a, b]| (place(a)[1], [2 * place(a)[0], 2 * place(b)[0] + 1]));
    let vertical =
        links.iter().map(|&[a, b]| (place(b)[0], [2 * place(a)[1] + 1, 2 * place(b)[1]]));
    let rows = Channels::new(columns, horizontal);
    let columns = Channels::new(columns, vertical);
    let side = (count / 2).saturating_sub(1) as i64;
    let lefts = columns.starts(side);
    let bottoms = rows.starts(side);
    let corner = |node: usize| [lefts[place(node)[0]], bottoms[place(node)[1]]];

    let mut ports = vec![[0; 2]; count];
    let wire = |(link, &[a, b]): (usize, &[usize; 2])| {
        let [ax, ay] = corner(a);
        let [bx, by] = corner(b);
        let x = ax + ports[a][0];
        let y = by + ports[b][1];
        ports[a][0] += 1;
        ports[b][1] += 1;
        let row = ay + side + 1 + rows.tracks[link];
        let column = bx + side + 1 + columns.tracks[link];
        Wire::between(
            a,
            b,
            vec![[x, ay + side], [x, row], [column, row], [column, y], [bx + side, y]],
        )
    };
    let wires = links.iter().enumerate().map(wire).collect();
    let nodes = (0..count).map(|node| Node::square(node, corner(node), side)).collect();
    Layout { nodes, wires, ..Layout::default() }
}

struct Channels {
    /// The track of each link in its channel.
    tracks: Vec<i64>,
    widths: Vec<i64>,
}

impl Channels {
    /// The left-edge algorithm. Links in one track share no slot, so they cannot knock knees.
    fn new(channels: usize, runs: impl Iterator<Item = (usize, [usize; 2])>) -> Self {
        let runs = runs.map(|(channel, [a, b])| (a.min(b), a.max(b), channel)).collect_vec();
        let mut tracks = vec![0; runs.len()];
        let mut last_slots = vec![Vec::new(); channels];
        for (link, &(first, last, channel)) in runs.iter().enumerate().sorted_by_key(|it| it.1) {
            let ends: &mut Vec<usize> = &mut last_slots[channel];
            let track = ends.iter().position(|&end| end < first).unwrap_or(ends.len());
            ends.resize(ends.len().max(track + 1), last);
            ends[track] = last;
            tracks[link] = track as i64;
        }
        Self { tracks, widths: last_slots.iter().map(|ends| ends.len() as i64).collect() }
    }

    /// Where the nodes before each channel start.
    fn starts(&self, side: i64) -> Vec<i64> {
        let advance =
            |at: &mut i64, width: &i64| Some(std::mem::replace(at, *at + side + 1 + width));
        self.widths.iter().scan(0, advance).collect()
    }
}
