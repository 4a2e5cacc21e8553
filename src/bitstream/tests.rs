use rand::RngExt;

use super::binary::Layout;
use super::*;
use crate::base::error::ErrorKind;
use crate::base::numeric::stream;
use crate::design::Configuration;
use crate::design::{Block, Cell, CellKind, Design, LogicCell, Lut, Placement};
use crate::device::fabric::{ExtraBit, Pip, WireId};
use crate::device::{Device, Resource, Site};
use crate::netlist::{Direction, Value};

fn blank(die: &str) -> Configuration {
    Configuration::blank(Fabric::named(die).unwrap())
}

fn random(fabric: &'static Fabric, seed: u64) -> Configuration {
    let rng = &mut stream(seed, 0);
    let mut configuration = Configuration::blank(fabric);
    for (tile, pattern) in tiles(fabric) {
        let row = |_| rng.random_range(0..1 << pattern.columns);
        configuration.tiles[tile] = std::array::from_fn(row);
    }
    for tile in rams(fabric).skip(1) {
        configuration.ram_contents.insert(tile, std::array::from_fn(|_| rng.random()));
    }
    configuration.extra_bits.extend(fabric.pad_to_global_bits);
    // The corner of the die has no tile.
    configuration.extra_bits.insert(ExtraBit { bank: 3, column: 1, row: 2 });
    configuration
}

fn assert_same(ours: &Configuration, theirs: &Configuration) {
    assert_eq!(ours.fabric.name, theirs.fabric.name);
    for (tile, _) in tiles(ours.fabric) {
        assert_eq!(ours.tiles[tile], theirs.tiles[tile], "{tile:?} of the {}", ours.fabric.name);
    }
    assert_eq!(ours.ram_contents, theirs.ram_contents);
    assert_eq!(ours.extra_bits, theirs.extra_bits);
}

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, words: &str) {
    let error = read(bytes.as_ref()).err().expect("it is refused");
    assert_eq!(error.kind(), ErrorKind::Bitstream);
    assert!(error.to_string().contains(words), "{error}");
}

#[test]
fn both_formats_read_back_on_every_die() {
    for (seed, fabric) in (1..).zip(Fabric::all()) {
        let configuration = random(fabric, seed);
        assert_same(&read(to_asc(&configuration).as_bytes()).unwrap(), &configuration);
        assert_same(&read(&to_bin(&configuration)).unwrap(), &configuration);
    }
}

/// A round trip would not notice a bit that both directions put in the same wrong place.
/// These are from `icepack`, run on the `.asc` files of the same configurations.
#[test]
fn images_have_the_size_and_the_crc_of_icepacks() {
    let of_icepack: [(&str, usize, u16); 5] = [
        ("384", 7334, 0x4a38),
        ("1k", 32_220, 0x299d),
        ("8k", 135_100, 0x9916),
        ("5k", 104_090, 0x21a5),
        ("u4k", 71_260, 0x0aa7),
    ];
    for (die, size, crc) in of_icepack {
        let image = to_bin(&random(Fabric::named(die).unwrap(), 0));
        assert_eq!(image.len(), size, "{die}");
        assert_eq!(image[size - 5..size - 3], crc.to_be_bytes(), "{die}");
    }
}

#[test]
fn a_bit_has_an_owner_unless_it_unpacks_as_an_extra_bit() {
    let layout = Layout::of(Fabric::named("384").unwrap());
    let mut memory = layout.blank();
    memory.cram.iter_mut().for_each(|bank| bank.bytes.fill(0xff));
    let extra_bits = layout.unpack(memory).extra_bits;
    for (bank, column, row) in itertools::iproduct!(0..4, 0..182, 0..80) {
        let bit = ExtraBit { bank, column, row };
        assert_eq!(layout.owner(bit).is_none(), extra_bits.contains(&bit), "{bit:?}");
    }
}

#[test]
fn the_files_of_other_tools_and_systems_are_read() {
    let configuration = random(Fabric::named("384").unwrap(), 1);
    let text = to_asc(&configuration)
        .replace(".device 384", "more of the comment\n.device\t384\n.warmboot disabled")
        .replace("\n.logic_tile", "\n\n.sym 1 a\n.logic_tile")
        .replace('\n', "\r\n");
    let marked = format!("\u{feff}{text}");
    let utf16: Vec<u8> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let image = to_bin(&configuration);
    let bare = image[4..].to_vec();
    let commented = [b"\xff\0Lattice\0\0\xff", &bare[..]].concat();
    let in_flash = [&[0xff; 9], &image[..], &[0xff; 9]].concat();
    for file in [text.into(), marked.into(), utf16, bare, commented, in_flash] {
        assert_same(&read(&file).unwrap(), &configuration);
    }
}

