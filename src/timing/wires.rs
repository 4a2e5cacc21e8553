//! The delay of a routed connection, as a table by the offset between its ends.
//!
//! Delay is a staircase, not a slope: a tile reaches its eight neighbours directly, and its row
//! and column by one long wire.

use crate::device::{Delays, MAX_COORDINATE, Picoseconds, Tile};

/// How far a port can lie from its cell's site: the height of a DSP.
pub const MAX_PORT_OFFSET: i8 = 4;
/// The largest offset in the table.
const REACH: i32 = MAX_COORDINATE as i32 + 1 + MAX_PORT_OFFSET as i32;
const STRIDE: i32 = 2 * REACH + 1;

/// What the router loses against the shortest route, as a share of the way beyond a local track.
const DETOUR: f32 = 0.08;
/// What it loses by entering another tile, whose direct tracks may be taken, as a share of a track.
const CONTENTION: f32 = 0.05;

/// A tile as one number, such that the difference of two tells their offset.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub struct TileKey(u16);

impl TileKey {
    #[inline(always)]
    pub fn of(tile: Tile) -> Self {
        Self(u16::from(tile.y) * STRIDE as u16 + u16::from(tile.x))
    }
}

/// How a connection gets to the tile of its sink.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WireClass {
    /// Through the fabric, to any local track.
    Data,
    /// Through the fabric, to one of the few tracks that reach an enable or a reset.
    Control,
    /// As `Data`, except that within a tile it takes the LUT cascade.
    Cascade,
    /// On a cascade that has been wired up.
    Cascaded,
    /// From a carry to the next cell.
    Carry,
    /// On a global network or another wire of its own.
    Direct,
}

const CLASSES: [WireClass; 6] = [
    WireClass::Data,
    WireClass::Control,
    WireClass::Cascade,
    WireClass::Cascaded,
    WireClass::Carry,
    WireClass::Direct,
];

/// A wire class, with the offset of its ports from the sites of their cells.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct DelayKey(u16);

impl DelayKey {
    pub fn new(class: WireClass, [dx, dy]: [i8; 2]) -> Self {
        let centre = class as i32 * STRIDE * STRIDE + REACH * STRIDE + REACH;
        Self((centre + i32::from(dy) * STRIDE + i32::from(dx)) as u16)
    }

    /// Between cells whose ports are in their own tiles.
    pub fn of(class: WireClass) -> Self {
        Self::new(class, [0, 0])
    }

    pub fn class(self) -> WireClass {
        CLASSES[usize::from(self.0) / (STRIDE * STRIDE) as usize]
    }

    /// The same connection, for a look-up from the sink to the driver.
    pub fn reversed(self) -> Self {
        Self(2 * Self::of(self.class()).0 - self.0)
    }
}

pub struct WireDelays {
    /// As long as a `u16` can count, so that a look-up needs no bounds check.
    table: Box<[Picoseconds; 1 << 16]>,
    /// What one more tile of distance costs, on average.
    pub per_tile: Picoseconds,
}

impl WireDelays {
    pub fn new(delays: &Delays) -> Self {
        let mut table = vec![0.0; 1 << 16];
        let centre = |class| i32::from(DelayKey::of(class).0);
        for (class, dy, dx) in itertools::iproduct!(CLASSES, 0..=REACH, 0..=REACH) {
            let delay = expected(delays, class, dx as usize, dy as usize);
            for (dy, dx) in [(dy, dx), (dy, -dx), (-dy, dx), (-dy, -dx)] {
                table[(centre(class) + dy * STRIDE + dx) as usize] = delay;
            }
        }
        let per_tile = (delays.to_data[4][4] - delays.to_data[0][0]) / 8.0;
        Self { table: table.try_into().expect("it has that length"), per_tile }
    }

    #[inline(always)]
    pub fn between(&self, delay_key: DelayKey, from: TileKey, to: TileKey) -> Picoseconds {
        self.table[usize::from(delay_key.0.wrapping_add(to.0).wrapping_sub(from.0))]
    }

    /// The delay between cells that are not on tiles yet.
    #[inline]
    pub fn continuous(&self, delay_key: DelayKey, [from, to]: [[f32; 2]; 2]) -> Picoseconds {
        let apart =
            |axis: usize| ((to[axis] - from[axis]).abs().min(MAX_COORDINATE.into()) + 0.5) as u8;
        self.between(delay_key, TileKey::default(), TileKey::of(Tile { x: apart(0), y: apart(1) }))
    }
}

fn expected(delays: &Delays, class: WireClass, columns: usize, rows: usize) -> Picoseconds {
    let is_same_tile = columns == 0 && rows == 0;
    let fastest =
        |table: &[Vec<Picoseconds>]| table[rows.min(table.len() - 1)][columns.min(table.len() - 1)];
    let routed = |table| {
        let fastest = fastest(table);
        let local = delays.to_data[0][0];
        let step = if is_same_tile { 0.0 } else { CONTENTION * local };
        fastest + DETOUR * (fastest - local) + step
    };
    match class {
        // The cascade leaves the LUT sooner than its output does, but enters by the slower `I2`.
        WireClass::Cascade if is_same_tile => {
            delays.lut_to_cascade[3] - 2.0 * delays.lut_to_output[3] + delays.lut_to_output[2]
                - delays.input_mux
        }
        // The arc behind it counts a multiplexer that it does not pass.
        WireClass::Cascaded => -delays.input_mux,
        WireClass::Data | WireClass::Cascade => routed(&delays.to_data),
        WireClass::Control => routed(&delays.to_control),
        WireClass::Carry if !is_same_tile => delays.carry_between_tiles,
        WireClass::Carry | WireClass::Direct => 0.0,
    }
}
