//! The spectral start: two low modes of the netlist, evened out over a box that just holds the
//! design, and turned and shifted to suit the fixed pins and the special sites.

use itertools::{Itertools, iproduct};
use rayon::prelude::*;

use crate::global::{Mobility, Point, Problem};
use crate::graph::low_modes;
use crate::numeric::{Rng, squared_distance};

/// Enough for a stray component to lose to the real modes, and too little to bend those.
const REGULARIZATION: f32 = 0.1;
/// The picture stops getting better long before the modes converge.
const FILTER_ROUNDS: usize = 4;
/// One of the lowest modes often just tells one small module from the rest.
const PAIRS: [[usize; 2]; 3] = [[0, 1], [0, 2], [1, 2]];

/// Directions within a quarter turn. The box's eight symmetries give the rest.
const ANGLES: usize = 3;
/// Places for the box along each axis.
const SHIFTS: usize = 5;

/// Where the unit square goes.
#[derive(Clone, Copy)]
struct Pose {
    /// The bits transpose, mirror `x` and mirror `y`.
    symmetry: u8,
    /// From 0 to 1 on each axis, across the room that the box leaves.
    shift: Point,
}

pub fn spectral_start(problem: &Problem, fill: f32, rng: &mut Rng) -> Vec<Point> {
    let modes = low_modes(&problem.graph(), REGULARIZATION, FILTER_ROUNDS, rng);
    let mut areas = vec![0.0; problem.bodies.len()];
    problem.nodes.iter().for_each(|node| areas[node.body as usize] += node.area);
    let side = (problem.area() / (fill * problem.capacity.iter().sum::<f32>())).sqrt().min(1.0);
    let frame = Frame { problem, side };

    let pictures: Vec<_> = iproduct!(PAIRS, 0..ANGLES).collect();
    let best = pictures.into_par_iter().map(|([a, b], turn)| {
        let (sine, cosine) =
            libm::sincosf(std::f32::consts::FRAC_PI_2 * turn as f32 / ANGLES as f32);
        let along =
            |[p, q]: Point| even_out(modes.iter().map(|mode| p * mode[a] + q * mode[b]), &areas);
        let square: Vec<Point> =
            std::iter::zip(along([cosine, sine]), along([-sine, cosine])).map(Into::into).collect();
        frame.best_pose(&square)
    });
    let best: Vec<(f32, Vec<Point>)> = best.collect();
    best.into_iter()
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, bodies)| bodies)
        .unwrap_or_default()
}

/// Replaces each value by the share of the area that has a lower one. Low modes crowd most of a
/// netlist into a small part of their range.
fn even_out(values: impl Iterator<Item = f32>, areas: &[f32]) -> Vec<f32> {
    let order = values
        .take(areas.len())
        .enumerate()
        .sorted_unstable_by(|a, b| a.1.total_cmp(&b.1).then(a.0.cmp(&b.0)));
    let total = areas.iter().sum::<f32>().max(1.0);
    let (mut shares, mut below) = (vec![0.0; areas.len()], 0.0);
    for (body, _) in order {
        shares[body] = (below + areas[body] / 2.0) / total;
        below += areas[body];
    }
    shares
}

struct Frame<'a> {
    problem: &'a Problem,
    /// The box's share of the field's width, and of its height.
    side: f32,
}

impl Frame<'_> {
    /// The shortest of the poses that a search by turns finds, with its wirelength.
    fn best_pose(&self, square: &[Point]) -> (f32, Vec<Point>) {
        let mut nodes = Vec::new();
        let mut shortest = |poses: &mut dyn Iterator<Item = Pose>| {
            let measure = |pose| {
                self.problem.locate_nodes(&self.arrange(square, pose, true), &mut nodes);
                (self.problem.wirelength(&nodes), pose)
            };
            poses.map(measure).min_by(|a, b| a.0.total_cmp(&b.0)).expect("every search has a pose")
        };
        let mut best = shortest(&mut (0..8).map(|symmetry| Pose { symmetry, shift: [0.5; 2] }));
        // A box that nearly fills the field has nowhere to go.
        for axis in (0..2).filter(|_| self.side < 0.9) {
            let shifted = |step: usize| {
                let mut pose = best.1;
                pose.shift[axis] = step as f32 / (SHIFTS - 1) as f32;
                pose
            };
            best = shortest(&mut (0..SHIFTS).map(shifted));
        }
        (best.0, self.arrange(square, best.1, false))
    }

    /// With `snap`, a body that needs a site goes to the nearest, taken or not.
    fn arrange(&self, square: &[Point], pose: Pose, snap: bool) -> Vec<Point> {
        let place = |(&[x, y], body): (&Point, &Mobility)| {
            let turned = if pose.symmetry & 1 == 0 { [x, y] } else { [y, x] };
            let point = [0, 1].map(|axis| {
                let at = if pose.symmetry & (2 << axis) == 0 {
                    turned[axis]
                } else {
                    1.0 - turned[axis]
                };
                0.5 + self.problem.bins[axis] as f32
                    * (pose.shift[axis] * (1.0 - self.side) + at * self.side)
            });
            match *body {
                Mobility::Fixed(fixed) => fixed,
                Mobility::OnSites(class) if snap => {
                    let sites = self.problem.site_classes[class].iter().copied();
                    sites
                        .min_by(|&a, &b| {
                            squared_distance(a, point).total_cmp(&squared_distance(b, point))
                        })
                        .unwrap_or(point)
                }
                _ => point,
            }
        };
        square.iter().zip(&self.problem.bodies).map(place).collect()
    }
}
