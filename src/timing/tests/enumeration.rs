//! Holds the timer against a walk along every single path, which shares only the delay tables with it.

use std::collections::BTreeMap;

use super::random_sdc::{End, INPUTS, OUTPUTS, Sdc, Side, random_netlist};
use crate::base::numeric::stream;
use crate::design::{CellId, Design, NetId, Pin, Port, Wiring};
use crate::device::Resource;
use crate::timing::{DelayModel, Skew, Timer};
use crate::{Constraints, Device, pack};

/// The timer rounds targets to kHz, which adds up to a few picoseconds over many cycles.
const ROUNDING: f64 = 5.0;

/// The least slack for setup and for hold, by the cell at the end.
type Slacks = [BTreeMap<CellId, f64>; 2];

/// Any delay that differs from pin to pin.
fn wire_delay(Pin { cell, port }: Pin) -> f32 {
    let pin = if let Port::Lut(pin) = port { usize::from(pin) } else { 4 };
    ((cell.index() * 5 + pin) * 7919 % 1500) as f32
}

struct Walk<'a> {
    design: &'a Design,
    wiring: &'a Wiring,
    sdc: &'a Sdc,
    slacks: Slacks,
    paths: usize,
}

impl<'a> Walk<'a> {
    /// The clock at a pin, and how long it takes to get there.
    fn clock_at(&self, pin: Pin) -> (&'static str, f64) {
        let delays = self.design.device.delays();
        let (_, net) = self.design.cells[pin.cell].inputs().find(|it| it.0 == pin.port).unwrap();
        let id = self.wiring.driver(net).unwrap().cell;
        let driver = &self.design.cells[id];
        let before = |port| self.clock_at(Pin { cell: id, port });
        let (name, latency, inside) = match driver.resource() {
            Resource::Io => {
                let name = if self.design.port_name(id) == "a" { "a" } else { "b" };
                (name, 0.0, delays.pads.input_buffer + delays.pads.to_fabric)
            }
            Resource::GlobalBuffer => {
                let (name, latency) = before(driver.inputs().next().unwrap().0);
                (name, latency, delays.routed.buffer_from_fabric)
            }
            _ if driver.controls().is_some() => {
                ("divided", before(Port::Clock).1, delays.clock_to_output)
            }
            _ => ("gated", before(Port::Lut(0)).1, delays.lut_to_output[0]),
        };
        (name, latency + f64::from(inside + wire_delay(pin)))
    }

    fn side(&self, cell: CellId) -> Side {
        if let Some(controls) = self.design.cells[cell].controls() {
            let (clock, latency) = self.clock_at(Pin { cell, port: Port::Clock });
            let name = End::Cell(self.design.cells[cell].name.to_string());
            return Side {
                cell,
                name,
                edge: Some((clock, controls.falling_edge)),
                latency,
                outside: [0.0; 2],
            };
        }
        let port = INPUTS.into_iter().chain(OUTPUTS).find(|&it| it == self.design.port_name(cell));
        let outside = port.and_then(|port| self.sdc.outside.get(port));
        Side {
            cell,
            name: End::Port(port.unwrap_or("clock")),
            edge: outside.map(|it| (it.clock, it.falling)),
            latency: 0.0,
            outside: outside.map_or([0.0; 2], |it| [it.max, it.min]),
        }
    }

    fn run(&mut self) {
        let delays = self.design.device.delays();
        for (id, cell) in self.design.cells.iter_enumerated() {
            let delay = match cell.resource() {
                Resource::Io => delays.pads.input_buffer + delays.pads.to_fabric,
                _ if cell.controls().is_some() => delays.clock_to_output + 100.0,
                _ => continue,
            };
            for (_, net) in cell.outputs() {
                self.follow(&self.side(id), net, delay, &[]);
            }
        }
    }

