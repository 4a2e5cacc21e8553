//! A grid that lists the blocks in each of its bins, so that overlaps are found without testing
//! every pair.

use super::{Plot, Problem};

/// The side of a bin, in pitches. Smaller bins hold fewer blocks, but a block lies in more of them.
const SIDE: f64 = 2.0;

pub struct Bins {
    counts: [usize; 2],
    origin: [f64; 2],
    /// Bins to a unit of length.
    scales: [f64; 2],
    members: Vec<Vec<u32>>,
}

/// The first and the last bin along each axis.
type Span = [[usize; 2]; 2];

impl Bins {
    pub fn holding(problem: &Problem, plots: &[Plot]) -> Self {
        let most = 2 * problem.blocks.len().isqrt() + 1;
        let side = SIDE * problem.pitch();
        // In a very roomy outline the bins cover only the blocks, or all would be in one.
        let window = [0, 1].map(|axis| match problem.outline[axis] > side * (most + 1) as f64 {
            true => {
                let start = plots.iter().map(|it| it.corner[axis]).fold(f64::MAX, f64::min);
                (start, plots.iter().map(|it| it.end(axis) - start).fold(side, f64::max))
            }
            false => (0.0, problem.outline[axis]),
        });
        let counts = window.map(|(_, length)| ((length / side) as usize).clamp(1, most));
        let mut bins = Self {
            counts,
            origin: window.map(|(start, _)| start),
            scales: [0, 1].map(|axis| counts[axis] as f64 / window[axis].1),
            members: vec![Vec::new(); counts[0] * counts[1]],
        };
        for (block, plot) in plots.iter().enumerate().filter(|(_, plot)| plot.size[0] > 0.0) {
            bins.each_bin(bins.span(plot), |members| members.push(block as u32));
        }
        bins
    }

    #[inline(always)]
    fn index(&self, axis: usize, at: f64) -> usize {
        (((at - self.origin[axis]) * self.scales[axis]) as u32 as usize).min(self.counts[axis] - 1)
    }

    #[inline(always)]
    fn span(&self, plot: &Plot) -> Span {
        [0, 1].map(|axis| [self.index(axis, plot.corner[axis]), self.index(axis, plot.end(axis))])
    }

    fn each_bin(&mut self, [across, up]: Span, mut change: impl FnMut(&mut Vec<u32>)) {
        for row in up[0]..=up[1] {
            for members in &mut self.members[row * self.counts[0]..][across[0]..=across[1]] {
                change(members);
            }
        }
    }

    pub fn relocate(&mut self, block: usize, from: &Plot, to: &Plot) {
        let old = self.span(from);
        let new = self.span(to);
        if old != new {
            self.each_bin(old, |members| members.retain(|&other| other as usize != block));
            self.each_bin(new, |members| members.push(block as u32));
        }
    }

    /// The blocks in the bin of a point.
    #[inline(always)]
    pub fn near(&self, [x, y]: [f64; 2]) -> &[u32] {
        &self.members[self.index(1, y) * self.counts[0] + self.index(0, x)]
    }

    /// Calls `meet` once for each block that overlaps `plot`, with the depths.
    #[inline(always)]
    pub fn overlapping(&self, plots: &[Plot], plot: &Plot, mut meet: impl FnMut(usize, [f64; 2])) {
        let [across, up] = self.span(plot);
        for row in up[0]..up[1] + 1 {
            for column in across[0]..across[1] + 1 {
                for &block in &self.members[row * self.counts[0] + column] {
                    let other = &plots[block as usize];
                    let depths = plot.depths(other);
                    // A pair counts in the first bin that the two share.
                    if (depths[0] > 0.0) & (depths[1] > 0.0)
                        && self.index(0, other.corner[0]).max(across[0]) == column
                        && self.index(1, other.corner[1]).max(up[0]) == row
                    {
                        meet(block as usize, depths);
                    }
                }
            }
        }
    }

    /// Each pair that overlaps, the lower number first.
    pub fn pairs(&self, plots: &[Plot]) -> Vec<(usize, usize)> {
        let mut pairs = Vec::new();
        for (block, plot) in plots.iter().enumerate() {
            self.overlapping(plots, plot, |other, _| {
                if block < other {
                    pairs.push((block, other));
                }
            });
        }
        pairs
    }
}
