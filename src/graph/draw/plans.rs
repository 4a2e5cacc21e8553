//! Draws floorplans and grid layouts: named boxes in a frame, and wires between them.

use askama::Template;
use itertools::Itertools;

use crate::base::text::printable;
use crate::graph::floorplan::{Plot, Problem};
use crate::graph::thompson::Layout;

/// The longer side of the drawing, in its own units.
const SIDE: f64 = 900.0;
const MARGIN: f64 = 16.0;
/// The classes `c0` and so on, in the template.
const COLOURS: usize = 6;

#[derive(Template)]
#[template(path = "plan.svg", escape = "html")]
struct Drawing {
    title: String,
    width: f64,
    height: f64,
    /// The class, the name, and whether that fits into the box.
    boxes: Vec<(&'static str, String, bool, [f64; 4])>,
    wires: Vec<(usize, String)>,
    wire_width: f64,
    marks: Vec<(String, [f64; 2])>,
}

/// From a plane whose `y` rises to the drawing, where it falls.
struct Frame {
    lower: [f64; 2],
    size: [f64; 2],
    scale: f64,
}

impl Frame {
    fn around(points: impl Iterator<Item = [f64; 2]> + Clone) -> Self {
        let ends = [0, 1].map(|axis| {
            points.clone().map(|it| it[axis]).minmax().into_option().unwrap_or_default()
        });
        let size = ends.map(|(low, high)| high - low);
        let longer = Some(size[0].max(size[1])).filter(|&side| side > 0.0);
        Self { lower: ends.map(|ends| ends.0), size, scale: SIDE / longer.unwrap_or(SIDE) }
    }

    fn point(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        [x - self.lower[0], self.lower[1] + self.size[1] - y].map(|at| MARGIN + at * self.scale)
    }

    /// A box of no size is drawn as a dot.
    fn boxed(
        &self,
        class: &'static str,
        name: &str,
        plot: Plot,
    ) -> (&'static str, String, bool, [f64; 4]) {
        let dot = (self.scale * 0.7).clamp(2.0, 10.0);
        let [x, y] = self.point(plot.centre());
        let [width, height] = plot.size.map(|it| if it > 0.0 { it * self.scale } else { dot });
        let fits = 7.0 * name.chars().count() as f64 <= width && height >= 14.0;
        (class, printable(name), fits, [x - width / 2.0, y - height / 2.0, width, height])
    }

    fn drawing(&self, title: &str) -> Drawing {
        let [width, height] = self.size.map(|length| (length * self.scale + 2.0 * MARGIN).ceil());
        let wire_width = (self.scale / 3.0).clamp(0.05, 2.0);
        Drawing {
            title: printable(title),
            width: width.max(SIDE / 2.0),
            height,
            boxes: Vec::new(),
            wires: Vec::new(),
            wire_width,
            marks: Vec::new(),
        }
    }
}

pub fn draw_floorplan(title: &str, problem: &Problem, plots: &[Plot]) -> String {
    let frame =
        Frame::around(problem.terminals.iter().map(|it| it.1).chain([[0.0; 2], problem.outline]));
    let mut drawing = frame.drawing(title);
    drawing.boxes.push(frame.boxed(
        "outline",
        "",
        Plot { corner: [0.0; 2], size: problem.outline },
    ));
    for (block, &plot) in problem.blocks.iter().zip(plots) {
        drawing.boxes.push(frame.boxed(
            if block.height.is_some() { "hard" } else { "soft" },
            &block.name,
            plot,
        ));
    }
    drawing.marks =
        problem.terminals.iter().map(|(name, at)| (printable(name), frame.point(*at))).collect();
    drawing.render().expect("writing to a string cannot fail")
}

/// Wires of one length have one colour.
pub fn draw_layout(title: &str, layout: &Layout, knock_knees: &[[i64; 2]]) -> String {
    let real = |point: [i64; 2]| point.map(|at| at as f64);
    let frame = Frame::around(layout.points().map(real));
    let mut drawing = frame.drawing(title);
    let lengths =
        layout.wires.iter().map(|wire| wire.length()).sorted_unstable().dedup().collect_vec();
    for wire in &layout.wires {
        let points = wire
            .points
            .iter()
            .map(|&at| frame.point(real(at)))
            .map(|[x, y]| format!("{x:.2},{y:.2}"));
        drawing.wires.push((
            lengths.partition_point(|&it| it < wire.length()) % COLOURS,
            { points }.join(" "),
        ));
    }
    for node in &layout.nodes {
        let plot = Plot { corner: real([node.x, node.y]), size: real([node.width, node.height]) };
        drawing.boxes.push(frame.boxed(
            if plot.size == [0.0; 2] { "dot" } else { "soft" },
            &node.id.to_string(),
            plot,
        ));
    }
    drawing.marks =
        knock_knees.iter().map(|&at| ("knock-knee".to_owned(), frame.point(real(at)))).collect();
    drawing.render().expect("writing to a string cannot fail")
}