    fn follow(&mut self, from: &Side, net: NetId, delay: f32, cells: &[&'a str]) {
        let delays = self.design.device.delays();
        for &pin in self.wiring.sinks(net) {
            let cell = &self.design.cells[pin.cell];
            let delay = delay + wire_delay(pin);
            match (pin.port, cell.logic()) {
                (Port::Lut(input), Some(logic)) if logic.flip_flop.is_some() => {
                    let setup = delays.routed.lut_setup[usize::from(input)];
                    self.arrive(from, cells, pin.cell, [delay + setup, delay]);
                }
                (Port::Lut(input), Some(logic)) => {
                    let delay = delay + delays.lut_to_output[usize::from(input)];
                    self.follow(
                        from,
                        logic.output.unwrap(),
                        delay,
                        &[cells, &[&cell.name]].concat(),
                    );
                }
                _ if cell.resource() == Resource::Io => {
                    let delay = delay + delays.pads.from_fabric + delays.pads.output_buffer;
                    self.arrive(from, cells, pin.cell, [delay; 2]);
                }
                _ => {}
            }
        }
    }

    fn arrive(&mut self, from: &Side, cells: &[&str], end: CellId, delays: [f32; 2]) {
        self.paths += 1;
        let to = self.side(end);
        let latest = from.latency + from.outside[0] + f64::from(delays[0]);
        let earliest = from.latency + from.outside[1] + 0.75 * f64::from(delays[1]);
        let [setup, hold] = self.sdc.required(from, cells, &to);
        for (slacks, slack) in
            self.slacks.iter_mut().zip([setup.map(|it| it - latest), hold.map(|it| earliest - it)])
        {
            slack.inspect(|&slack| note(slacks, to.cell, slack));
        }
    }
}

fn note(slacks: &mut BTreeMap<CellId, f64>, cell: CellId, slack: f64) {
    let least = slacks.entry(cell).or_insert(slack);
    *least = least.min(slack);
}

fn slacks_by_the_timer(design: &Design, wiring: &Wiring) -> Slacks {
    let mut timer = Timer::with_model(design, wiring, DelayModel::Routed);
    timer.set_clock_delays(design, &wire_delay, Skew::Counted);
    timer.update(|_, connection| wire_delay(connection.sink));
    let [mut setup, mut hold] = Slacks::default();
    for (id, group) in timer.graph.groups.iter_enumerated() {
        for end in timer.end_slacks(id).into_iter().filter(|_| group.key.basis.sets_time()) {
            let path = timer.path_of(design, id, end);
            assert!((path.requirement.unwrap() - path.length() - end.slack).abs() < 1.0);
            note(&mut setup, end.cell, end.slack.into());
        }
    }
    timer.visit_hold_checks(design, |check, slack, _| {
        note(&mut hold, check.terminal.cell, slack.into())
    });
    [setup, hold]
}

#[test]
fn the_timer_agrees_with_a_walk_along_every_path() {
    let device = Device::new("hx1k", None).unwrap();
    let mut paths = 0;
    for seed in 0..400 {
        let rng = &mut stream(seed, 0);
        let netlist = random_netlist(rng);
        let mut constraints = Constraints::default();
        let sdc = Sdc::random(&pack::pack(&netlist, device, &constraints, &()).unwrap(), rng);
        constraints.add_sdc(&sdc.text, "random.sdc").unwrap();
        let design = &pack::pack(&netlist, device, &constraints, &()).unwrap();
        assert_eq!(design.timing.unapplied, [""; 0], "seed {seed}");

        let wiring = &Wiring::of(design);
        let mut walk = Walk { design, wiring, sdc: &sdc, slacks: Slacks::default(), paths: 0 };
        walk.run();
        paths += walk.paths;
        for (ours, walked) in slacks_by_the_timer(design, wiring).iter().zip(&walk.slacks) {
            let agree = ours.keys().eq(walked.keys())
                && ours.iter().all(|(cell, slack)| (slack - walked[cell]).abs() < ROUNDING);
            assert!(agree, "seed {seed}\n{}\n{ours:?}\n{walked:?}", sdc.text);
        }
    }
    assert!(paths > 40_000, "{paths}");
}
