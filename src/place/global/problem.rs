//! What a global placer is given: rigid bodies of nodes, nets between the nodes, and a field.

use itertools::Itertools;

use crate::base::csr::Csr;
use crate::base::numeric::lanes;
use crate::base::plane::{Rectangle, Vector};
use crate::graph::{Graph, NetModel};

pub type Point = [f32; 2];

pub struct Problem {
    /// The columns and rows of unit bins. The centre of the first is at (1, 1).
    pub bins: [usize; 2],
    /// The area that each bin holds, row by row.
    pub capacity: Vec<f32>,
    pub bodies: Vec<Mobility>,
    pub nodes: Vec<Node>,
    /// The nodes of each net.
    pub nets: Csr<u32>,
    /// The sites of each class. A site holds one body.
    pub site_classes: Vec<Vec<Point>>,
    /// The lowest and the highest point for each body. It is empty if all may go anywhere.
    pub fences: Vec<Option<[Point; 2]>>,
    pub net_model: NetModel,
    /// The share of each bin to fill, if the bodies have that much room.
    pub density: f32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mobility {
    /// Anywhere in the field.
    Free,
    Fixed(Point),
    /// On one of the sites of a class.
    OnSites(usize),
}

#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub body: u32,
    pub offset: Point,
    pub area: f32,
}

impl Problem {
    /// The graph whose first nodes are the bodies.
    pub fn graph(&self) -> Graph {
        let bodies = |net: &[u32]| {
            net.iter().map(|&node| self.nodes[node as usize].body).sorted_unstable().dedup()
        };
        self.net_model.expand(self.bodies.len(), &self.nets.iter().map(bodies).collect())
    }

    pub fn locate_nodes(&self, bodies: &[Point], nodes: &mut Vec<Point>) {
        nodes.clear();
        nodes.extend(self.nodes.iter().map(|node| {
            let [x, y] = bodies[node.body as usize];
            [x + node.offset[0], y + node.offset[1]]
        }));
    }

    /// Where each body has to stand, for its nodes to be as near to these points as they can.
    pub fn bodies_at(&self, nodes: &[Point]) -> Vec<Point> {
        let mut sums = vec![[0.0; 3]; self.bodies.len()];
        for (node, [x, y]) in self.nodes.iter().zip(nodes) {
            let term = [x - node.offset[0], y - node.offset[1], 1.0];
            let sum = &mut sums[node.body as usize];
            *sum = lanes(|k| sum[k] + term[k]);
        }
        sums.into_iter().map(|[x, y, count]| [x / count, y / count]).collect()
    }

    pub fn fence(&self, body: usize) -> Option<[Point; 2]> {
        self.fences.get(body).copied().flatten()
    }

    /// Shrinks and shifts the bodies of each fence into it, unless they are there already.
    pub fn confine(&self, bodies: &mut [Point]) {
        let fenced = (0..self.fences.len()).filter_map(|body| Some((self.fence(body)?, body)));
        let groups =
            fenced.into_group_map_by(|(fence, _)| fence.map(|corner| corner.map(f32::to_bits)));
        for (group, axis) in groups.values().cartesian_product(0..2) {
            let [start, end] = group[0].0.map(|corner| corner[axis]);
            let along = group.iter().map(|&(_, body)| bodies[body][axis]);
            let Some((low, high)) = along.minmax().into_option() else { continue };
            for &(_, body) in group.iter().filter(|_| low < start || high > end) {
                let share = (bodies[body][axis] - low) / (high - low).max(f32::EPSILON);
                bodies[body][axis] = start + share * (end - start);
            }
        }
    }

    /// The half-perimeter wirelength (HPWL) of all nets.
    pub fn wirelength(&self, nodes: &[Point]) -> f32 {
        let hpwl = |net: &[u32]| {
            let corners = net.iter().map(|&node| nodes[node as usize]).map(|[x, y]| [x, y, -x, -y]);
            let larger =
                |a: [f32; 4], b: [f32; 4]| lanes(|k| if a[k] > b[k] { a[k] } else { b[k] });
            corners.reduce(larger).map_or(0.0, |reach| reach.iter().sum())
        };
        self.nets.iter().map(hpwl).sum()
    }

    /// The area that has no room where it is.
    pub fn overflow(&self, nodes: &[Point]) -> f32 {
        /// Crowding is judged in squares of this many bins each way, which the legalizer evens out.
        const BLOCK: usize = 3;
        let [columns, rows] = self.bins;
        let block_of =
            |x: usize, y: usize| y.min(rows - 1) / BLOCK * columns + x.min(columns - 1) / BLOCK;
        let mut excess = vec![0.0; self.capacity.len()];
        for (bin, capacity) in self.capacity.iter().enumerate() {
            excess[block_of(bin % columns, bin / columns)] -= capacity;
        }
        for (node, [x, y]) in self.nodes.iter().zip(nodes) {
            excess[block_of((x - 0.5) as usize, (y - 0.5) as usize)] += node.area;
        }
        excess.iter().map(|excess| excess.max(0.0)).sum()
    }

    pub fn area(&self) -> f32 {
        self.nodes.iter().map(|node| node.area).sum()
    }

    pub fn body_areas(&self) -> Vec<f32> {
        let mut areas = vec![0.0; self.bodies.len()];
        for node in &self.nodes {
            areas[node.body as usize] += node.area;
        }
        areas
    }

    /// The share of each bin to fill.
    pub fn fill(&self) -> f32 {
        (self.area() / self.capacity.iter().sum::<f32>()).max(self.density)
    }

    /// What the bins cover.
    pub fn field(&self) -> Rectangle {
        let upper = Vector::from(self.bins.map(|bins| bins as f64 + 0.5));
        Rectangle { lower: Vector::repeat(0.5), upper }
    }

    /// The bodies that need a site of a class.
    pub fn bodies_of_class(&self, class: usize) -> Vec<usize> {
        self.bodies.iter().positions(|&body| body == Mobility::OnSites(class)).collect()
    }
}
