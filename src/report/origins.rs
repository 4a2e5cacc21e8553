//! The line of Verilog behind each cell and net, from Yosys's `src` attributes.
//!
//! An attribute lists, in no order, the line itself, the line of each instance around it, and lines
//! of Yosys's own library. Most LUTs come out of ABC with only the last kind.

use std::collections::VecDeque;
use std::fmt;

use itertools::Itertools;
use typed_index_collections::TiVec;

use crate::design::{CellId, Design, NetId, Wiring};

const LIBRARY_FILES: [&str; 12] = [
    "abc9_map.v",
    "abc9_model.v",
    "abc9_unmap.v",
    "arith_map.v",
    "brams_map.v",
    "cells_map.v",
    "cells_sim.v",
    "cmp2lut.v",
    "dsp_map.v",
    "ff_map.v",
    "spram_map.v",
    "techmap.v",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Line<'a> {
    pub file: &'a str,
    pub number: usize,
}

pub struct Origins<'a> {
    /// With `true`, the cell has no line of its own, and this is that of the nearest one it feeds.
    pub cells: TiVec<CellId, Option<(Line<'a>, bool)>>,
    pub nets: TiVec<NetId, Option<Line<'a>>>,
}

/// The user's lines in an attribute such as `top.v:3.1-5.9|ff_map.v:2.51-2.90`.
fn lines_in(attribute: Option<&str>) -> impl Iterator<Item = Line<'_>> {
    attribute.into_iter().flat_map(|text| text.split('|')).filter_map(|entry| {
        let (file, span) = entry.rsplit_once(':')?;
        let number = span.split(['.', '-']).next()?.parse().ok().filter(|&number| number > 0)?;
        let name = file.rsplit(['/', '\\']).next()?;
        let is_library = LIBRARY_FILES.contains(&name)
            || file.contains("share/yosys/")
            || file.starts_with("/share/");
        (!is_library).then_some(Line { file, number })
    })
}

impl<'a> Origins<'a> {
    pub fn of(design: &'a Design, wiring: &Wiring) -> Self {
        let of_cells = || design.cells.iter().map(|cell| cell.attributes.text("src"));
        let of_nets = || design.nets.iter().map(|net| net.source.as_deref());
        // Everything in an instance has the instance's line, so the rarest line is the most telling.
        let uses = of_cells().chain(of_nets()).flat_map(lines_in).counts();
        let rarest = |attribute| lines_in(attribute).min_by_key(|line| uses[line]);

        let nets: TiVec<NetId, _> = of_nets().map(rarest).collect();
        let own = design.cells.iter().zip(of_cells()).map(|(cell, attribute)| {
            let of_output = || cell.outputs().find_map(|(_, net)| nets[net]);
            rarest(attribute).or_else(of_output).map(|line| (line, false))
        });
        let mut cells: TiVec<CellId, _> = own.collect();
        let mut known: VecDeque<CellId> = cells.keys().filter(|&id| cells[id].is_some()).collect();
        while let Some(reader) = known.pop_front() {
            let drivers = design.cells[reader].inputs().filter_map(|(_, net)| wiring.driver(net));
            for driver in drivers.map(|pin| pin.cell) {
                if cells[driver].is_none() {
                    cells[driver] = cells[reader].map(|(line, _)| (line, true));
                    known.push_back(driver);
                }
            }
        }
        Self { cells, nets }
    }
}

impl fmt::Display for Line<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.number)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lines_of_yosyss_library_are_left_out() {
        let attribute =
            "C:\\my memory_map.v:7.1-9.4|/usr/share/yosys/ice40/new.v:2.5-2.9|ff_map.v:3|a.v:0.0";
        let expected = Line { file: "C:\\my memory_map.v", number: 7 };
        assert_eq!(lines_in(Some(attribute)).collect_vec(), [expected]);
    }
}
