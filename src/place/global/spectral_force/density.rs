//! The push of crowding: nodes are charges, and a cosine transform solves Poisson's equation.
//!
//! A die is at most 32 bins across, and at that size four small matrix products beat a fast
//! transform.

use multiversion::multiversion;
use rand::RngExt;
use wide::f32x4;

use crate::base::numeric::{Rng, clamp};
use crate::place::global::{Point, Problem};

pub struct Density {
    bins: [usize; 2],
    /// The area that each bin should end up with.
    target: Vec<f32>,
    /// For each axis, the orthonormal cosine transform and its transpose.
    cosines: [[Vec<f32>; 2]; 2],
    /// One over the Laplacian's eigenvalue, for each pair of frequencies.
    response: Vec<f32>,
    /// The largest capacity of a bin.
    fullest: f32,
    /// For each node: the gradient of the potential, the area in its bin, and padding.
    pub samples: Vec<[f32; 4]>,
}

/// The four bins around a point: the index of the first, and the share of each.
#[derive(Clone, Copy)]
struct Footprint {
    bin: u32,
    shares: f32x4,
}

impl Footprint {
    #[inline(always)]
    fn of([x, y]: Point, [columns, rows]: [usize; 2]) -> Self {
        let x = clamp(x - 1.0, 0.0, columns as f32 - 1.001);
        let y = clamp(y - 1.0, 0.0, rows as f32 - 1.001);
        let column = x as i32;
        let row = y as i32;
        let right = x - column as f32;
        let up = y - row as f32;
        let shares = f32x4::from_array([1.0 - right, right, 1.0 - right, right])
            * f32x4::from_array([1.0 - up, 1.0 - up, up, up]);
        Self { bin: row as u32 * columns as u32 + column as u32, shares }
    }
}

impl Density {
    /// `fill` is the share of each bin's capacity to aim for.
    pub fn new(problem: &Problem, fill: f32) -> Self {
        let [columns, rows] = problem.bins;
        let angle = |wave: usize, bins: usize| std::f32::consts::PI * wave as f32 / bins as f32;
        let cosines = problem.bins.map(|bins| {
            let entry = |wave: usize, bin: usize| {
                let norm = (if wave == 0 { 1.0 } else { 2.0 } / bins as f32).sqrt();
                norm * libm::cosf(angle(wave, bins) * (bin as f32 + 0.5))
            };
            let pairs = || itertools::iproduct!(0..bins, 0..bins);
            [
                pairs().map(|(a, b)| entry(a, b)).collect(),
                pairs().map(|(a, b)| entry(b, a)).collect(),
            ]
        });
        let eigenvalue = |wave, bins| 2.0 - 2.0 * libm::cosf(angle(wave, bins));
        let response = itertools::iproduct!(0..rows, 0..columns)
            .map(|(v, u)| {
                if u + v == 0 { 0.0 } else { 1.0 / (eigenvalue(u, columns) + eigenvalue(v, rows)) }
            })
            .collect();
        let target = problem.capacity.iter().map(|capacity| capacity * fill).collect();
        let fullest = problem.capacity.iter().copied().fold(0.0, f32::max);
        Self { bins: problem.bins, target, fullest, cosines, response, samples: Vec::new() }
    }

    /// Points for the fillers, in the room that the bodies leave.
    pub fn scatter_fillers(
        &self,
        problem: &Problem,
        bodies: &[Point],
        area: f32,
        rng: &mut Rng,
    ) -> Vec<Point> {
        let mut nodes = Vec::new();
        problem.locate_nodes(bodies, &mut nodes);
        let occupied = self.deposit(
            &self.footprints(&nodes),
            &problem.nodes.iter().map(|node| node.area).collect::<Vec<_>>(),
        );
        let room: Vec<f32> = self
            .target
            .iter()
            .zip(occupied)
            .map(|(target, used)| (target - used).max(0.0))
            .collect();
        let spare = (self.target.iter().sum::<f32>() - problem.area()).max(0.0);
        let per_room = spare / area / room.iter().sum::<f32>().max(1.0);
        let mut fillers = Vec::new();
        let mut owed = 0.0;
        for (bin, room) in room.iter().enumerate() {
            owed += room * per_room;
            while owed >= 1.0 {
                owed -= 1.0;
                fillers.push(
                    [bin % self.bins[0], bin / self.bins[0]]
                        .map(|at| at as f32 + 0.5 + rng.random::<f32>()),
                );
            }
        }
        fillers
    }

