//! Thompson's argument on the die: the nets that must cross each boundary between two columns or
//! rows, against the wires that the chip has there.

use std::fmt;

use itertools::Itertools;
use serde::Serialize;

use crate::design::{Design, Placement, Wiring};

/// The router cannot use every wire, and a net may cross more than once. docs/papers.md has the runs.
const RISKY: f32 = 0.4;

/// The first entry of each list is the boundary between 0 and 1.
#[derive(Clone, Debug, Serialize)]
pub struct Cuts {
    columns: Vec<Cut>,
    rows: Vec<Cut>,
}

#[derive(Clone, Copy, Debug, Serialize)]
struct Cut {
    nets: u32,
    wires: u32,
}

impl Cut {
    fn share(self) -> f32 {
        self.nets as f32 / self.wires.max(1) as f32
    }
}

impl Cuts {
    pub fn of(design: &Design, wiring: &Wiring, placement: &Placement) -> Self {
        let empty =
            |wires: &Vec<u32>| wires.iter().map(|&wires| Cut { nets: 0, wires }).collect_vec();
        let [mut columns, mut rows] = design.device.die().wires_across.each_ref().map(empty);
        for bounds in wiring.boxes(|cell| placement[cell].tile) {
            let lower = bounds.lower;
            let upper = bounds.upper;
            for cut in &mut columns[lower.x.into()..upper.x.into()] {
                cut.nets += 1;
            }
            for cut in &mut rows[lower.y.into()..upper.y.into()] {
                cut.nets += 1;
            }
        }
        Self { columns, rows }
    }

    fn fullest(&self) -> (Cut, String) {
        let all = [('X', &self.columns), ('Y', &self.rows)].into_iter();
        let all = all.flat_map(|(axis, cuts)| {
            cuts.iter().enumerate().map(move |(at, &cut)| (cut, axis, at))
        });
        let (cut, axis, at) =
            all.max_by(|a, b| a.0.share().total_cmp(&b.0.share())).expect("a die has columns");
        (cut, format!("between {axis}{at} and {axis}{}", at + 1))
    }

    /// The nets across the fullest boundary, and the rest of a line about it.
    pub fn summary(&self) -> (u32, String) {
        let (cut, place) = self.fullest();
        let noun = if cut.nets == 1 { "net" } else { "nets" };
        (cut.nets, format!("{noun} on {} wires ({:.0}%), {place}", cut.wires, 100.0 * cut.share()))
    }

    pub fn warning(&self) -> Option<String> {
        let (cut @ Cut { nets, wires }, place) = self.fullest();
        let verdict = if nets > wires { "cannot succeed" } else { "is at risk" };
        (cut.share() > RISKY).then(|| format!("routing {verdict}: {nets} nets must cross {place}, where the chip has {wires} wires"))
    }
}

/// Every boundary, the columns' beside the rows'.
impl fmt::Display for Cuts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let entry = |axis: char, at: usize, cut: Option<&Cut>| match cut {
            Some(cut) => {
                let place = format!("{axis}{at}|{axis}{}", at + 1);
                format!("{place:9}{:5} of {:4} {:3.0}%", cut.nets, cut.wires, 100.0 * cut.share())
            }
            None => String::new(),
        };
        write!(f, "Nets across each boundary, of the wires there:")?;
        for at in 0..self.columns.len().max(self.rows.len()) {
            let line = format!(
                "{:32}{}",
                entry('X', at, self.columns.get(at)),
                entry('Y', at, self.rows.get(at))
            );
            write!(f, "\n  {}", line.trim_end())?;
        }
        Ok(())
    }
}
