//! The estimate that steers A*: the least delay and price from a span to a tile beyond its reach.

use super::prices::Prices;
use crate::device::fabric::{Fabric, SwitchClass, WireId, WireKind};
use crate::device::{Bounds, MAX_COORDINATE, Picoseconds, Tile};
use crate::timing::SwitchDelays;

const DISTANCES: usize = MAX_COORDINATE as usize + 1;

#[derive(Clone, Copy, Default)]
pub struct Estimate {
    pub delay: Picoseconds,
    pub price: Picoseconds,
}

/// By the tiles that are left along one axis.
type Axis = [Estimate; DISTANCES];

pub struct Lookahead {
    fabric: &'static Fabric,
    /// Across and upwards. No switch leads from a span-4 to a span-12.
    from_span4: [Axis; 2],
    from_others: [Axis; 2],
}

impl Lookahead {
    pub fn new(fabric: &'static Fabric, switches: &SwitchDelays, prices: &Prices) -> Self {
        let chain = |class, length: u8, kind| -> Axis {
            std::array::from_fn(|distance| {
                let (whole, rest) = (distance as u8 / length, distance as u8 % length);
                let last = if rest > 0 { switches.along(class, rest) } else { 0.0 };
                Estimate {
                    delay: f32::from(whole) * switches.along(class, length) + last,
                    price: f32::from((distance as u8).div_ceil(length)) * prices.base(kind),
                }
            })
        };
        let short = [SwitchClass::Span4Horizontal, SwitchClass::Span4Vertical]
            .map(|it| chain(it, 4, WireKind::Span4));
        let long = [SwitchClass::Span12Horizontal, SwitchClass::Span12Vertical]
            .map(|it| chain(it, 12, WireKind::Span12));
        Self {
            fabric,
            from_span4: short,
            from_others: [0, 1].map(|axis| least(&short[axis], &long[axis])),
        }
    }

    /// The tile of the wire that is nearest to `target`, and what is left from there.
    #[inline]
    pub fn from(&self, wire: WireId, kind: WireKind, target: Tile) -> (Tile, Estimate) {
        let Bounds { lower, upper } = self.fabric.extent(wire);
        let nearest =
            Tile { x: target.x.max(lower.x).min(upper.x), y: target.y.max(lower.y).min(upper.y) };
        let rows = target.y.abs_diff(nearest.y);
        // A vertical span can also be tapped from the column to its left.
        let columns = target.x.abs_diff(nearest.x) - u8::from(rows > 0 && target.x < nearest.x);
        let [across, upwards] =
            if kind == WireKind::Span4 { &self.from_span4 } else { &self.from_others };
        let (across, upwards) = (across[usize::from(columns)], upwards[usize::from(rows)]);
        (
            nearest,
            Estimate { delay: across.delay + upwards.delay, price: across.price + upwards.price },
        )
    }
}

fn least(a: &Axis, b: &Axis) -> Axis {
    std::array::from_fn(|at| Estimate {
        delay: a[at].delay.min(b[at].delay),
        price: a[at].price.min(b[at].price),
    })
}
