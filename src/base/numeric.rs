//! Arithmetic that gives the same bits on every machine, and that the compiler can vectorize.

use rand::SeedableRng;

/// The random generator of every stage. Its sequence is the same on every platform.
pub type Rng = rand_xoshiro::Xoshiro256PlusPlus;

/// One of many independent generators that a seed stands for.
pub fn stream(seed: u64, index: u64) -> Rng {
    Rng::seed_from_u64(seed ^ index.wrapping_mul(0x9e37_79b9_7f4a_7c15))
}

/// Like [`std::array::from_fn`], but always inlined, so that it becomes vector instructions of
/// whichever kind its caller is compiled for.
#[inline(always)]
pub fn lanes<T: Copy + Default, const N: usize>(value: impl Fn(usize) -> T) -> [T; N] {
    let mut lanes = [T::default(); N];
    for (index, lane) in lanes.iter_mut().enumerate() {
        *lane = value(index);
    }
    lanes
}

/// `e^x` to four digits, saturating at the ends of the `f32` range. Unlike the C library's, it is
/// inlined into vector loops.
#[inline(always)]
pub fn exp(x: f32) -> f32 {
    // Adding this rounds to an integer, and leaves that integer in the low bits.
    const ROUND: f32 = 12_582_912.0;
    let power = clamp(x * std::f32::consts::LOG2_E, -125.0, 125.0);
    let rounded = power + ROUND;
    let f = power - (rounded - ROUND);
    let fraction =
        1.0 + f * (0.693_124_2 + f * (0.240_222_4 + f * (0.055_906_3 + f * 0.009_671_3)));
    f32::from_bits(fraction.to_bits().wrapping_add(rounded.to_bits() << 23))
}

/// Like [`f32::clamp`], but in two instructions, and it turns NaN into `lower`.
#[inline(always)]
pub fn clamp(value: f32, lower: f32, upper: f32) -> f32 {
    let value = if value > lower { value } else { lower };
    if value < upper { value } else { upper }
}

/// A value that goes from the first number to the second in equal ratios.
#[derive(Clone, Copy, Debug)]
pub struct Ramp(pub f32, pub f32);

impl Ramp {
    /// `along` runs from 0 to 1.
    pub fn at(self, along: f32) -> f32 {
        self.0 * libm::powf(self.1 / self.0, along)
    }
}

/// Gives each of `items` one of `places`, with the least total cost. There must be enough places.
pub fn assign(items: usize, places: usize, cost: impl Fn(usize, usize) -> f32) -> Vec<usize> {
    // The solver counts in integers.
    const RESOLUTION: f32 = 64.0;
    if items == 0 {
        return Vec::new();
    }
    let scaled = |(item, place)| (cost(item, place) * RESOLUTION) as i64;
    let costs = pathfinding::matrix::Matrix::from_fn(items, places, scaled);
    pathfinding::kuhn_munkres::kuhn_munkres_min(&costs).1
}

pub fn squared_distance(a: [f32; 2], b: [f32; 2]) -> f32 {
    (a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exp_has_four_digits_and_never_overflows() {
        for x in (-800..800).map(|step| step as f32 * 0.1003) {
            assert!((exp(x) / x.exp() - 1.0).abs() < 1e-4, "{x}");
        }
        assert!(exp(1e9).is_finite() && exp(-1e9) > 0.0 && exp(f32::NAN).is_finite());
    }

    #[test]
    fn assignment_is_not_greedy() {
        let costs = [[1.0, 2.0, 9.0], [1.5, 9.0, 9.0]];
        assert_eq!(assign(2, 3, |item, place| costs[item][place]), [1, 0]);
    }
}
