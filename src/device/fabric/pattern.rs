//! What all tiles of one kind have in common: names of wires, switches, and named bits.

use std::collections::BTreeMap;
use std::ops::Range;

use rustc_hash::FxHashMap;
use serde::Deserialize;
use typed_index_collections::TiVec;

use crate::base::csr::Csr;
use crate::base::ids::id;

id! {
    /// A name of a wire within a pattern.
    LocalWire: u16
}
id!(SwitchId: u16);

/// One of a tile's configuration bits: `B3[17]` is row 3, column 17.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
pub struct TileBit {
    pub row: u8,
    pub column: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WireKind {
    Span4,
    Span12,
    LocalTrack,
    Global,
    /// Between the global networks and the local tracks.
    GlobalTap,
    /// The input or the output of a cell, or the carry into a tile.
    Pin,
}

/// Switches that take the same time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SwitchClass {
    /// From a span to another of its length. These four take longer the further the signal goes on.
    Span4Horizontal,
    Span4Vertical,
    Span12Horizontal,
    Span12Vertical,
    OutputToSpan4,
    OutputToSpan12,
    Span12ToSpan4,
    IoSpan4,
    Local,
    GlobalToLocal,
    Input,
    IoInput,
    Clock,
    Enable,
    Reset,
    CarryIn,
    Cascade,
}

#[derive(Clone, Copy, Debug)]
pub struct Switch {
    pub source: LocalWire,
    pub target: LocalWire,
    pub class: SwitchClass,
    /// What the bits of its multiplexer spell when it is on, with the first as the lowest.
    pub value: u8,
    multiplexer: u16,
}

/// Bits that choose one of several switches into a wire. A wire may have several multiplexers.
pub struct Multiplexer {
    pub bits: Vec<TileBit>,
    switches: Range<usize>,
}

pub struct Pattern {
    /// The tile's kind in `.asc` files, such as `logic` or `dsp0`.
    pub kind: String,
    /// Every tile has [`Pattern::ROWS`] rows of this many bits.
    pub columns: usize,
    pub switches: TiVec<SwitchId, Switch>,
    pub multiplexers: Vec<Multiplexer>,
    /// The bits that are no switches, by their names in the chip database, such as `LC_3`.
    pub functions: BTreeMap<String, Vec<TileBit>>,
    pub(super) names: TiVec<LocalWire, String>,
    kinds: TiVec<LocalWire, WireKind>,
    by_name: FxHashMap<String, LocalWire>,
    fan_in: Csr<SwitchId>,
    to_spans: Csr<SwitchId>,
    to_tracks: Csr<SwitchId>,
}

#[derive(Deserialize)]
pub struct StoredPattern {
    kind: String,
    columns: usize,
    pub tiles: Vec<[u8; 2]>,
    pub names: Vec<String>,
    functions: BTreeMap<String, Vec<TileBit>>,
    multiplexers: Vec<StoredMultiplexer>,
}

#[derive(Deserialize)]
struct StoredMultiplexer {
    target: usize,
    bits: Vec<TileBit>,
    /// A value of the bits, and the source that it selects.
    choices: Vec<(u8, usize)>,
}

impl From<StoredPattern> for Pattern {
    fn from(stored: StoredPattern) -> Self {
        let names: TiVec<LocalWire, String> = stored.names.into();
        let kinds: TiVec<LocalWire, _> = names.iter().map(|name| WireKind::of(name)).collect();
        let mut switches = TiVec::new();
        let mut multiplexers = Vec::new();
        for StoredMultiplexer { target, bits, choices } in stored.multiplexers {
            let first = switches.len();
            let multiplexer = multiplexers.len() as u16;
            let target = LocalWire::from(target);
            for (value, source) in choices {
                let source = LocalWire::from(source);
                let class = SwitchClass::of(
                    (&names[source], kinds[source]),
                    (&names[target], kinds[target]),
                );
                switches.push(Switch { source, target, class, value, multiplexer });
            }
            multiplexers.push(Multiplexer { bits, switches: first..switches.len() });
        }
        let group = |row_of: &dyn Fn(&Switch) -> Option<LocalWire>| {
            let entry = |(id, switch)| Some((row_of(switch)?.index(), id));
            let entries: Vec<_> = switches.iter_enumerated().filter_map(entry).collect();
            Csr::group(names.len(), &entries)
        };
        Self {
            fan_in: group(&|it| Some(it.target)),
            to_spans: group(&|it| kinds[it.target].is_span().then_some(it.source)),
            to_tracks: group(&|it| (kinds[it.target] == WireKind::LocalTrack).then_some(it.source)),
            by_name: names.iter_enumerated().map(|(local, name)| (name.clone(), local)).collect(),
            kind: stored.kind,
            columns: stored.columns,
            functions: stored.functions,
            switches,
            multiplexers,
            names,
            kinds,
        }
    }
}

