//! Uniformly random positions, as the control that other placers are held against.

use rand::RngExt;

use super::{Context, GlobalPlacer, Mobility, Point, Problem};

pub struct Random;

impl GlobalPlacer for Random {
    fn place(&self, problem: &Problem, context: &mut Context) -> Vec<Point> {
        let place = |body: &Mobility| match *body {
            Mobility::Fixed(point) => point,
            _ => problem.bins.map(|bins| 0.5 + bins as f32 * context.rng.random::<f32>()),
        };
        problem.bodies.iter().map(place).collect()
    }
}
