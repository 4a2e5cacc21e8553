//! The default placer: a spectral start, then wire attraction against electrostatic repulsion, as
//! in Lu and others, "ePlace: Electrostatics-Based Placement Using Fast Fourier Transform and
//! Nesterov's Method".
//!
//! It departs from ePlace in two ways. Each body's step is its force over an estimate of its own
//! stiffness, so no step length is searched for. And bodies that need a special site are not
//! charges: they are matched to sites, and drawn to them ever harder.

mod attraction;
mod density;
mod start;

use super::random::Random;
use super::{Context, GlobalPlacer, Mobility, Point, Problem};
use crate::base::numeric::{Ramp, assign, clamp, squared_distance};
use attraction::Attraction;
use density::Density;

pub struct SpectralForce {
    /// Without it, the start is random.
    pub spectral_start: bool,
    pub steps: usize,
}

impl GlobalPlacer for SpectralForce {
    fn place(&self, problem: &Problem, context: &mut Context) -> Vec<Point> {
        let mut start = match self.spectral_start {
            true => start::spectral_start(problem, &mut context.rng),
            false => Random.place(problem, context),
        };
        problem.confine(&mut start);
        let from = if self.spectral_start { AFTER_SPECTRUM } else { 0.0 };
        spread(problem, start, from, self.steps, context)
    }

    fn spreads(&self) -> bool {
        true
    }
}

/// The end of the schedule alone, for bodies that are nearly where they belong.
pub struct Settling {
    pub start: Vec<Point>,
    pub steps: usize,
}

impl GlobalPlacer for Settling {
    fn place(&self, problem: &Problem, context: &mut Context) -> Vec<Point> {
        spread(problem, self.start.clone(), SETTLING, self.steps, context)
    }
}

/// Where in the schedule a spectral start joins it. It is untangled already, and the weak repulsion
/// before this would only let it collapse.
const AFTER_SPECTRUM: f32 = 0.3;
/// The same for [`Settling`].
const SETTLING: f32 = 0.5;
/// The strength of the charges: first too weak to stop the nets from untangling, and last strong
/// enough to leave little overlap.
const REPULSION: Ramp = Ramp(0.002, 0.5);
/// The width, in bins, over which the edge of a net is blurred.
const SMOOTHING: Ramp = Ramp(3.0, 0.4);
/// The pull of its site on a body that needs one, against the stiffness of its nets.
const ANCHORING: Ramp = Ramp(0.003, 3.0);
/// From here on the sites stay as they are, so that the logic can settle around them.
const LAST_MATCHING: f32 = 0.7;
/// More than the squared distance across any field.
const FENCE_PENALTY: f32 = 1e4;
const MOMENTUM: f32 = 0.9;

/// Steps between two timing analyses, and between two matchings of bodies to sites.
const STEPS_PER_REVIEW: usize = 8;
/// Fillers take up the room that the design leaves, so that it does not spread over the whole die.
const FILLER_AREA: f32 = 4.0;

/// The state of Nesterov's accelerated descent: the bodies, followed by the fillers.
struct Nesterov {
    /// Where the next forces are taken: one step of momentum ahead.
    ahead: Vec<Point>,
    settled: Vec<Point>,
    bounds: Vec<[Point; 2]>,
    /// The gradient, and an estimate of the second derivative.
    pull: Vec<Point>,
    stiffness: Vec<f32>,
}

/// Runs the schedule, which goes from 0 to 1, from `from` on.
fn spread(
    problem: &Problem,
    start: Vec<Point>,
    from: f32,
    steps: usize,
    context: &mut Context,
) -> Vec<Point> {
    let mut density = Density::new(problem, problem.fill());
    let fillers = density.scatter_fillers(problem, &start, FILLER_AREA, &mut context.rng);
    let areas: Vec<f32> = problem
        .nodes
        .iter()
        .map(|node| node.area)
        .chain(fillers.iter().map(|_| FILLER_AREA))
        .collect();
    let mut descent = Nesterov::new(problem, start, fillers);
    let mut attraction = Attraction::new(problem);
    let mut nodes = Vec::new();
    let mut anchors = Vec::new();
    let bodies = problem.bodies.len();

    for step in 0..steps {
        let progress = from + (1.0 - from) * step as f32 / steps as f32;
        let repulsion = REPULSION.at(progress);
        let smoothing = SMOOTHING.at(progress);
        problem.locate_nodes(&descent.ahead, &mut nodes);
        if step % STEPS_PER_REVIEW == 0 {
            attraction.set_springs(context.timing.springs(&nodes));
            if progress < LAST_MATCHING || step == 0 {
                anchors = match_to_sites(problem, &descent.ahead);
            }
            (context.watcher)(progress, &nodes);
        }
        nodes.extend_from_slice(&descent.ahead[bodies..]);
        rayon::join(
            || attraction.update(&nodes[..problem.nodes.len()], smoothing),
            || density.update(&nodes, &areas),
        );

        descent.pull.fill([0.0; 2]);
        descent.stiffness.fill(1e-9);
        for (index, node) in problem.nodes.iter().enumerate() {
            descent.add(
                node.body as usize,
                attraction.gradients[index],
                attraction.weights[index] / smoothing,
            );
        }
        for &(body, site) in &anchors {
            let strength = descent.stiffness[body] * ANCHORING.at(progress);
            let at = descent.ahead[body];
            descent.add(
                body,
                [strength * (at[0] - site[0]), strength * (at[1] - site[1])],
                strength,
            );
        }
        let owners = problem.nodes.iter().map(|node| node.body as usize).chain(bodies..);
        for ((body, &[x, y, crowding, _]), area) in owners.zip(&density.samples).zip(&areas) {
            let charge = repulsion * area;
            descent.add(body, [charge * x, charge * y], charge * crowding);
        }
        descent.step(MOMENTUM);
    }
    descent.settled.truncate(bodies);
    for (body, site) in anchors {
        descent.settled[body] = site;
    }
    descent.settled
}

