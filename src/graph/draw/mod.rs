//! SVG pictures of graphs, floorplans and layouts.

mod graphs;
mod plans;

pub use graphs::{Colouring, draw_graph};
pub use plans::{draw_floorplan, draw_layout};
