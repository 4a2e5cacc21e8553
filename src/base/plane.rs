//! Points and rectangles in the plane, for the methods that lay out graphs.

pub type Vector = nalgebra::Vector2<f64>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rectangle {
    pub lower: Vector,
    pub upper: Vector,
}

impl Rectangle {
    pub fn square(centre: Vector, side: f64) -> Self {
        Self { lower: centre.add_scalar(-side / 2.0), upper: centre.add_scalar(side / 2.0) }
    }

    /// The smallest one that holds the points, or the origin if there are none.
    pub fn around(points: impl IntoIterator<Item = Vector>) -> Self {
        let mut points = points.into_iter();
        let first = Self::square(points.next().unwrap_or_default(), 0.0);
        points.fold(first, |so_far, point| Self {
            lower: so_far.lower.inf(&point),
            upper: so_far.upper.sup(&point),
        })
    }

    pub fn size(&self) -> Vector {
        self.upper - self.lower
    }

    pub fn centre(&self) -> Vector {
        self.at(Vector::repeat(0.5))
    }

    /// The point at these shares of the width and the height.
    pub fn at(&self, shares: Vector) -> Vector {
        self.lower + self.size().component_mul(&shares)
    }

    /// Cuts it into a piece for each point, in proportion to their areas, which must be positive.
    /// Each cut halves the points across the longer side, so neighbours stay neighbours.
    pub fn divide(self, points: &[Vector], areas: &[f64]) -> Vec<Self> {
        let mut pieces = vec![self; points.len()];
        let mut order: Vec<usize> = (0..points.len()).collect();
        let mut pending = vec![(self, &mut order[..])];
        while let Some((whole, members)) = pending.pop() {
            if members.len() < 2 {
                for &member in members.iter() {
                    pieces[member] = whole;
                }
                continue;
            }
            let axis = whole.size().imax();
            let half = members.len() / 2;
            members.select_nth_unstable_by(half, |&a, &b| {
                let along = |axis: usize| points[a][axis].total_cmp(&points[b][axis]);
                along(axis).then_with(|| along(1 - axis)).then(a.cmp(&b))
            });
            let (first, second) = members.split_at_mut(half);
            let [below, above] =
                [&first, &second].map(|part| part.iter().map(|&it| areas[it]).sum::<f64>());
            let cut = whole.lower[axis] + whole.size()[axis] * below / (below + above);
            let [mut lower, mut upper] = [whole; 2];
            lower.upper[axis] = cut;
            upper.lower[axis] = cut;
            pending.extend([(lower, first), (upper, second)]);
        }
        pieces
    }
}

/// Moves the centroid to the origin, and scales both axes alike to a standard deviation of one.
pub fn standardize(points: &mut [Vector]) {
    // Squares of very large or very small coordinates would leave the range of `f64`.
    let largest = points.iter().map(|point| point.amax()).fold(f64::MIN_POSITIVE, f64::max);
    for point in points.iter_mut() {
        *point /= largest;
    }
    let count = points.len() as f64;
    let centroid = points.iter().sum::<Vector>() / count;
    let squares: f64 = points.iter().map(|point| (point - centroid).norm_squared()).sum();
    let deviation = (squares / (2.0 * count)).sqrt().max(f64::MIN_POSITIVE);
    for point in points {
        *point = (*point - centroid) / deviation;
    }
}

pub fn to_arrays(points: &[Vector]) -> Vec<[f64; 2]> {
    points.iter().map(|&point| point.into()).collect()
}

pub fn to_vectors(points: &[[f64; 2]]) -> Vec<Vector> {
    points.iter().map(|&point| point.into()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pieces_have_their_areas_and_keep_the_order_of_the_points() {
        let points = to_vectors(&[[0.0, 0.0], [1e-9, 50.0], [2e-9, 1.0], [900.0, 2.0]]);
        let whole = Rectangle { lower: Vector::zeros(), upper: Vector::new(4.0, 3.0) };
        let areas = [1.0, 5.0, 2.0, 4.0];
        let pieces = whole.divide(&points, &areas);
        for (piece, area) in pieces.iter().zip(areas) {
            assert!((piece.size().product() - area).abs() < 1e-12);
        }
        let centres: Vec<Vector> = pieces.iter().map(Rectangle::centre).collect();
        assert!(centres[1].x < centres[2].x && centres[0].y < centres[1].y);
    }

    #[test]
    fn standardizing_survives_any_scale() {
        for scale in [1e-300, 1.0, 1e300] {
            let mut points = to_vectors(&[[0.0, 0.0], [scale, scale]]);
            standardize(&mut points);
            assert_eq!(to_arrays(&points), [[-1.0, -1.0], [1.0, 1.0]]);
        }
    }
}
