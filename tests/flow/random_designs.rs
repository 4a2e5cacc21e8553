//! Random netlists of every fabric primitive, on every die: each is placed legally and equals its
//! source, or is refused with the reason.

use std::ops::Range;

use serde_json::Value;

use crate::support::netlist::{cells, entries, kind, parameter, top};
use crate::support::proof::prove_equivalence;
use crate::support::random_blocks::{BUFFER, DSP, PAD, RAM, SPRAM, TRISTATE};
use crate::support::random_netlist::{Shape, random_netlist};
use crate::support::workspace::{INPUT, PLACED, Workspace};
use crate::support::{assert_mentions, test_each};

const BLOCKS: [(&str, &str); 4] =
    [(RAM, "RAM"), (DSP, "DSP"), (SPRAM, "SPRAM"), (BUFFER, "global")];

/// The flags, the cells in a column, and how many of each of [`BLOCKS`] it has.
type Die = (&'static str, usize, [usize; 4]);

const LP384: Die = ("--lp384", 8 * 8, [0, 0, 0, 8]);
const HX1K: Die = ("--hx1k", 16 * 8, [16, 0, 0, 8]);
const U4K: Die = ("--u4k", 20 * 8, [20, 4, 0, 8]);
const UP5K: Die = ("--up5k", 30 * 8, [30, 8, 4, 8]);
const HX8K: Die = ("--hx8k", 32 * 8, [32, 0, 0, 8]);

/// Every fourth netlist has a chain that is taller than the die, and every other one has blocks.
fn shape(seed: u64, (_, column, counts): Die) -> Shape {
    let is_tall = seed.is_multiple_of(4);
    let size = 1 + seed as usize % 7;
    let blocks =
        BLOCKS.iter().zip(counts).flat_map(|(&(kind, _), count)| vec![kind; count.min(size)]);
    Shape {
        pieces: if is_tall { 10 } else { size * column / 12 },
        flip_flops: 3 * size,
        long_chain: if is_tall { column + size } else { size },
        blocks: blocks.chain([PAD, TRISTATE]).filter(|_| seed % 2 == 1).collect(),
    }
}

fn is_placed_and_equal((die, seeds): (Die, Range<u64>)) {
    for seed in seeds {
        let workspace = Workspace::holding(&random_netlist(seed, &shape(seed, die)), die.0);
        let effort = ["fast", "normal"][seed as usize % 3 / 2];
        workspace.place(&format!("--seed {seed} --effort {effort}")).succeeds();
        workspace.frazil(&format!("check {PLACED}")).succeeds();
        prove_equivalence(&workspace)
            .unwrap_or_else(|difference| panic!("seed {seed}: {difference}"));
        assert_blocks_keep_their_parameters(&workspace.json(INPUT), &workspace.json(PLACED));
    }
}

test_each!(is_placed_and_equal {
    lp384: (LP384, 0..60),
    hx1k: (HX1K, 100..140),
    u4k: (U4K, 400..412),
    up5k: (UP5K, 200..212),
    hx8k: (HX8K, 300..308),
});

/// The proof looks only at what is wired to a block.
fn assert_blocks_keep_their_parameters(source: &Value, placed: &Value) {
    for (name, cell) in cells(source)
        .filter(|(_, it)| [RAM, DSP, PAD].iter().any(|block| kind(it).starts_with(block)))
    {
        let packed = &top(placed)["cells"][name];
        for (key, value) in entries(&cell["parameters"]) {
            assert_eq!(&packed["parameters"][key], value, "{key} of {name}");
        }
        for (variant, flag) in [("NR", "NEG_CLK_R"), ("NW", "NEG_CLK_W")] {
            assert_eq!(
                parameter(packed, flag) == 1,
                kind(cell).contains(variant),
                "{flag} of {name}"
            );
        }
    }
}

fn all_blocks_fit_and_one_more_is_refused(die @ (device, _, counts): Die) {
    for ((kind, word), count) in BLOCKS.into_iter().zip(counts) {
        let with = |count| {
            let shape = Shape { blocks: vec![kind; count], ..shape(1, die) };
            Workspace::holding(&random_netlist(1, &shape), device)
        };
        let full = with(count);
        full.place("--effort fast").succeeds();
        prove_equivalence(&full).unwrap();
        assert_mentions(&with(count + 1).place("").exits_with(1), &["error:", word, "help:"]);
    }
}

test_each!(all_blocks_fit_and_one_more_is_refused {
    lp384: LP384,
    hx1k: HX1K,
    u4k: U4K,
    up5k: UP5K,
    hx8k: HX8K,
});
