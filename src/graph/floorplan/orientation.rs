//! The eight ways in which a block can lie, named as in Bookshelf and DEF.

/// `W`, `S` and `E` are quarter turns to the left, from `N`. With `F`, left and right are then swapped.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Orientation {
    quarter_turns: usize,
    is_flipped: bool,
}

const NAMES: [[&str; 4]; 2] = [["N", "W", "S", "E"], ["FN", "FW", "FS", "FE"]];

impl Orientation {
    pub const EAST: Self = Self { quarter_turns: 3, is_flipped: false };

    pub fn named(name: &str) -> Option<Self> {
        let index = NAMES.as_flattened().iter().position(|&known| known == name)?;
        Some(Self { quarter_turns: index % 4, is_flipped: index >= 4 })
    }

    pub fn name(self) -> &'static str {
        NAMES[usize::from(self.is_flipped)][self.quarter_turns]
    }

    pub fn swaps_sides(self) -> bool {
        self.quarter_turns % 2 == 1
    }

    /// Where a point of the upright block goes, from its centre.
    #[inline(always)]
    pub fn apply(self, [x, y]: [f64; 2]) -> [f64; 2] {
        let [x, y] = [[x, y], [-y, x], [-x, -y], [y, -x]][self.quarter_turns];
        [if self.is_flipped { -x } else { x }, y]
    }
}
