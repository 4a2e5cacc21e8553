//! `frazil floorplan`.

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::Result;
use serde_json::json;

use super::design::{DesignFlags, Input};
use super::flags::{ConstraintFlags, DeviceFlags, RunFlags};
use super::outputs::{self, as_json, check_outputs, write_if};
use super::stray;
use super::terminal::{self, Notes, Terminal};
use crate::base::files;
use crate::base::text::counted;
use crate::constraints::regions;
use crate::flow::regions::plan_regions;
use crate::graph::draw::draw_floorplan;
use crate::graph::floorplan::bookshelf::{self, LENGTHS};
use crate::graph::floorplan::{self, Block, Floorplan, Problem};
use crate::{Error, ErrorKind, Observer};

const EXAMPLES: &str = "Examples:
  frazil floorplan n100.blocks --outline 454x454 -o n100.out.pl --svg n100.svg
  frazil floorplan top.json --hx8k --pcf pins.pcf -o regions.txt";
const USUAL_WHITESPACE: f64 = 0.15;

/// Arrange flexible blocks without overlap: those of a Bookshelf file, or a design's modules
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Plan {
    /// NAME.blocks, with NAME.nets and NAME.pl beside it; or a design, as for `frazil place`
    #[arg(value_name = "FILE", required = true)]
    inputs: Vec<PathBuf>,
    /// Where to write the .pl file, or for a design the regions [default: NAME.out.pl, or NAME.regions.txt]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Draw the blocks
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    /// Write the summary as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    #[command(flatten)]
    run: RunFlags,
    #[command(flatten)]
    design: DesignFlags,
    #[command(flatten)]
    shapes: Shapes,
    #[command(flatten)]
    device: DeviceFlags,
    #[command(flatten)]
    constraints: ConstraintFlags,
}

#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "For Bookshelf files")]
struct Shapes {
    /// The width and height to fit the blocks into
    #[arg(long, value_name = "WxH", value_parser = outline, conflicts_with = "whitespace")]
    outline: Option<[f64; 2]>,
    /// Take a square that is so much larger than the blocks: 15% or 0.15 [default: 15%]
    #[arg(long, value_name = "PERCENT", value_parser = share)]
    whitespace: Option<f64>,
    /// Let the aspect ratio of hard blocks change by so much
    #[arg(long, value_name = "PERCENT", value_parser = share)]
    flexibility: Option<f64>,
    /// Let hard blocks turn by a right angle
    #[arg(long, conflicts_with = "flexibility")]
    rotate: bool,
}

fn outline(text: &str) -> Result<[f64; 2], &'static str> {
    let length = |text: &str| text.trim().parse().ok().filter(|length| LENGTHS.contains(length));
    let sides = text.split_once(['x', 'X', '×']).and_then(|(w, h)| Some([length(w)?, length(h)?]));
    sides.ok_or("write it as in 454x454")
}

/// Without its sign, a small number is a fraction and a large one a percentage.
fn share(text: &str) -> Result<f64, &'static str> {
    let number = text.trim_end_matches('%').parse().ok().filter(|it| (0.0..=1e4).contains(it));
    let number: f64 = number.ok_or("write it as in 15% or 0.15")?;
    match number {
        _ if text.ends_with('%') => Ok(number / 100.0),
        ..1.0 => Ok(number),
        ..2.0 => Err("this could be a fraction or a percentage, so write it with %"),
        _ => Ok(number / 100.0),
    }
}

fn without_gz(path: &Path) -> PathBuf {
    if files::has_extension(path, "gz") { path.with_extension("") } else { path.to_owned() }
}

