//! Repulsion between all pairs, with far groups taken as one charge (Barnes and Hut).
//!
//! The tree halves the charges, not the space, so it stays shallow however they crowd.

use std::ops::Range;

use rayon::prelude::*;

use crate::base::plane::{Rectangle, Vector};

/// A group counts as one charge from further away than this many times its diagonal.
const FAR: f64 = 1.0;
const LEAF: usize = 8;

#[derive(Clone, Copy)]
pub struct Charge {
    pub at: Vector,
    pub mass: f64,
}

impl Charge {
    /// It does not push what is in the same place, such as itself.
    #[inline(always)]
    fn push(&self, point: Vector) -> Vector {
        let apart = point - self.at;
        apart * (self.mass / (apart.norm_squared() + 1e-18))
    }
}

struct Group {
    whole: Charge,
    far_squared: f64,
    members: Range<usize>,
    /// The first group that is no part of this one. Its parts come right after it.
    next: usize,
}

pub struct Tree {
    /// Each with its number, in the order of the leaves.
    charges: Vec<(usize, Charge)>,
    groups: Vec<Group>,
}

impl Tree {
    /// An `exact` tree is a single leaf.
    pub fn new(charges: Vec<Charge>, exact: bool) -> Self {
        let count = charges.len();
        let mut tree =
            Self { charges: charges.into_iter().enumerate().collect(), groups: Vec::new() };
        tree.add_group(0..count, if exact { count } else { LEAF });
        if exact {
            tree.groups[0].far_squared = f64::INFINITY;
        }
        tree
    }

    fn add_group(&mut self, members: Range<usize>, leaf: usize) {
        let charges = &mut self.charges[members.clone()];
        let mass: f64 = charges.iter().map(|(_, charge)| charge.mass).sum();
        let at = charges.iter().map(|(_, charge)| charge.at * charge.mass).sum::<Vector>() / mass;
        let size = Rectangle::around(charges.iter().map(|(_, charge)| charge.at)).size();
        let index = self.groups.len();
        let far_squared = FAR * FAR * size.norm_squared();
        self.groups.push(Group {
            whole: Charge { at, mass },
            far_squared,
            members: members.clone(),
            next: 0,
        });
        if charges.len() > leaf {
            let axis = size.imax();
            let half = charges.len() / 2;
            charges.select_nth_unstable_by(half, |a, b| a.1.at[axis].total_cmp(&b.1.at[axis]));
            self.add_group(members.start..members.start + half, leaf);
            self.add_group(members.start + half..members.end, leaf);
        }
        self.groups[index].next = self.groups.len();
    }

    /// The push on a unit of mass at each charge, in the order in which they were given.
    pub fn repulsions(&self) -> Vec<Vector> {
        // Neighbours in the tree open the same groups, so this order suits the cache.
        let in_order = self.charges.par_iter().with_min_len(256);
        let found: Vec<Vector> = in_order.map(|(_, charge)| self.push(charge.at)).collect();
        let mut pushes = found.clone();
        for (&(number, _), push) in self.charges.iter().zip(found) {
            pushes[number] = push;
        }
        pushes
    }

    fn push(&self, point: Vector) -> Vector {
        let mut sum = Vector::zeros();
        let mut index = 0;
        while let Some(group) = self.groups.get(index) {
            if (point - group.whole.at).norm_squared() > group.far_squared {
                sum += group.whole.push(point);
                index = group.next;
                continue;
            }
            index += 1;
            if index == group.next {
                let members = &self.charges[group.members.clone()];
                sum += members.iter().map(|(_, charge)| charge.push(point)).sum::<Vector>();
            }
        }
        sum
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    #[test]
    fn the_tree_is_within_a_few_per_cent_of_the_exact_sum() {
        let mut rng = crate::base::numeric::stream(1, 0);
        let charge = |_| Charge {
            at: Vector::from_fn(|_, _| rng.random::<f64>().powi(3)),
            mass: rng.random_range(1.0..4.0),
        };
        let charges: Vec<Charge> = (0..1000).map(charge).collect();
        let [exact, rough] =
            [true, false].map(|exact| Tree::new(charges.clone(), exact).repulsions());
        let by_hand: Vector = charges[1..]
            .iter()
            .map(|it| {
                (charges[0].at - it.at).normalize() * it.mass / (charges[0].at - it.at).norm()
            })
            .sum();
        assert!((exact[0] - by_hand).norm() < 1e-6 * by_hand.norm());
        let error: f64 = exact.iter().zip(&rough).map(|(a, b)| (a - b).norm()).sum();
        let share = error / exact.iter().map(Vector::norm).sum::<f64>();
        assert!(share > 0.0 && share < 0.03, "{share}");
    }
}
