//! The bits of an `.asc` file that do not depend on the routes, by their names in IceStorm's chip
//! database.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::{BufRead, BufReader};

use itertools::Itertools;

/// Among the 20 bits of a logic cell. The others are its table, which each router permutes.
const MODE_BITS: [(usize, &str); 4] =
    [(8, "CarryEnable"), (9, "DffEnable"), (18, "Set_NoReset"), (19, "AsyncSetReset")];

struct NamedBit {
    name: String,
    row: usize,
    column: usize,
}

/// Those that are set, as in `.io_tile 0 8 IoCtrl.IE_1 B6[3]`.
pub struct Bits(BTreeSet<String>);

impl Bits {
    pub fn of(asc: &str) -> Self {
        let die = asc.lines().find_map(|line| line.strip_prefix(".device ")).unwrap();
        let named_bits = named_bits(die);
        let mut bits = BTreeSet::from([format!(".device {die}")]);
        for section in asc.split("\n.").filter(|section| !section.starts_with("sym ")) {
            let lines = section.lines().collect_vec();
            let (header, rows) = lines.split_first().unwrap();
            match header.split(' ').next().unwrap() {
                "extra_bit" => bits.extend([format!(".{header}")]),
                "ram_data" => {
                    let rows = rows.iter().enumerate();
                    let filled = rows.filter(|(_, row)| row.bytes().any(|digit| digit != b'0'));
                    bits.extend(filled.map(|(index, row)| format!(".{header} row {index} {row}")));
                }
                kind if kind.ends_with("_tile") => {
                    let is_set = |bit: &&NamedBit| rows[bit.row].as_bytes()[bit.column] == b'1';
                    let set = named_bits[kind].iter().filter(is_set);
                    bits.extend(set.map(|bit| format!(".{header} {}", bit.name)));
                }
                _ => {}
            }
        }
        Self(bits)
    }

    /// Leaves out the bit that turns on the carry logic of a site such as `X5/Y8/lc0`.
    pub fn ignore_carry_of(&mut self, site: &str) {
        let numbers = site.split('/').map(|part| part.trim_start_matches(char::is_alphabetic));
        let (x, y, slot) = numbers.collect_tuple().unwrap();
        self.0.remove(&format!(".logic_tile {x} {y} LC_{slot} CarryEnable"));
    }

    /// How many have this name in the sections of this kind.
    pub fn count(&self, kind: &str, name: &str) -> usize {
        self.0.iter().filter(|bit| bit.starts_with(kind) && bit.contains(name)).count()
    }

    /// `+` marks what only this one has, and `-` what only the other has.
    pub fn differences(&self, other: &Self) -> Vec<String> {
        let added = self.0.difference(&other.0).map(|bit| format!("+{bit}"));
        added.chain(other.0.difference(&self.0).map(|bit| format!("-{bit}"))).collect()
    }
}

/// By the kind of tile, such as `io_tile`.
fn named_bits(die: &str) -> BTreeMap<String, Vec<NamedBit>> {
    let folder = std::env::var("CHIPDB").unwrap_or("/usr/share/fpga-icestorm/chipdb".into());
    let path = format!("{folder}/chipdb-{die}.txt");
    let file = File::open(&path).unwrap_or_else(|cause| panic!("{path}: {cause}"));
    // The wires and switches, which are nearly all of the file, come last.
    let lines = BufReader::new(file).lines().map(Result::unwrap);
    let head = lines.take_while(|line| !line.starts_with(".net ")).join("\n");
    let mut by_kind = BTreeMap::new();
    for section in head.split("\n.") {
        let Some(kind) = section.split(' ').next().unwrap().strip_suffix("_bits") else { continue };
        if kind.ends_with("_tile") {
            let functions = section.lines().skip(1).filter(|line| !line.is_empty());
            let bits = functions.flat_map(|line| bits_of_function(kind, line));
            by_kind.insert(kind.to_owned(), bits.collect());
        }
    }
    by_kind
}

/// From a line such as `NegClk B9[13] B15[13]`.
fn bits_of_function(kind: &str, line: &str) -> Vec<NamedBit> {
    let words = line.split(' ').collect_vec();
    let (function, places) = words.split_first().unwrap();
    let named = |name: &str, place: &str| {
        let (row, column) = place.trim_matches(['B', ']']).split_once('[').unwrap();
        NamedBit {
            name: format!("{function} {name}"),
            row: row.parse().unwrap(),
            column: column.parse().unwrap(),
        }
    };
    if kind == "logic_tile" && function.starts_with("LC_") {
        return MODE_BITS.map(|(index, name)| named(name, places[index])).into();
    }
    places.iter().map(|place| named(place, place)).collect()
}