#[test]
fn a_symbol_is_one_word_on_one_line() {
    let mut configuration = blank("384");
    let wires = vec![WireId::from(0), WireId::from(120)];
    for name in ["a[0] \"é\"\n.device\\", "", &"x".repeat(100_000)] {
        configuration.symbols.push((name.into(), wires.clone()));
    }
    let text = to_asc(&configuration);
    let symbols: Vec<&str> = text.lines().skip_while(|line| !line.starts_with(".sym")).collect();
    assert_eq!(symbols[..2], [".sym 0 a[0]______.device_", ".sym 120 a[0]______.device_"]);
    assert_eq!(symbols.len(), 4);
    assert!(symbols[3].len() < 2000);
}

#[test]
fn bad_text_is_refused_with_its_line() {
    let good = to_asc(&blank("1k"));
    let row = "000000000000000000\n";
    let changes = [
        (".device 1k", ".device 2k", "line 2: `2k` is an unknown die"),
        (".device 1k\n", "", "line 2: the file does not start with `.device`"),
        (".io_tile 1 0", ".logic_tile 1 0", "line 3: tile X1/Y0 is a `.io_tile`"),
        (".io_tile 1 0", ".io_tile 0 0", "line 3: the 1k die has no tile X0/Y0"),
        (".io_tile 1 0", ".io_tile 200 0", "line 3: the 1k die has no tile X200/Y0"),
        (".io_tile 1 0", ".io_tile 99999999999 0", "line 3: `.io_tile` takes 2 small numbers"),
        (".io_tile 1 0", ".io_tile 1", "line 3: `.io_tile` takes 2"),
        (".io_tile 1 0", ".io_tile 1 0 0", "line 3: `.io_tile` takes 2"),
        (".io_tile 2 0", ".io_tile 1 0", "line 20: tile X1/Y0 is there twice"),
        (row, "0000\n", "line 4: the row has a length of 4, not 18"),
        (row, "000000002000000000\n", "line 4: a bit is neither 0 nor 1"),
        (row, "", "line 19: the section has fewer than 16 rows"),
        (row, &row.repeat(2), "line 20: `000000000000000000` belongs to no section"),
    ];
    for (old, new, words) in changes {
        assert_refused(good.replacen(old, new, 1), words);
    }
    let contents = format!(".ram_data 3 1\n{}", format!("{}\n", "f".repeat(64)).repeat(16));
    let additions = [
        (".device 1k", "a second `.device`"),
        (".tile 1 1", "`.tile` is an unknown statement"),
        (".warmboot maybe", "`enabled` or `disabled`"),
        (".extra_bit 4 0 0", "outside the configuration memory"),
        (".extra_bit 256 0 0", "outside the configuration memory"),
        (".extra_bit 0 332 0", "outside the configuration memory"),
        (".extra_bit 0 0 144", "outside the configuration memory"),
        (".extra_bit 0 18 16", "belongs to tile X1/Y1"),
        (".ram_data 3 2", "not the lower one of a RAM"),
        (".ram_data 3 1", "ends within a section"),
        (&contents.repeat(2), "the RAM in tile X3/Y1 is there twice"),
        (&contents.replacen('f', "+", 1), "not hexadecimal"),
    ];
    for (addition, words) in additions {
        assert_refused(format!("{good}{addition}"), words);
    }
    assert_refused(&good[..good.rfind('.').unwrap()], "ends without tile X12/Y17");
    assert_refused("", "does not start with `.device`");
}

/// Commands with all that an image has around them, and a right CRC.
fn image_of(commands: &[u8]) -> Vec<u8> {
    let checked = [commands, &[0x22]].concat();
    let crc = crc::Crc::<u16>::new(&crc::CRC_16_IBM_3740).checksum(&checked);
    [&[0x7e, 0xaa, 0x99, 0x7e, 1, 5], &checked[..], &crc.to_be_bytes(), &[1, 6]].concat()
}

#[test]
fn a_block_of_data_may_start_within_a_byte() {
    let good = to_bin(&blank("384"));
    // Rows 1 to 4 of bank 0, whose rows have 182 bits.
    let window = [0x11, 0, 0x72, 0, 4, 0x82, 0, 1, 1, 1];
    let ones = [0xff; 182 * 4 / 8];
    let image = image_of(&[&good[12..good.len() - 6], &window, &ones, &[0, 0]].concat());
    let rewritten = to_bin(&read(&image).unwrap());
    let changes: Vec<u8> = good.iter().zip(&rewritten).map(|(a, b)| a ^ b).collect();
    let start = changes.iter().position(|&byte| byte != 0).unwrap();
    assert_eq!(changes[start..][..93], [&[0x03], &ones[1..], &[0xfc, 0]].concat());
}

