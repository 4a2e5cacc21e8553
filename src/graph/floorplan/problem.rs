//! Blocks, nets and an outline, and the judge of a floorplan.

use super::bins::Bins;
use super::orientation::Orientation;
use crate::base::csr::Csr;
use crate::base::error::{Error, Result};

/// What rounding may add to a length or an area, as a share of it.
pub const ROUNDING: f64 = 1e-10;

/// From the centre of an upright block to a pin, in shares of the block's width and height.
pub type Offset = [f64; 2];
pub const CENTRE: Offset = [0.0; 2];

#[derive(Clone, Debug)]
pub struct Problem {
    /// Its lower left corner is the origin.
    pub outline: [f64; 2],
    pub blocks: Vec<Block>,
    pub terminals: Vec<(String, [f64; 2])>,
    /// The pins that a net has on one block follow each other.
    pub nets: Csr<Pin>,
    /// One for each item of `nets`, or none if all pins are at centres.
    pub offsets: Vec<Offset>,
}

#[derive(Clone, Debug)]
pub struct Block {
    pub name: String,
    pub area: f64,
    /// The least and the greatest width. They are equal for a hard block.
    pub widths: [f64; 2],
    /// The height of a hard block, which dividing its area would round.
    pub height: Option<f64>,
    pub may_turn: bool,
    /// The lower left corner of a block that may not move. Such a block is hard.
    pub fixed: Option<[f64; 2]>,
    /// That of a fixed block, whose width and height are already those of it.
    pub orientation: Orientation,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Pin {
    Block(usize),
    Terminal(usize),
}

/// Where a block is.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Plot {
    pub corner: [f64; 2],
    pub size: [f64; 2],
}

impl Plot {
    pub fn around(centre: [f64; 2], size: [f64; 2]) -> Self {
        Self { corner: [centre[0] - size[0] / 2.0, centre[1] - size[1] / 2.0], size }
    }

    #[inline(always)]
    pub fn centre(&self) -> [f64; 2] {
        [self.corner[0] + self.size[0] / 2.0, self.corner[1] + self.size[1] / 2.0]
    }

    #[inline(always)]
    pub fn end(&self, axis: usize) -> f64 {
        self.corner[axis] + self.size[axis]
    }

    /// How far it overlaps another along each axis. A gap is negative.
    #[inline(always)]
    pub fn depths(&self, other: &Self) -> [f64; 2] {
        let depth = |axis: usize| {
            let ends = [self.end(axis), other.end(axis)];
            let starts = [self.corner[axis], other.corner[axis]];
            (if ends[0] < ends[1] { ends[0] } else { ends[1] })
                - (if starts[0] > starts[1] { starts[0] } else { starts[1] })
        };
        [depth(0), depth(1)]
    }

    /// Its two parts along an axis, in the ratio of `shares`.
    pub fn split(self, axis: usize, shares: [f64; 2]) -> [Self; 2] {
        let mut first = self;
        let mut second = self;
        first.size[axis] *= shares[0] / (shares[0] + shares[1]);
        second.corner[axis] = first.end(axis);
        second.size[axis] = self.size[axis] - first.size[axis];
        [first, second]
    }

    /// The same, moved into an outline.
    #[inline(always)]
    pub fn within(self, outline: [f64; 2]) -> Self {
        let corner =
            [0, 1].map(|axis| self.corner[axis].min(outline[axis] - self.size[axis]).max(0.0));
        Self { corner, ..self }
    }
}

impl Block {
    /// `aspects` are the least and the greatest width over height.
    pub fn soft(name: String, area: f64, aspects: [f64; 2]) -> Self {
        let widths = aspects.map(|aspect| (area * aspect).sqrt());
        Self {
            name,
            area,
            widths,
            height: None,
            may_turn: false,
            fixed: None,
            orientation: Orientation::default(),
        }
    }

    pub fn hard(name: String, [width, height]: [f64; 2]) -> Self {
        Self {
            widths: [width; 2],
            height: Some(height),
            ..Self::soft(name, width * height, [1.0; 2])
        }
    }

    /// Its size at the width nearest to `wanted` that it can have in an outline.
    #[inline(always)]
    pub fn size_near(&self, wanted: f64, outline: [f64; 2]) -> [f64; 2] {
        let [least, most] = self.widths;
        let Some(height) = self.height else {
            let width = wanted.max(self.area / outline[1]).min(outline[0]).max(least).min(most);
            return [width, self.area / width];
        };
        let fits = |[width, height]: [f64; 2]| width <= outline[0] && height <= outline[1];
        let upright = [least, height];
        let turned = [height, least];
        let is_better = (wanted - height).abs() < (wanted - least).abs() || !fits(upright);
        if self.may_turn && fits(turned) && is_better { turned } else { upright }
    }

    /// A block that may turn does so to the right.
    #[inline(always)]
    pub fn orientation_in(&self, plot: &Plot) -> Orientation {
        let is_turned = self.may_turn && self.height.is_some() && plot.size[0] != self.widths[0];
        if is_turned { Orientation::EAST } else { self.orientation }
    }

    #[inline(always)]
    pub fn pin_position(&self, plot: &Plot, offset: Offset) -> [f64; 2] {
        let centre = plot.centre();
        let offset = self.orientation_in(plot).apply(offset);
        [0, 1].map(|axis| centre[axis] + offset[axis] * plot.size[axis])
    }

    fn allows(&self, [width, height]: [f64; 2]) -> bool {
        match self.height {
            Some(own) => {
                [width, height] == [self.widths[0], own]
                    || (self.may_turn && [height, width] == [self.widths[0], own])
            }
            None => {
                (width * height / self.area - 1.0).abs() <= ROUNDING
                    && (self.widths[0] * (1.0 - ROUNDING)..=self.widths[1] * (1.0 + ROUNDING))
                        .contains(&width)
            }
        }
    }
}

