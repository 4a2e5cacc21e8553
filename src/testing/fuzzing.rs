//! What the fuzzer runs: each reader, and then the work that trusts what it has read.
//!
//! An error is a fine outcome. A panic is not, and neither is a fault that the verifier has to catch.

use itertools::Itertools;
use rand::RngExt;
use rand::seq::IndexedRandom;

use crate::base::numeric::stream;
use crate::base::text;
use crate::bitstream;
use crate::flow::timed::Subject;
use crate::graph::floorplan::{self, bookshelf};
use crate::graph::thompson::{self, Layout};
use crate::{
    Constraints, Device, Effort, Embedder, ErrorKind, Graph, Netlist, Options, Placed, Placer,
    Result, Start,
};

/// The design that constraints and positions are tried on.
const DESIGN: &str = include_str!("../../tests/fuzz/seeds/netlist/fabric.json");
const FILE: &str = "input";
/// Beyond this, a run takes too long for the fuzzer to get anywhere.
const FEW: usize = 4;

/// Gives `bytes` to a reader, which has the name of its folder in `tests/fuzz/seeds`.
pub fn run(reader: &str, bytes: &[u8]) -> Result<()> {
    let text = &text::decode(bytes.to_vec());
    let mut constraints = Constraints::default();
    match reader {
        "pcf" => constraints.add_pcf(text, FILE)?,
        "sdc" => constraints.add_sdc(text, FILE)?,
        "script" => constraints.add_script(text, FILE)?,
        "regions" => constraints.add_regions(text, FILE)?,
        "netlist" => return netlist(text),
        "edges" => return edges(text),
        "positions" => return positions(text),
        "bookshelf" => return floorplan(text),
        "bitstream" => return configuration(bytes),
        "layout" => return thompson::check(&Layout::from_json(text)?).map(drop),
        _ => panic!("there is no reader `{reader}`"),
    }
    constraints.allow_unconstrained_ports();
    let design = Netlist::from_json(DESIGN, None)?;
    let device = Device::default();
    constraints.to_pcf(device, &design);
    let placed = trusted(crate::place(&design, device, &constraints, &hasty(), &()))?;
    placed.timing_report().to_string();
    let again = crate::check(placed.netlist().clone(), device, &Constraints::default(), &());
    again.expect("frazil reads the constraints that it records");
    Ok(())
}

fn hasty() -> Options {
    Options { placer: Placer::Random, effort: Effort::Fast, refine: false, ..Options::default() }
}

fn trusted(outcome: Result<Placed>) -> Result<Placed> {
    outcome.inspect_err(|error| assert_ne!(error.kind(), ErrorKind::Illegal, "{error}"))
}

fn netlist(text: &str) -> Result<()> {
    let netlist = Netlist::from_json(text, None)?;
    let none = Constraints::default();
    let has_many_kinds = ["SB_MAC16", "SB_HFOSC"].iter().any(|kind| text.contains(kind));
    let device = Device::new(if has_many_kinds { "up5k" } else { "hx1k" }, None)?;
    let _ = crate::check(netlist.clone(), device, &none, &());
    let placed = trusted(crate::place(&netlist, device, &none, &hasty(), &()))?;
    let written = Netlist::from_json(&placed.netlist().to_json(), None);
    written
        .and_then(|it| crate::check(it, device, &none, &()))
        .expect("frazil reads what it writes");
    Ok(())
}

fn edges(text: &str) -> Result<()> {
    let graph = Graph::from_edge_list(text, FILE)?;
    let again =
        Graph::from_edge_list(&graph.to_edge_list(), FILE).expect("frazil reads what it writes");
    assert_eq!((graph.nodes(), graph.edge_count()), (again.nodes(), again.edge_count()));
    if graph.nodes() <= FEW {
        crate::embed(&graph, &Options { placer: Placer::Laplacian, ..hasty() }, &())
            .expect("any graph has a picture");
    }
    Ok(())
}