impl Pattern {
    pub const ROWS: usize = 16;

    pub fn name(&self, local: LocalWire) -> &str {
        &self.names[local]
    }

    pub fn local(&self, name: &str) -> Option<LocalWire> {
        self.by_name.get(name).copied()
    }

    #[inline]
    pub fn kind_of(&self, local: LocalWire) -> WireKind {
        self.kinds[local]
    }

    /// The switches that drive a wire.
    #[inline]
    pub fn fan_in(&self, local: LocalWire) -> &[SwitchId] {
        &self.fan_in[local.index()]
    }

    /// The switches from a wire onto spans.
    #[inline]
    pub fn to_spans(&self, local: LocalWire) -> &[SwitchId] {
        &self.to_spans[local.index()]
    }

    /// The switches from a wire onto local tracks.
    #[inline]
    pub fn to_tracks(&self, local: LocalWire) -> &[SwitchId] {
        &self.to_tracks[local.index()]
    }

    /// The bits that must spell a switch's value.
    pub fn bits_of(&self, switch: SwitchId) -> &[TileBit] {
        &self.multiplexers[usize::from(self.switches[switch].multiplexer)].bits
    }

    /// The switch that a value of a multiplexer's bits turns on.
    pub fn selected(&self, multiplexer: &Multiplexer, value: u8) -> Option<SwitchId> {
        let mut switches = multiplexer.switches.clone().map(SwitchId::from);
        switches.find(|&switch| self.switches[switch].value == value)
    }
}

impl WireKind {
    fn of(name: &str) -> Self {
        let prefixes = [
            ("sp4_", Self::Span4),
            ("span4_", Self::Span4),
            ("sp12_", Self::Span12),
            ("span12_", Self::Span12),
            ("local_", Self::LocalTrack),
            ("glb_netwk", Self::Global),
            ("padin_", Self::Global),
            ("glb2local", Self::GlobalTap),
        ];
        let known = prefixes.into_iter().find(|(prefix, _)| name.starts_with(prefix));
        known.map_or(Self::Pin, |(_, kind)| kind)
    }

    #[inline]
    pub fn is_span(self) -> bool {
        matches!(self, Self::Span4 | Self::Span12)
    }
}

impl SwitchClass {
    pub const COUNT: usize = Self::Cascade as usize + 1;

    /// The kind of span that it drives, if it drives one.
    #[inline]
    pub fn span(self) -> Option<WireKind> {
        match self {
            Self::Span12Horizontal | Self::Span12Vertical | Self::OutputToSpan12 => {
                Some(WireKind::Span12)
            }
            Self::Span4Horizontal
            | Self::Span4Vertical
            | Self::OutputToSpan4
            | Self::Span12ToSpan4
            | Self::IoSpan4 => Some(WireKind::Span4),
            _ => None,
        }
    }

    /// As icetime tells them apart.
    fn of((source, from): (&str, WireKind), (target, to): (&str, WireKind)) -> Self {
        let ends_with = |ends: &[&str]| ends.iter().any(|end| target.ends_with(end));
        match (from, to) {
            (WireKind::Span12, WireKind::Span4) => Self::Span12ToSpan4,
            (WireKind::Span4, WireKind::Span4) if source.starts_with("span4") => Self::IoSpan4,
            (WireKind::Span4, WireKind::Span4) if target.starts_with("sp4_h") => {
                Self::Span4Horizontal
            }
            (WireKind::Span4, WireKind::Span4) => Self::Span4Vertical,
            (WireKind::Span12, WireKind::Span12) if target.starts_with("sp12_h") => {
                Self::Span12Horizontal
            }
            (WireKind::Span12, WireKind::Span12) => Self::Span12Vertical,
            (_, WireKind::Span4) => Self::OutputToSpan4,
            (_, WireKind::Span12) => Self::OutputToSpan12,
            (_, WireKind::LocalTrack) => Self::Local,
            (_, WireKind::GlobalTap) => Self::GlobalToLocal,
            _ if source.ends_with("lout") => Self::Cascade,
            _ if target == "carry_in_mux" => Self::CarryIn,
            _ if ends_with(&["clk", "CLK"]) => Self::Clock,
            _ if ends_with(&["cen", "CLKE"]) => Self::Enable,
            _ if ends_with(&["/s_r", "/RE", "/WE"]) => Self::Reset,
            _ if target.starts_with("io_") || target == "fabout" => Self::IoInput,
            _ => Self::Input,
        }
    }
}
