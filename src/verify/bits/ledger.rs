//! Reads bits, and keeps account of those that are set and that nothing has asked for yet.

use super::{Placed, Violations};
use crate::design::Configuration;
use crate::device::fabric::{Fabric, Pattern, TileBit};
use crate::device::{Grid, Tile};

/// Some of a tile's bits, with column 0 as the lowest of each row.
pub type Rows = [u64; Pattern::ROWS];

/// Named bits that may be set though no cell asks for them, by the starts of their names.
const IDLE: [&str; 7] = [
    "ColBufCtrl.",
    "IoCtrl.IE_",
    "IoCtrl.REN_",
    "IoCtrl.cf_bit_",
    "RamConfig.PowerUp",
    "IpConfig.SDA_",
    "Cascade.",
];

pub struct Ledger<'a> {
    pub configuration: &'a Configuration,
    pub fabric: &'static Fabric,
    unexplained: Grid<Rows>,
}

/// Bits of a tile, with their name in the chip database.
#[derive(Clone, Copy)]
pub struct Field<'a> {
    name: &'a str,
    /// Empty if the tile has no such bits, so that they read as 0.
    pub bits: &'a [TileBit],
}

impl<'a> Field<'a> {
    pub fn of(fabric: &'a Fabric, tile: Tile, name: &'a str) -> Self {
        let bits = fabric.try_tile(tile).and_then(|it| it.pattern.functions.get(name));
        Self { name, bits: bits.map_or(&[], Vec::as_slice) }
    }

    pub fn exists(self) -> bool {
        !self.bits.is_empty()
    }
}

impl<'a> Ledger<'a> {
    pub fn new(configuration: &'a Configuration) -> Self {
        let unexplained = configuration.tiles.clone();
        Self { configuration, fabric: configuration.fabric, unexplained }
    }

    /// Lets some bits be set.
    pub fn explain(&mut self, tile: Tile, bits: &[TileBit]) {
        if !bits.is_empty() {
            clear(&mut self.unexplained[tile], bits);
        }
    }

    /// The number that some bits spell, which the caller must judge.
    pub fn take(&mut self, tile: Tile, field: Field) -> u32 {
        self.explain(tile, field.bits);
        if field.exists() { self.configuration.read(tile, field.bits) } else { 0 }
    }

    pub fn expect(
        &mut self,
        owner: Placed,
        (tile, name): (Tile, &str),
        wanted: impl Into<u32>,
        violations: &mut Violations,
    ) {
        let field = Field::of(self.fabric, tile, name);
        self.expect_field(owner, (tile, field), wanted.into(), violations);
    }

    pub fn expect_field(
        &mut self,
        owner: Placed,
        (tile, field): (Tile, Field),
        wanted: u32,
        violations: &mut Violations,
    ) {
        let found = self.take(tile, field);
        if found != wanted {
            let fact = format!("X{}/Y{}/{} is {found:#x}", tile.x, tile.y, field.name);
            violations.add(fact, &format!("{owner} needs {wanted:#x}"));
        }
    }

    pub fn check_all_are_explained(self, violations: &mut Violations) {
        let mut idle_bits = ByPattern::default();
        for tile in self.fabric.die.tiles() {
            let mut rows = self.unexplained[tile];
            if is_blank(&rows) {
                continue;
            }
            let pattern = self.fabric.try_tile(tile).map(|it| it.pattern);
            if let Some(pattern) = pattern {
                let idle: &Vec<TileBit> = idle_bits.get(pattern, idle_bits_of);
                clear(&mut rows, idle);
            }
            for bit in set_bits(rows) {
                violations.add_with(|| describe(tile, pattern, bit), "it serves no cell");
            }
        }
    }
}

fn idle_bits_of(pattern: &Pattern) -> Vec<TileBit> {
    let is_idle = |name: &str| {
        // Outside logic tiles, these only pass the outputs of hard blocks on.
        let is_pass_through = name.starts_with("LC_") && pattern.kind != "logic";
        is_pass_through || IDLE.iter().any(|start| name.starts_with(start))
    };
    let idle = pattern.functions.iter().filter(|(name, _)| is_idle(name));
    idle.flat_map(|(_, bits)| bits).copied().collect()
}

fn describe(tile: Tile, pattern: Option<&Pattern>, bit: TileBit) -> String {
    let place = format!("X{}/Y{}/B{}[{}]", tile.x, tile.y, bit.row, bit.column);
    let mut functions = pattern.into_iter().flat_map(|pattern| &pattern.functions);
    match functions.find(|(_, bits)| bits.contains(&bit)) {
        Some((name, _)) => format!("{place}, of {name}, is set"),
        None => format!("{place} is set, and selects nothing"),
    }
}

pub fn is_blank(rows: &Rows) -> bool {
    rows.iter().all(|&row| row == 0)
}

pub fn clear(rows: &mut Rows, bits: &[TileBit]) {
    for bit in bits {
        rows[usize::from(bit.row)] &= !(1 << bit.column);
    }
}

fn set_bits(rows: Rows) -> impl Iterator<Item = TileBit> {
    let filled = (0..).zip(rows).filter(|&(_, bits)| bits != 0);
    filled.flat_map(|(row, bits)| {
        let columns = (0..64).filter(move |column| bits >> column & 1 == 1);
        columns.map(move |column| TileBit { row, column })
    })
}

/// Something that is worked out once for each pattern. A die has about a dozen.
pub struct ByPattern<T>(Vec<(&'static Pattern, T)>);

impl<T> Default for ByPattern<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> ByPattern<T> {
    pub fn get(&mut self, pattern: &'static Pattern, make: fn(&'static Pattern) -> T) -> &T {
        let known = self.0.iter().position(|&(it, _)| std::ptr::eq(it, pattern));
        let index = known.unwrap_or(self.0.len());
        if known.is_none() {
            self.0.push((pattern, make(pattern)));
        }
        &self.0[index].1
    }
}