impl Plan {
    pub fn run(self) -> Result<()> {
        let plain = without_gz(&self.inputs[0]);
        let is_bookshelf =
            ["blocks", "nets", "pl"].iter().any(|it| files::has_extension(&plain, it));
        if is_bookshelf && !(files::has_extension(&plain, "blocks") && self.inputs.len() == 1) {
            return Err(Error::new(
                ErrorKind::Parameter,
                "of Bookshelf files, name only the .blocks one",
            )
            .help("frazil finds the .nets and the .pl file beside it")
            .into());
        }
        let ending = if is_bookshelf { "out.pl" } else { "regions.txt" };
        let output = outputs::or_named_after(&self.output, &self.inputs[0], ending);
        let companions = ["nets", "pl"].map(|ending| {
            let [plain, gzipped] =
                ["", ".gz"].map(|gz| plain.with_extension(format!("{ending}{gz}")));
            if gzipped.exists() && !plain.exists() { gzipped } else { plain }
        });
        let inputs = self.inputs.iter().chain(self.constraints.files());
        let files = [&self.svg, &self.report].into_iter().flatten().chain([&output]);
        check_outputs(inputs.chain(companions.iter().filter(|_| is_bookshelf)), files)?;
        self.run.threads.start()?;
        let terminal = Terminal::hushed();
        let start = Instant::now();

        let (problem, floorplan, text) = if is_bookshelf {
            let problem = self.read_bookshelf(&companions, &terminal)?;
            let _spinner = terminal.spin("floorplanning");
            let floorplan = floorplan::plan(&problem, self.run.seed)?;
            let text = bookshelf::write(&problem, &floorplan.plots);
            (problem, floorplan, text)
        } else if self.shapes == Shapes::default() {
            let constraints = self.constraints.read(&self.device)?;
            if !constraints.regions.is_empty() {
                return Err(stray::flag(
                    ["--regions"],
                    "placing: `floorplan` writes regions of its own",
                )
                .into());
            }
            let Input { netlist, device, .. } =
                self.design.read(&self.inputs, &self.device, &constraints, &terminal)?;
            let (problem, floorplan, regions) =
                plan_regions(&netlist, device, &constraints, self.run.seed, &terminal)?;
            (problem, floorplan, regions::write(&regions))
        } else {
            return Err(stray::flag(stray::flags_of::<Shapes>(), "Bookshelf files").into());
        };
        if floorplan.ignores_wires {
            terminal.warning(
                "there is so little whitespace that the blocks were packed without regard to the wires",
            );
        }
        outputs::write(&output, text.as_bytes())?;
        self.summarize(&problem, &floorplan, start.elapsed().as_secs_f64())?;
        outputs::announce(&output)
    }

    fn read_bookshelf(
        &self,
        [nets, places]: &[PathBuf; 2],
        terminal: &Terminal,
    ) -> Result<Problem> {
        if self.design.are_given()
            || self.device.are_given()
            || self.constraints.files().next().is_some()
        {
            let of_designs = [stray::flags_of::<DesignFlags>(), stray::flags_of_chips()].concat();
            return Err(stray::flag(of_designs, "designs").into());
        }
        let read =
            |path: &Path| files::read_text(path).map(|text| (path.display().to_string(), text));
        let blocks = read(&self.inputs[0])?;
        let nets = read(nets)?;
        // Only terminals need the third file.
        let places = if places.exists() {
            read(places)?
        } else {
            (format!("{}, which does not exist", places.display()), String::new())
        };
        let mut problem = bookshelf::read(
            (&blocks.0, &blocks.1),
            (&nets.0, &nets.1),
            (&places.0, &places.1),
            terminal,
        )?;

        if problem.nets.len() == 0 {
            terminal
                .warning(&format!("`{}` has no net that joins two blocks or terminals", nets.0));
        }

        let Shapes { outline, whitespace, flexibility, rotate } = self.shapes;
        for block in problem.blocks.iter_mut().filter(|block| block.fixed.is_none()) {
            block.may_turn = rotate;
            if let Some((height, change)) = block.height.zip(flexibility.filter(|&it| it > 0.0)) {
                let aspect = block.widths[0] / height;
                *block = Block::soft(
                    block.name.clone(),
                    block.area,
                    [aspect / (1.0 + change), aspect * (1.0 + change)],
                );
            }
        }
        if outline.is_none() && whitespace.is_none() {
            terminal.note("no --outline was given, so it is a square with 15% of whitespace");
        }
        let side = (problem.area() * (1.0 + whitespace.unwrap_or(USUAL_WHITESPACE))).sqrt();
        problem.outline = outline.unwrap_or([side; 2]);
        Ok(problem)
    }

    fn summarize(&self, problem: &Problem, floorplan: &Floorplan, seconds: f64) -> Result<()> {
        let Floorplan { plots, wirelength, rough, .. } = floorplan;
        let [width, height] = problem.outline;
        let blocks = problem.blocks.len();
        let nets = problem.nets.len();
        if let Some(path) = &self.svg {
            let name = self.inputs[0].file_stem().unwrap_or_default().display();
            let title = format!("{name}, wirelength {wirelength:.0}");
            outputs::write(path, draw_floorplan(&title, problem, plots).as_bytes())?;
        }
        let report = json!({
            "format_version": 1, "blocks": blocks, "nets": nets, "outline": problem.outline,
            "wirelength": wirelength, "overlap": problem.overlap(plots), "rough": rough, "seconds": seconds,
        });
        write_if(&self.report, || as_json(&report))?;
        terminal::print(format_args!(
            "{} and {} in {width:.1} by {height:.1}, {:.1}% covered\n  \
             wirelength       {wirelength:.0}, with no overlap\n  \
             before clean-up  {:.0}, with {:.2}% overlap\n  \
             time             {seconds:.2} s",
            counted(blocks, "block"),
            counted(nets, "net"),
            100.0 * problem.area() / (width * height),
            rough.wirelength,
            100.0 * rough.overlap,
        ))
    }
}
