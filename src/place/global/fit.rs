//! Puts a picture of the netlist into a box that just holds the design, turned and shifted to suit
//! the fixed pins and the special sites.

use rayon::prelude::*;

use super::{Mobility, Point, Problem};
use crate::base::numeric::squared_distance;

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

/// The sine and cosine of each direction in which to try a picture.
pub fn directions() -> [(f32, f32); ANGLES] {
    std::array::from_fn(|turn| {
        libm::sincosf(std::f32::consts::FRAC_PI_2 * turn as f32 / ANGLES as f32)
    })
}

/// The shortest placement of any of the pictures, each of which covers the unit square evenly.
pub fn best_fit(
    problem: &Problem,
    pictures: impl ParallelIterator<Item = Vec<Point>>,
) -> Vec<Point> {
    let room = problem.fill() * problem.capacity.iter().sum::<f32>();
    let frame = Frame { problem, side: (problem.area() / room).sqrt().min(1.0) };
    let fits: Vec<(f32, Vec<Point>)> = pictures.map(|square| frame.best_pose(&square)).collect();
    fits.into_iter()
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, bodies)| bodies)
        .unwrap_or_default()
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
        let place = |(&point, body): (&Point, &Mobility)| {
            let point = self.posed(point, pose);
            match *body {
                Mobility::Fixed(fixed) => fixed,
                Mobility::OnSites(class) if snap => {
                    nearest_site(&self.problem.site_classes[class], point)
                }
                _ => point,
            }
        };
        square.iter().zip(&self.problem.bodies).map(place).collect()
    }

    /// Where a point of the unit square lies in the field.
    #[inline]
    fn posed(&self, [x, y]: Point, pose: Pose) -> Point {
        let turned = if pose.symmetry & 1 == 0 { [x, y] } else { [y, x] };
        [0, 1].map(|axis| {
            let is_mirrored = pose.symmetry & (2 << axis) != 0;
            let at = if is_mirrored { 1.0 - turned[axis] } else { turned[axis] };
            let share = pose.shift[axis] * (1.0 - self.side) + at * self.side;
            0.5 + self.problem.bins[axis] as f32 * share
        })
    }
}

fn nearest_site(sites: &[Point], point: Point) -> Point {
    let distance = |site: Point| squared_distance(site, point);
    sites.iter().copied().min_by(|&a, &b| distance(a).total_cmp(&distance(b))).unwrap_or(point)
}