#[test]
fn bad_images_are_refused_with_their_offset() {
    let good = to_bin(&blank("384"));
    let commands = &good[12..good.len() - 6];
    let one_byte = [0x62, 0, 7, 0x72, 0, 1, 1, 1, 0xaa, 0, 0];
    let last_bank = 4 + 182 * 80 / 8 + 2;
    let cases: [(&[u8], &str); 13] = [
        (&[], "lacks bank 0"),
        (&[0x31, 0], "byte 6: command 31 is unknown"),
        (&[0x6f], "byte 6: command 6F is unknown"),
        (&[1, 9], "byte 6: action 09 is unknown"),
        (&[0x11, 4], "byte 6: there is no bank 4"),
        (&[0x44, 3, 0, 0, 0], "icemulti"),
        (&[1, 1], "0 by 0 bits"),
        (&[0x62, 0xff, 0xff, 0x72, 0xff, 0xff, 1, 1], "ends too early"),
        (&[0x62, 0, 7, 0x72, 0, 1, 1, 1, 0xaa, 0, 1], "byte 15: the data do not end in two zeros"),
        (&one_byte, "no known die has banks of 8 by 1 bits"),
        (&one_byte.repeat(5000), "more than 4096 blocks"),
        (&[commands, &one_byte].concat(), "do not suit a bank of 182 by 80"),
        (&commands[..commands.len() - last_bank], "lacks row 0 of bank 3"),
    ];
    for (commands, words) in cases {
        assert_refused(image_of(commands), words);
    }
    let mut damaged = good.clone();
    damaged[100] ^= 1;
    assert_refused(damaged, &format!("byte {}: the CRC is wrong", good.len() - 6));
    assert_refused([&good[..good.len() - 6], &[1, 6]].concat(), "no CRC covers");
    assert_refused(&good[..6], "the preamble");
    // The last byte is only padding.
    for length in (8..40).chain(good.len() - 40..good.len() - 1) {
        assert_refused(&good[..length], &format!("byte {length}: the file ends too early"));
    }
}

fn empty_design(part: &str) -> Design {
    Design::empty("top".into(), Device::new(part, None).unwrap(), 12.0)
}

fn function(configuration: &Configuration, tile: Tile, name: &str) -> u32 {
    configuration.read(tile, &configuration.fabric.tile(tile).pattern.functions[name])
}

#[test]
fn a_routed_net_has_its_switches_and_its_symbol() {
    let mut design = empty_design("lp384");
    let net = design.add_net("loop");
    let logic = LogicCell { lut: Lut::buffer(net), output: Some(net), ..LogicCell::default() };
    design.cells.push(Cell::new("buffer", CellKind::Logic(logic)));
    let site = Site::logic(Tile { x: 2, y: 2 }, 5);
    let tile = site.tile;
    let fabric = design.device.fabric();
    let pattern = fabric.tile(tile).pattern;
    let [output, input] = ["O", "I3"].map(|port| fabric.port(site, port).unwrap().local);
    let ways = itertools::iproduct!(pattern.to_tracks(output), pattern.fan_in(input));
    let mut ways =
        ways.filter(|&(&a, &b)| pattern.switches[a].target == pattern.switches[b].source);
    let (&first, &second) = ways.next().unwrap();
    let pips = [first, second].map(|switch| Pip { tile, switch });

    let configuration = configure(&design, &vec![site].into(), &vec![pips.to_vec()].into());
    for switch in [first, second] {
        let value = configuration.read(tile, pattern.bits_of(switch));
        assert_eq!(value, u32::from(pattern.switches[switch].value));
    }
    assert_eq!(function(&configuration, tile, "LC_5"), 0b11_1100_0000_1111);
    let (source, track) = fabric.ends(pips[0]);
    let wires = vec![source, track, fabric.ends(pips[1]).1];
    assert_eq!(configuration.symbols, [("loop".into(), wires)]);
}

#[test]
fn a_pad_without_a_clock_leaves_the_edge_to_its_twin() {
    for (clocked_slot, falls) in itertools::iproduct!(0..2, [false, true]) {
        let mut design = empty_design("hx1k");
        let clock = design.add_net("clock");
        for slot in 0..2 {
            let mut pad = Block::new(Resource::Io);
            let is_clocked = slot == clocked_slot;
            let pin_type = if is_clocked { 0b01_0101 } else { 0b01_1001 };
            pad.parameters.set("PIN_TYPE", Value::bits(pin_type, 6));
            pad.parameters.set("NEG_TRIGGER", Value::flag(is_clocked == falls));
            if is_clocked {
                pad.connect("OUTPUT_CLK", Direction::Input, clock);
            }
            design.cells.push(Cell::new("pad", CellKind::Block(pad)));
        }
        let placement: Placement =
            (0..2).map(|slot| Site::new(Resource::Io, [0, 4, slot])).collect();
        let configuration = configure(&design, &placement, &design.per_net(Vec::new()));
        let edge = function(&configuration, Tile { x: 0, y: 4 }, "NegClk");
        assert_eq!(edge, if falls { 0b11 } else { 0 });
    }
}