impl Problem {
    pub fn area(&self) -> f64 {
        self.blocks.iter().fold(0.0, |sum, block| sum + block.area)
    }

    /// The number of a pin among the blocks and then the terminals.
    pub fn vertex(&self, pin: Pin) -> usize {
        match pin {
            Pin::Block(block) => block,
            Pin::Terminal(terminal) => self.blocks.len() + terminal,
        }
    }

    /// The side of a square of the mean area.
    pub fn pitch(&self) -> f64 {
        (self.area() / self.blocks.len().max(1) as f64).sqrt()
    }

    pub fn pins_of(&self, net: usize) -> impl Iterator<Item = (Pin, Offset)> {
        let offset = |item: usize| self.offsets.get(item).copied().unwrap_or(CENTRE);
        self.nets.range(net).map(move |item| (self.nets.items()[item], offset(item)))
    }

    /// The half-perimeter wirelength (HPWL) of all nets, between their pins.
    pub fn wirelength(&self, plots: &[Plot]) -> f64 {
        let point = |(pin, offset)| match pin {
            Pin::Block(block) => self.blocks[block].pin_position(&plots[block], offset),
            Pin::Terminal(terminal) => self.terminals[terminal].1,
        };
        (0..self.nets.len()).fold(0.0, |sum, net| sum + hpwl(self.pins_of(net).map(point)))
    }

    /// The area in which two blocks overlap, summed over the pairs, as a share of the outline.
    pub fn overlap(&self, plots: &[Plot]) -> f64 {
        let pairs = Bins::holding(self, plots).pairs(plots).into_iter();
        let area: f64 = pairs.map(|(a, b)| plots[a].depths(&plots[b])).map(|[x, y]| x * y).sum();
        area.abs() / (self.outline[0] * self.outline[1])
    }

    /// Refuses at once what counting shows to be impossible.
    pub fn check_room(&self) -> Result<()> {
        let [width, height] = self.outline;
        let area = self.area();
        if area > width * height * (1.0 + ROUNDING) {
            let room = width * height;
            return Err(Error::does_not_fit(format!(
                "the blocks need an area of {area:.0}, but the outline has {room:.0}"
            ))
            .help(format!(
                "give an outline of more than {0:.0}x{0:.0}, or use --whitespace",
                area.sqrt().ceil()
            )));
        }
        for block in &self.blocks {
            let size = block.size_near(block.widths[0], self.outline);
            if !self.holds(&Plot { corner: block.fixed.unwrap_or_default(), size }) {
                let name = &block.name;
                let [across, up] = size;
                let help = match (block.fixed, block.height) {
                    (Some([x, y]), _) => format!("move it from {x} {y}, where it is fixed"),
                    (None, Some(_)) => "let hard blocks turn with --rotate".to_owned(),
                    (None, None) => "widen its range of aspect ratios".to_owned(),
                };
                return Err(Error::does_not_fit(format!(
                    "block `{name}` does not fit into {width:.1} by {height:.1}"
                ))
                .note(format!("At best it is {across:.1} by {up:.1}."))
                .help(format!("give a larger outline, or {help}")));
            }
        }
        let fixed = |block: &Block| {
            let size = block.size_near(block.widths[0], self.outline);
            block.fixed.map_or_else(Plot::default, |corner| Plot { corner, size })
        };
        let plots: Vec<Plot> = self.blocks.iter().map(fixed).collect();
        self.overlapping_pair(&plots).map_or(Ok(()), |(a, b)| {
            let [a, b] = [a, b].map(|block| &self.blocks[block].name);
            Err(Error::does_not_fit(format!("the fixed blocks `{a}` and `{b}` overlap"))
                .help("move one of them, or take off its /FIXED"))
        })
    }

    fn overlapping_pair(&self, plots: &[Plot]) -> Option<(usize, usize)> {
        let is_deep = |&(a, b): &(usize, usize)| {
            let depths = plots[a].depths(&plots[b]);
            (0..2).all(|axis| depths[axis] > ROUNDING * self.outline[axis])
        };
        Bins::holding(self, plots).pairs(plots).into_iter().find(is_deep)
    }

    fn holds(&self, plot: &Plot) -> bool {
        (0..2).all(|axis| {
            plot.corner[axis] >= 0.0 && plot.end(axis) <= self.outline[axis] * (1.0 + ROUNDING)
        })
    }

    /// A block that has a wrong shape or place, or overlaps another.
    pub fn fault_in(&self, plots: &[Plot]) -> Option<usize> {
        let is_wrong = |(block, plot): (&Block, &Plot)| {
            !block.allows(plot.size)
                || !self.holds(plot)
                || block.fixed.is_some_and(|at| at != plot.corner)
        };
        let overlapping = || self.overlapping_pair(plots).map(|pair| pair.0);
        self.blocks.iter().zip(plots).position(is_wrong).or_else(overlapping)
    }
}

#[inline(always)]
pub fn hpwl(mut points: impl Iterator<Item = [f64; 2]>) -> f64 {
    let Some([x, y]) = points.next() else { return 0.0 };
    let larger = |a: f64, b: f64| if a > b { a } else { b };
    let reach = points.fold([x, y, -x, -y], |reach, [x, y]| {
        [larger(reach[0], x), larger(reach[1], y), larger(reach[2], -x), larger(reach[3], -y)]
    });
    (reach[0] + reach[2]) + (reach[1] + reach[3])
}
