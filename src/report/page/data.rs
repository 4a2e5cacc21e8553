//! What the page's script is given. `assets/model.js` reads it.
//!
//! Cells, nets and pins are so many that they are tuples, and their strings are numbers in lists.

use std::path::PathBuf;

use itertools::Itertools;
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::Sheet;
use super::names::{Names, Numbering};
use super::routes::Route;
use super::sources;
use super::wire_use::WireCounts;
use crate::design::{ControlSet, Design, NetId, Pin, Wiring};
use crate::place::history::{Curve, Frame, Moment, Places};
use crate::report::congestion;
use crate::report::cuts::Cuts;
use crate::report::geometry::{self, PITCH, Plot};
use crate::report::origins::{Line, Origins};
use crate::timing::{Hop, OwnPaths, Timer};

#[derive(Serialize)]
pub struct Data<'a> {
    die: Option<Die>,
    placements: Vec<Placement<'a>>,
    /// Kinds of cells, modules, control sets and ports.
    words: Vec<String>,
    /// `file:line`, and the text of that line.
    sources: Vec<(String, Option<String>)>,
}

#[derive(Serialize)]
struct Die {
    columns: u8,
    rows: u8,
    pitch: u32,
    tiles: Vec<(&'static str, Plot)>,
    /// Only if some placement is routed.
    wires: Option<WireCounts>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Placement<'a> {
    label: &'a str,
    names: Vec<(usize, &'a str)>,
    cells: Vec<Cell>,
    nets: Vec<Net>,
    /// One for each net, if it is routed.
    routes: Option<Vec<Route>>,
    used_wires: Option<WireCounts>,
    congestion: Vec<f32>,
    cuts: Cuts,
    fullest_cut: String,
    risk: Option<String>,
    clocks: Vec<Clock<'a>>,
    frames: Vec<Still<'a>>,
    curves: &'a [Curve],
}

/// Name, kind, site, plot, module, control set, slack in picoseconds, and source: with `true` if
/// that is only near.
#[derive(Serialize)]
struct Cell(usize, usize, String, Plot, usize, Option<usize>, Option<i64>, Option<(usize, bool)>);

/// Name, source, whether it is global, and its driver and sinks as cell and port.
#[derive(Serialize)]
struct Net(usize, Option<usize>, bool, Option<[usize; 2]>, Vec<[usize; 2]>);

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Clock<'a> {
    name: &'a str,
    /// The inputs that it clocks, by which it is known under another name.
    load: usize,
    target_mhz: f32,
    is_routed: bool,
    /// The time that its critical path has, in picoseconds.
    allowed: Option<f32>,
    has_half_period: bool,
    /// Net, cell, wire delay and logic delay.
    hops: Vec<(Option<usize>, usize, i64, i64)>,
    slacks: Vec<i64>,
}

#[derive(Serialize)]
struct Still<'a> {
    title: &'a str,
    moment: Moment,
    /// The centre of each cell that was there by then.
    centres: Vec<Option<[i16; 2]>>,
}

/// The lists that all placements share.
struct Lists<'a> {
    words: Numbering<String>,
    lines: Numbering<Line<'a>>,
}

impl<'a> Data<'a> {
    pub fn new(sheets: &'a [Sheet], source_folders: &[PathBuf]) -> Self {
        let mut lists = Lists { words: Numbering::new(), lines: Numbering::new() };
        let placements = sheets.iter().map(|sheet| Placement::new(sheet, &mut lists)).collect();
        let lines = lists.lines.into_values();
        let places = lines.iter().map(Line::to_string);
        let routed = sheets.iter().find(|sheet| sheet.routing.is_some());
        let die = sheets.first().map(|sheet| sheet.design.device.die()).map(|die| Die {
            columns: die.width,
            rows: die.height,
            pitch: PITCH,
            tiles: geometry::tiles(die).collect(),
            wires: routed.map(|sheet| WireCounts::available(sheet.design.device.fabric())),
        });
        let sources = places.zip(sources::quote(&lines, source_folders)).collect();
        Self { die, placements, words: lists.words.into_values(), sources }
    }
}

