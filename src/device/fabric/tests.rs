use itertools::Itertools;

use super::*;
use crate::device::Device;

/// The tile, the source, the target, and the bits that are set and clear.
type Description = (Tile, usize, usize, Vec<(u8, u8, bool)>);

fn from_the_database(die: &str) -> Vec<Description> {
    let folder = std::env::var("CHIPDB").unwrap_or("/usr/share/fpga-icestorm/chipdb".into());
    let text = std::fs::read_to_string(format!("{folder}/chipdb-{die}.txt"));
    let mut switches = Vec::new();
    for section in text.expect("`make test` installs the chip database").split("\n.") {
        let mut lines = section.lines().map(|line| line.split_whitespace().collect_vec());
        let header = lines.next().unwrap();
        let ["buffer" | "routing", x, y, target, ref bits @ ..] = header[..] else { continue };
        let tile = Tile { x: x.parse().unwrap(), y: y.parse().unwrap() };
        for line in lines.filter(|line| !line.is_empty()) {
            let setting = |(bit, value): (&&str, char)| {
                let (row, column) = bit[1..bit.len() - 1].split_once('[').unwrap();
                (row.parse().unwrap(), column.parse().unwrap(), value == '1')
            };
            let settings = bits.iter().zip(line[0].chars()).map(setting).collect();
            switches.push((tile, line[1].parse().unwrap(), target.parse().unwrap(), settings));
        }
    }
    switches
}

/// By the lists that the router walks: backwards into pins, and forwards onto all else.
fn expanded(fabric: &Fabric) -> Vec<Description> {
    let mut switches = Vec::new();
    for wire in (0..fabric.wire_count()).map(WireId::from) {
        for &Segment { tile, local } in fabric.segments(wire) {
            let wires = fabric.tile(tile);
            let pattern = wires.pattern;
            let is_pin = matches!(pattern.kind_of(local), WireKind::Pin | WireKind::GlobalTap);
            let backwards = if is_pin { pattern.fan_in(local) } else { &[] };
            for &id in
                [pattern.to_spans(local), pattern.to_tracks(local), backwards].concat().iter()
            {
                let switch = pattern.switches[id];
                let Some((source, target)) =
                    wires.wire(switch.source).zip(wires.wire(switch.target))
                else {
                    continue;
                };
                let setting =
                    |(k, bit): (usize, &TileBit)| (bit.row, bit.column, switch.value >> k & 1 == 1);
                let settings = pattern.bits_of(id).iter().enumerate().map(setting).collect();
                switches.push((tile, source.index(), target.index(), settings));
            }
        }
    }
    switches
}

#[test]
fn the_switches_are_those_of_the_chip_database() {
    for fabric in Fabric::all() {
        let [mut ours, mut theirs] = [expanded(fabric), from_the_database(fabric.name)];
        ours.sort_unstable();
        theirs.sort_unstable();
        assert!(theirs.len() > 80_000);
        assert_eq!(ours.len(), theirs.len(), "{}", fabric.name);
        assert_eq!(ours.iter().zip(&theirs).find(|(a, b)| a != b), None, "{}", fabric.name);
    }
}

#[test]
fn every_pad_and_buffer_has_its_wires() {
    for device in Device::all() {
        let fabric = device.fabric();
        for pad in device.sites(Resource::Io) {
            for port in ["D_IN_0", "D_OUT_1", "OUTPUT_ENABLE", "INPUT_CLK", "LATCH_INPUT_VALUE"] {
                assert!(fabric.port_wire(pad, port).is_some(), "{port} of {pad} on the {device}");
            }
            assert!(fabric.pad_controls(pad).is_some(), "{pad} on the {device}");
        }
        let network = |site| fabric.port_wire(site, "GLOBAL_BUFFER_OUTPUT").unwrap();
        assert!(device.sites(Resource::GlobalBuffer).into_iter().map(network).all_unique());
    }
}
