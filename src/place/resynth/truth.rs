//! Truth tables of up to eight variables, for the functions of a few LUTs together.

use std::ops::{BitAnd, BitOr, Not};

use crate::base::numeric::lanes;
use crate::design::{Lut, NetId};

pub const VARIABLES: usize = 8;

/// The table of each of the six variables that vary within a word.
const PATTERNS: [u64; 6] = [
    0xaaaa_aaaa_aaaa_aaaa,
    0xcccc_cccc_cccc_cccc,
    0xf0f0_f0f0_f0f0_f0f0,
    0xff00_ff00_ff00_ff00,
    0xffff_0000_ffff_0000,
    0xffff_ffff_0000_0000,
];

/// Bit `n` is the value when the variables spell `n`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Truth([u64; 4]);

impl Truth {
    pub const FALSE: Self = Self([0; 4]);

    #[inline]
    pub fn variable(index: usize) -> Self {
        Self(lanes(|word| match PATTERNS.get(index) {
            Some(&pattern) => pattern,
            None => 0u64.wrapping_sub((word >> (index - PATTERNS.len()) & 1) as u64),
        }))
    }

    /// What a LUT makes of the functions at its inputs.
    pub fn of_lut(table: u16, inputs: &[Self]) -> Self {
        let Some((&last, others)) = inputs.split_last() else {
            return if table & 1 == 1 { !Self::FALSE } else { Self::FALSE };
        };
        last.choose(Self::of_lut(table >> (1 << others.len()), others), Self::of_lut(table, others))
    }

    /// The same for a LUT of the design. `function_of` is asked only about its support.
    pub fn behind(lut: &Lut, function_of: impl Fn(NetId) -> Self) -> Self {
        let input = |pin: usize| lut.inputs[pin].filter(|_| lut.depends_on(pin));
        Self::of_lut(lut.table, &lanes::<_, 4>(|pin| input(pin).map_or(Self::FALSE, &function_of)))
    }

    #[inline]
    pub fn choose(self, if_true: Self, if_false: Self) -> Self {
        self & if_true | !self & if_false
    }

    /// The function with a variable at zero, and at one.
    #[inline]
    pub fn cofactors(self, index: usize) -> [Self; 2] {
        let Some(&pattern) = PATTERNS.get(index) else {
            let bit = 1 << (index - PATTERNS.len());
            return [
                Self(lanes(|word| self.0[word & !bit & 3])),
                Self(lanes(|word| self.0[(word | bit) & 3])),
            ];
        };
        let low = self & Self([!pattern; 4]);
        let high = self & Self([pattern; 4]);
        let shift = 1 << index;
        [
            Self(lanes(|word| low.0[word] | low.0[word] << shift)),
            Self(lanes(|word| high.0[word] | high.0[word] >> shift)),
        ]
    }

    /// One bit for each variable that the function depends on.
    pub fn support(self) -> u8 {
        let depends = |index: &usize| matches!(self.cofactors(*index), [zero, one] if zero != one);
        (0..VARIABLES).filter(depends).map(|index| 1 << index).sum()
    }

    /// The table of a LUT that has these variables, at most four, on its first pins.
    pub fn lut_table(self, variables: &[usize]) -> u16 {
        let value = |row: usize| {
            let bit: usize = variables
                .iter()
                .enumerate()
                .map(|(pin, variable)| (row >> pin & 1) << variable)
                .sum();
            (self.0[bit / 64] >> (bit % 64) & 1) as u16
        };
        (0..16).map(|row| value(row) << row).sum()
    }
}

impl BitAnd for Truth {
    type Output = Self;

    #[inline]
    fn bitand(self, other: Self) -> Self {
        Self(lanes(|word| self.0[word] & other.0[word]))
    }
}

impl BitOr for Truth {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(lanes(|word| self.0[word] | other.0[word]))
    }
}

impl Not for Truth {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(lanes(|word| !self.0[word]))
    }
}