fn positions(text: &str) -> Result<()> {
    let start: &dyn Embedder = &Start::from_csv(text, FILE)?;
    let design = Netlist::from_json(DESIGN, None)?;
    let none = Constraints::default();
    trusted(crate::place_with(start, &design, Device::default(), &none, &hasty(), &())).map(drop)
}

/// Both formats must hold all that was read from either.
fn configuration(bytes: &[u8]) -> Result<()> {
    let configuration = bitstream::read(bytes)?;
    let image = bitstream::to_bin(&configuration);
    let unpacked = bitstream::from_bin(&image).expect("frazil reads what it writes");
    let again = bitstream::from_asc(&bitstream::to_asc(&unpacked));
    assert!(bitstream::to_bin(&again.expect("frazil reads what it writes")) == image);
    assert_eq!(unpacked.extra_bits, configuration.extra_bits);
    let device = Device::new(Device::slowest_part(configuration.fabric.name), None)?;
    Subject::of_bits(&configuration, device, &Constraints::default(), &())?.report(1).to_string();
    Ok(())
}

/// A `~` separates the three files.
fn floorplan(text: &str) -> Result<()> {
    let files = text.splitn(3, '~').chain([""; 2]).map(|text| (FILE, text));
    let (blocks, nets, places) = files.take(3).collect_tuple().expect("two were added");
    let mut problem = bookshelf::read(blocks, nets, places, &())?;
    problem.outline = [(2.0 * problem.area()).sqrt(); 2];
    if problem.blocks.len() <= FEW {
        bookshelf::write(&problem, &floorplan::plan(&problem, 1)?.plots);
    }
    Ok(())
}

/// Replaces a word by another of the text, or by an extreme. Unlike a changed byte, that mostly
/// gets past the syntax.
pub fn swap_word(bytes: &[u8], seed: u64) -> Vec<u8> {
    const EXTREMES: [&str; 10] =
        ["", "0", "1", "-1", "255", "4294967295", "1e308", "1e-300", "nan", "\"x\""];
    let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || b"_.$".contains(byte);
    let mut pieces = bytes.chunk_by(|a, b| is_word(a) == is_word(b)).collect_vec();
    let words = pieces.iter().positions(|piece| is_word(&piece[0])).collect_vec();
    let rng = &mut stream(seed, 0);
    if let Some(&at) = words.choose(rng) {
        let starts_with_digit = |at: usize| pieces[at][0].is_ascii_digit();
        let alike = words.iter().filter(|&&it| starts_with_digit(it) == starts_with_digit(at));
        let alike = alike.collect_vec();
        pieces[at] = match rng.random_bool(0.2) {
            true => EXTREMES[rng.random_range(0..EXTREMES.len())].as_bytes(),
            false => pieces[*alike[rng.random_range(0..alike.len())]],
        };
    }
    pieces.concat()
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::path::Path;

    use super::*;

    /// Each file in the folders below `folder`, with the name of its reader.
    fn inputs(folder: &str) -> Vec<(String, Vec<u8>)> {
        let list = |folder: &Path| fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
        let files =
            list(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).flat_map(|it| list(&it));
        let reader = |file: &Path| file.iter().nth_back(1).unwrap().display().to_string();
        files.sorted().map(|file| (reader(&file), fs::read(file).unwrap())).collect()
    }

    #[test]
    fn every_seed_is_accepted_and_no_change_to_it_panics() {
        for (reader, seed) in inputs("tests/fuzz/seeds") {
            run(&reader, &seed).unwrap_or_else(|error| panic!("{reader}: {error}"));
            let changed = |round: u64| {
                (0..=round % 3)
                    .fold(seed.clone(), |bytes, step| swap_word(&bytes, 3 * round + step))
            };
            let refusals = (0..100).filter(|&round| run(&reader, &changed(round)).is_err());
            assert_ne!(refusals.count(), 0, "{reader} takes anything");
        }
    }
}