    fn footprints(&self, points: &[Point]) -> Vec<Footprint> {
        points.iter().map(|&point| Footprint::of(point, self.bins)).collect()
    }

    /// The area in each bin.
    fn deposit(&self, footprints: &[Footprint], areas: &[f32]) -> Vec<f32> {
        // One vector addition for each point; the four corners are sorted out per bin.
        let mut corners = vec![f32x4::ZERO; self.target.len()];
        for (footprint, &area) in footprints.iter().zip(areas) {
            corners[footprint.bin as usize] += footprint.shares * area;
        }
        let columns = self.bins[0];
        let mut occupied = vec![0.0; self.target.len()];
        for (corner, offset) in [0, 1, columns, columns + 1].into_iter().enumerate() {
            for (sum, shares) in occupied[offset..].iter_mut().zip(&corners) {
                *sum += shares.as_array()[corner];
            }
        }
        occupied
    }

    pub fn update(&mut self, points: &[Point], areas: &[f32]) {
        let [columns, rows] = self.bins;
        let footprints = self.footprints(points);
        let occupied = self.deposit(&footprints, areas);
        let potential = self.potential(&occupied);
        let at = |column: usize, row: usize| {
            potential[row.min(rows - 1) * columns + column.min(columns - 1)]
        };
        let mut field = Vec::with_capacity(occupied.len());
        for row in 0..rows {
            field.extend((0..columns).map(|column| {
                let x = at(column + 1, row) - at(column.saturating_sub(1), row);
                let y = at(column, row + 1) - at(column, row.saturating_sub(1));
                f32x4::from_array([
                    x / 2.0,
                    y / 2.0,
                    occupied[row * columns + column].max(self.fullest),
                    0.0,
                ])
            }));
        }
        self.samples.clear();
        self.samples.extend(footprints.iter().map(|&Footprint { bin, shares }| {
            let near = &field[bin as usize..][..columns + 2];
            let [a, b, c, d] = shares.to_array();
            (near[0] * a + near[1] * b + near[columns] * c + near[columns + 1] * d).to_array()
        }));
    }

    fn potential(&self, occupied: &[f32]) -> Vec<f32> {
        let [columns, rows] = self.bins;
        let [[across, across_back], [up, up_back]] = &self.cosines;
        let charge: Vec<f32> =
            occupied.iter().zip(&self.target).map(|(used, target)| used - target).collect();
        let mut waves =
            product(up, &product(&charge, across_back, columns, columns), rows, columns);
        for (wave, response) in waves.iter_mut().zip(&self.response) {
            *wave *= response;
        }
        product(up_back, &product(&waves, across, columns, columns), rows, columns)
    }
}

/// The product of two matrices, of which `right` has `inner` rows and `columns` columns.
#[multiversion(targets("x86_64+avx2"))]
fn product(left: &[f32], right: &[f32], inner: usize, columns: usize) -> Vec<f32> {
    let mut result = vec![0.0; left.len() / inner * columns];
    for (out, factors) in result.chunks_exact_mut(columns).zip(left.chunks_exact(inner)) {
        for (factor, row) in factors.iter().zip(right.chunks_exact(columns)) {
            for (sum, value) in out.iter_mut().zip(row) {
                *sum += factor * value;
            }
        }
    }
    result
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_potential_solves_poissons_equation() {
        let problem = Problem {
            bins: [6, 8],
            capacity: vec![1.0; 48],
            bodies: Vec::new(),
            nodes: Vec::new(),
            nets: Default::default(),
            site_classes: Vec::new(),
            fences: Vec::new(),
            density: 0.92,
            net_model: crate::NetModel::Hybrid,
        };
        let density = Density::new(&problem, 1.0);
        let occupied =
            density.deposit(&density.footprints(&[[2.3, 6.6], [6.0, 1.0]]), &[30.0, 18.0]);
        let potential = density.potential(&occupied);
        let at = |x: i32, y: i32| potential[(y.clamp(0, 7) * 6 + x.clamp(0, 5)) as usize];
        for (bin, (y, x)) in itertools::iproduct!(0..8, 0..6).enumerate() {
            let laplacian =
                4.0 * at(x, y) - at(x - 1, y) - at(x + 1, y) - at(x, y - 1) - at(x, y + 1);
            assert!((laplacian - (occupied[bin] - 1.0)).abs() < 1e-3);
        }
    }
}