impl<'a> Placement<'a> {
    fn new(sheet: &'a Sheet, Lists { words, lines }: &mut Lists<'a>) -> Self {
        let Sheet { design, placement, routing, .. } = *sheet;
        let wiring = Wiring::of(design);
        let timer = Timer::of_placement(design, placement);
        let origins = Origins::of(design, &wiring);
        let slacks = timer.cell_slacks(design);
        let cell_names = design.cells.iter().map(|cell| cell.name.as_str());
        let names = Names::of(cell_names.chain(design.nets.iter().map(|net| net.name.as_str())));

        let cells = design.cells.iter_enumerated().map(|(id, cell)| {
            Cell(
                names.number(&cell.name),
                words.number(geometry::class_of(cell).into()),
                placement[id].to_string(),
                geometry::plot_of(design.device.die(), placement[id]),
                words.number(design.instance_of(id)),
                cell.controls().map(|set| words.number(describe(design, set))),
                slacks[id].map(|slack| slack.round() as i64),
                origins.cells[id].map(|(line, is_near)| (lines.number(line), is_near)),
            )
        });
        let cells = cells.collect();
        let mut pin = |pin: Pin| {
            [pin.cell.index(), words.number(design.cells[pin.cell].port_name(pin.port).into())]
        };
        let nets = design.nets.iter_enumerated().map(|(id, net)| {
            Net(
                names.number(&net.name),
                origins.nets[id].map(|line| lines.number(line)),
                wiring.is_global(id),
                wiring.driver(id).map(&mut pin),
                wiring.sinks(id).iter().copied().map(&mut pin).collect(),
            )
        });
        let route =
            |(id, pips): (NetId, &Vec<_>)| Route::new(design, placement, pips, wiring.sinks(id));
        let demand = congestion::rudy(design, &wiring, placement);
        let cuts = Cuts::of(design, &wiring, placement);
        let (crossing, rest) = cuts.summary();
        Self {
            label: &sheet.label,
            fullest_cut: format!("{crossing} {rest}"),
            risk: cuts.warning(),
            cuts,
            cells,
            nets: nets.collect(),
            routes: routing.map(|routing| routing.iter_enumerated().map(route).collect()),
            used_wires: routing.map(|routing| WireCounts::used(design.device.fabric(), routing)),
            names: names.shortened(),
            congestion: demand.iter().map(|wires| (wires * 10.0).round() / 10.0).collect(),
            clocks: clocks(sheet, &wiring, &timer),
            frames: sheet.history.frames.iter().map(|frame| still(design, frame)).collect(),
            curves: &sheet.history.curves,
        }
    }
}

fn describe(design: &Design, set: ControlSet) -> String {
    let edge = if set.falling_edge { "falling " } else { "" };
    let part =
        |(role, net): (&str, Option<NetId>)| Some(format!("{role}{}", design.user_name(net?)));
    let parts = [(edge, set.clock), ("enable ", set.enable), ("reset ", set.reset)];
    parts.into_iter().filter_map(part).join(", ")
}

/// The clock that is furthest from its target comes first.
fn clocks<'a>(sheet: &'a Sheet, wiring: &Wiring, timer: &Timer) -> Vec<Clock<'a>> {
    let hop = |hop: &Hop| {
        (
            hop.net.map(NetId::index),
            hop.cell.index(),
            hop.wire.round() as i64,
            hop.logic.round() as i64,
        )
    };
    let clock = |OwnPaths { timing, name, critical_path: path, .. }: &'a OwnPaths| {
        // The estimate has its own numbers for the groups.
        let estimated = timer.clocks().find(|it| it.net == timing.net);
        let ends = estimated.map(|it| timer.end_slacks(it.group)).unwrap_or_default();
        Clock {
            name,
            load: wiring.sinks(timing.net).len(),
            target_mhz: timing.target_mhz,
            is_routed: sheet.timing.is_routed(),
            allowed: path.requirement,
            has_half_period: path.has_half_period(),
            hops: path.hops.iter().map(hop).collect(),
            slacks: ends.iter().map(|end| end.slack.round() as i64).collect(),
        }
    };
    sheet.timing.clocks.iter().map(clock).collect()
}

fn still<'a>(design: &Design, frame: &'a Frame) -> Still<'a> {
    let die = design.device.die();
    let centres: Vec<[f32; 2]> = match &frame.places {
        Places::Loose(positions) => {
            positions.iter().map(|&at| geometry::point_of(die, at)).collect()
        }
        Places::Seated(sites) => {
            sites.iter().map(|&at| geometry::plot_of(die, at).centre()).collect()
        }
    };
    let by_name: FxHashMap<_, _> = frame.names.iter().zip(centres).collect();
    let centre =
        |name| by_name.get(name).map(|centre: &[f32; 2]| centre.map(|at| at.round() as i16));
    let centres = design.cells.iter().map(|cell| centre(&cell.name)).collect();
    Still { title: &frame.title, moment: frame.moment, centres }
}