/// A site for each body that needs one, with the least squared displacement.
fn match_to_sites(problem: &Problem, positions: &[Point]) -> Vec<(usize, Point)> {
    let mut anchors = Vec::new();
    for (class, sites) in problem.site_classes.iter().enumerate() {
        let bodies = problem.bodies_of_class(class);
        let cost =
            |item: usize, place: usize| site_cost(problem, positions, bodies[item], sites[place]);
        let chosen = assign(bodies.len(), sites.len(), cost);
        anchors.extend(bodies.into_iter().zip(chosen).map(|(body, place)| (body, sites[place])));
    }
    anchors
}

fn site_cost(problem: &Problem, positions: &[Point], body: usize, site: Point) -> f32 {
    let is_outside = |[lower, upper]: [Point; 2]| {
        (0..2).any(|axis| !(lower[axis]..=upper[axis]).contains(&site[axis]))
    };
    let penalty = if problem.fence(body).is_some_and(is_outside) { FENCE_PENALTY } else { 0.0 };
    squared_distance(positions[body], site) + penalty
}

impl Nesterov {
    fn new(problem: &Problem, mut positions: Vec<Point>, fillers: Vec<Point>) -> Self {
        let field = [[1.0; 2], problem.bins.map(|bins| bins as f32)];
        let mut bounds: Vec<[Point; 2]> = problem
            .bodies
            .iter()
            .map(|body| match *body {
                Mobility::Free => field,
                Mobility::Fixed(point) => [point; 2],
                Mobility::OnSites(_) => [[0.0; 2], field[1].map(|end| end + 1.0)],
            })
            .collect();
        for node in
            problem.nodes.iter().filter(|node| problem.bodies[node.body as usize] == Mobility::Free)
        {
            let upper = &mut bounds[node.body as usize][1];
            *upper = [0, 1].map(|axis| upper[axis].min(field[1][axis] - node.offset[axis]));
        }
        for (bounds, fence) in bounds.iter_mut().zip(&problem.fences) {
            let [lower, upper] = *bounds;
            let within =
                |corner: Point| [0, 1].map(|axis| clamp(corner[axis], lower[axis], upper[axis]));
            *bounds = fence.map_or(*bounds, |fence| fence.map(within));
        }
        positions.extend(fillers);
        let count = positions.len();
        bounds.resize(count, field);
        Self {
            ahead: positions.clone(),
            settled: positions,
            bounds,
            pull: vec![[0.0; 2]; count],
            stiffness: vec![0.0; count],
        }
    }

    #[inline(always)]
    fn add(&mut self, body: usize, gradient: Point, stiffness: f32) {
        self.pull[body] = [self.pull[body][0] + gradient[0], self.pull[body][1] + gradient[1]];
        self.stiffness[body] += stiffness;
    }

    /// One step of Nesterov's method.
    fn step(&mut self, momentum: f32) {
        let forces = self.pull.iter().zip(&self.stiffness).zip(&self.bounds);
        for ((ahead, settled), ((pull, stiffness), [lower, upper])) in
            self.ahead.iter_mut().zip(&mut self.settled).zip(forces)
        {
            for axis in 0..2 {
                let confine = |value: f32| clamp(value, lower[axis], upper[axis]);
                let next = confine(ahead[axis] - pull[axis] / stiffness);
                ahead[axis] = confine(next + momentum * (next - settled[axis]));
                settled[axis] = next;
            }
        }
    }
}
