//! What a placement looked like on its way, for the report's slider and curves.

use serde::Serialize;

use crate::base::progress::Stage;
use crate::design::{Design, Placement, Positions};
use crate::netlist::Name;

pub const WIRELENGTH: &str = "wirelength (tiles)";

#[derive(Clone, Debug, Default)]
pub struct History {
    pub frames: Vec<Frame>,
    pub curves: Vec<Curve>,
}

/// A point in time: a stage, and how far along it is, from 0 to 1.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Moment {
    pub stage: Stage,
    pub along: f32,
}

#[derive(Clone, Debug)]
pub struct Frame {
    pub title: String,
    pub moment: Moment,
    /// Resynthesis adds and removes cells, so only names link one frame to the next.
    pub names: Vec<Name>,
    pub places: Places,
}

#[derive(Clone, Debug)]
pub enum Places {
    Loose(Positions),
    Seated(Placement),
}

#[derive(Clone, Debug, Serialize)]
pub struct Curve {
    pub stage: Stage,
    pub quantity: &'static str,
    /// How far along the stage was, and the value then.
    pub points: Vec<[f32; 2]>,
}

impl History {
    pub fn add_frame(&mut self, title: &str, moment: Moment, design: &Design, places: Places) {
        let names = design.cells.iter().map(|cell| cell.name.clone()).collect();
        self.frames.push(Frame { title: title.to_owned(), moment, names, places });
    }

    pub fn add_point(&mut self, quantity: &'static str, moment: Moment, value: f32) {
        let Moment { stage, along } = moment;
        match self.curves.iter_mut().find(|it| (it.stage, it.quantity) == (stage, quantity)) {
            Some(curve) => curve.points.push([along, value]),
            None => self.curves.push(Curve { stage, quantity, points: vec![[along, value]] }),
        }
    }
}
