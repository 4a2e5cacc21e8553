//! Extrapolates each device's path from its last two steps.

use super::Newton;
use crate::base::plane::Vector;

/// Each jump is the sum of further steps that turn and shrink as the last one did.
pub fn extrapolate(earlier: &[Vector], last: &[Vector], parameters: &Newton) -> Vec<Vector> {
    let (sine, cosine) = libm::sincos(parameters.jump_angle);
    let jump = |(earlier, last): (&Vector, &Vector)| {
        let before = earlier.norm();
        let now = last.norm();
        if before * now == 0.0 {
            return Vector::zeros();
        }
        let mut turn = Vector::new(earlier.dot(last), earlier.perp(last)) / (before * now);
        // A sharp turn is the start of a zig-zag, not a curve to follow.
        if turn.x < cosine {
            turn = Vector::new(cosine, sine.copysign(turn.y));
        }
        // The paper lets steps grow too, but one that follows a standstill would grow without bound.
        let turn = turn * (now / before).min(1.0);
        let next = |step: &Vector| {
            Some(Vector::new(step.x * turn.x - step.y * turn.y, step.x * turn.y + step.y * turn.x))
        };
        std::iter::successors(next(last), next).take(parameters.jump_size).sum()
    };
    earlier.iter().zip(last).map(jump).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gentle_spiral_is_followed_exactly_and_a_sharp_one_is_straightened() {
        let parameters = Newton::default();
        let step = |k: i32, angle: f64| {
            Vector::new((f64::from(k) * angle).cos(), (f64::from(k) * angle).sin()) * 0.9f64.powi(k)
        };
        for (angle, followed) in [(0.07, 0.07), (-1.0, -parameters.jump_angle)] {
            let jump = extrapolate(&[step(-1, angle)], &[step(0, angle)], &parameters)[0];
            let expected: Vector = (1..=6).map(|k| step(k, followed)).sum();
            assert!((jump - expected).norm() < 1e-12);
        }
    }
}
