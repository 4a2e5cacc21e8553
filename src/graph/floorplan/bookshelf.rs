//! The Bookshelf formats of the GSRC benchmarks: `.blocks`, `.nets` and `.pl`.

use std::fmt::Write;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::orientation::Orientation;
use super::problem::{CENTRE, Offset};
use super::{Block, Pin, Plot, Problem};
use crate::base::csr::Csr;
use crate::base::error::{Error, ErrorKind, Result, nearest_name};
use crate::base::progress::Observer;
use crate::base::{limits, text};

/// Within these, areas and their squares stay far from the limits of a float.
pub const LENGTHS: std::ops::RangeInclusive<f64> = 1e-9..=1e15;

/// The name of a file, and its text.
pub type File<'a> = (&'a str, &'a str);

struct Line<'a> {
    file: &'a str,
    number: usize,
    words: Vec<&'a str>,
}

fn lines<'a>((file, text): File<'a>) -> Result<impl Iterator<Item = Line<'a>>> {
    let lines = text::lines(text, file)?.map(move |(number, line)| {
        let words = line.split('#').next().unwrap_or_default().split_whitespace();
        Line { file, number, words: words.collect() }
    });
    Ok(lines.filter(|line| {
        !matches!(line.words[..], [] | ["UCSC" | "UCLA", "blocks" | "nets" | "pl", _])
    }))
}

impl Line<'_> {
    fn error(&self, headline: impl Into<String>) -> Error {
        Error::new(ErrorKind::Graph, headline).at(format_args!("{}:{}", self.file, self.number))
    }

    fn number(&self, word: &str) -> Result<f64> {
        let number = word.parse().ok().filter(|value: &f64| value.abs() <= *LENGTHS.end());
        number.ok_or_else(|| {
            self.error(format!("`{word}` is not a usable number"))
                .help("write it with a decimal point, and below 1e15")
        })
    }

    fn positive(&self, value: f64, what: &str) -> Result<f64> {
        LENGTHS
            .contains(&value)
            .then_some(value)
            .ok_or_else(|| self.error(format!("{value} is no usable {what}")))
    }

    /// For a line such as `NumNets : 885`, with or without the spaces.
    fn count(&self) -> Result<Option<(String, usize)>> {
        let text = self.words.join(" ");
        let Some((key, rest)) = text.split_once(':').map(|(key, rest)| (key.trim(), rest)) else {
            return Ok(None);
        };
        if key.contains(' ') || !(key.starts_with("Num") || key == "NetDegree") {
            return Ok(None);
        }
        let count = rest.split_whitespace().next().and_then(|word| word.parse().ok());
        Ok(Some((
            key.to_owned(),
            count.ok_or_else(|| self.error(format!("`{key}` needs a count")))?,
        )))
    }

    fn require_count(&self, declared: usize, found: usize, thing: &str) -> Result<()> {
        let headline =
            format!("this line says {}, but the list has {found}", text::counted(declared, thing));
        (declared == found)
            .then_some(())
            .ok_or_else(|| self.error(headline).help("check whether the file is whole"))
    }
}

/// The outline is left for the caller to set. Of the `.pl` file, only terminals and `/FIXED` blocks count.
pub fn read(blocks: File, nets: File, places: File, observer: &dyn Observer) -> Result<Problem> {
    let mut problem = Problem {
        outline: [0.0; 2],
        blocks: Vec::new(),
        terminals: Vec::new(),
        nets: Csr::default(),
        offsets: Vec::new(),
    };
    let pins = read_blocks(blocks, &mut problem)?;
    let find = |line: &Line| {
        pins.get(line.words[0]).copied().ok_or_else(|| {
            let error =
                line.error(format!("`{}` has no block or terminal `{}`", blocks.0, line.words[0]));
            let nearest = nearest_name(line.words[0], pins.keys().copied());
            nearest
                .into_iter()
                .fold(error, |error, name| error.help(format!("did you mean `{name}`?")))
        })
    };
    let nets = read_nets(nets, find, &problem.blocks, observer)?;
    problem.nets = nets.iter().map(|pins| pins.iter().map(|pin| pin.0)).collect();
    if nets.items().iter().any(|pin| pin.1 != CENTRE) {
        problem.offsets = nets.items().iter().map(|pin| pin.1).collect();
    }
    for line in lines(places)? {
        let [_, x, y, ref rest @ ..] = line.words[..] else {
            return Err(line.error("a name needs its x and y"));
        };
        let point = [line.number(x)?, line.number(y)?];
        match find(&line)? {
            Pin::Terminal(terminal) => problem.terminals[terminal].1 = point,
            Pin::Block(block) if rest.iter().any(|word| word.to_uppercase().contains("FIXED")) => {
                let block = &mut problem.blocks[block];
                *block = fixed_block(block, point, &line, rest)?;
            }
            Pin::Block(_) => {}
        }
    }
    if let Some((name, _)) = problem.terminals.iter().find(|terminal| terminal.1[0].is_nan()) {
        let error = Error::new(ErrorKind::Graph, format!("terminal `{name}` has no position"));
        return Err(error.at(places.0).help(format!("add a line such as `{name} 0 10`")));
    }
    Ok(problem)
}

/// Its size is the line's `DIMS`, or else follows from its orientation.
fn fixed_block(block: &Block, corner: [f64; 2], line: &Line, words: &[&str]) -> Result<Block> {
    let words = words.iter().flat_map(|word| word.split(['=', '(', ',', ')', ':']));
    let words = words.filter(|word| !word.is_empty()).collect_vec();
    let orientation = words.iter().find_map(|word| Orientation::named(word)).unwrap_or_default();
    let side = |at: usize, what| line.positive(line.number(words.get(at).unwrap_or(&""))?, what);
    let [width, height] = upright_size(block);
    let size = match words.iter().position(|&word| word == "DIMS") {
        Some(at) => [side(at + 1, "width")?, side(at + 2, "height")?],
        None if orientation.swaps_sides() => [height, width],
        None => [width, height],
    };
    Ok(Block { fixed: Some(corner), orientation, ..Block::hard(block.name.clone(), size) })
}

/// A soft block is as square as it can be.
fn upright_size(block: &Block) -> [f64; 2] {
    block.size_near(block.area.sqrt(), [f64::INFINITY; 2])
}

fn read_blocks<'a>(file: File<'a>, problem: &mut Problem) -> Result<FxHashMap<&'a str, Pin>> {
    let mut pins = FxHashMap::default();
    let mut counts = Vec::new();
    for line in lines(file)? {
        if let Some(count) = line.count()? {
            counts.push((line, count));
            continue;
        }
        let name = line.words[0];
        let kind = line.words.get(1).map(|kind| kind.to_lowercase());
        let pin = if kind.as_deref() == Some("terminal") {
            problem.terminals.push((name.to_owned(), [f64::NAN; 2]));
            Pin::Terminal(problem.terminals.len() - 1)
        } else {
            problem.blocks.push(read_block(&line, kind.as_deref())?);
            Pin::Block(problem.blocks.len() - 1)
        };
        if pins.insert(name, pin).is_some() {
            return Err(line.error(format!("`{name}` is defined twice")));
        } else if problem.blocks.len() > limits::FLOORPLAN_BLOCKS {
            return Err(line.error(format!(
                "there are more than {} blocks, which is the limit",
                limits::FLOORPLAN_BLOCKS
            )));
        }
    }
    let hard = problem.blocks.iter().filter(|block| block.height.is_some()).count();
    for (line, (key, count)) in counts {
        match key.as_str() {
            "NumSoftRectangularBlocks" => {
                line.require_count(count, problem.blocks.len() - hard, "soft block")?
            }
            "NumHardRectilinearBlocks" => line.require_count(count, hard, "hard block")?,
            "NumTerminals" => line.require_count(count, problem.terminals.len(), "terminal")?,
            _ => {}
        }
    }
    if problem.blocks.is_empty() {
        return Err(Error::new(ErrorKind::Graph, "the file has no blocks").at(file.0));
    }
    Ok(pins)
}

fn read_block(line: &Line, kind: Option<&str>) -> Result<Block> {
    const USAGE: &str = "write `NAME softrectangular AREA MIN MAX`, `NAME hardrectilinear 4 (0, 0) (0, H) (W, H) (W, 0)` or `NAME terminal`";
    let name = line.words[0].to_owned();
    let numbers = line.words.iter().skip(2).flat_map(|word| word.split(['(', ')', ',']));
    let numbers: Vec<f64> =
        numbers.filter(|word| !word.is_empty()).map(|word| line.number(word)).try_collect()?;
    match (kind, &numbers[..]) {
        (Some("softrectangular"), &[area, a, b]) => {
            let aspects = [
                line.positive(a.min(b), "aspect ratio")?,
                line.positive(a.max(b), "aspect ratio")?,
            ];
            Ok(Block::soft(name, line.positive(area, "area")?, aspects))
        }
        (Some("hardrectilinear"), [4.0, corners @ ..]) if corners.len() == 8 => {
            let side = |axis: usize| {
                let along = corners
                    .iter()
                    .skip(axis)
                    .step_by(2)
                    .copied()
                    .sorted_by(f64::total_cmp)
                    .collect_vec();
                let is_upright = along[0] == along[1] && along[2] == along[3];
                is_upright
                    .then(|| along[3] - along[0])
                    .ok_or_else(|| line.error(format!("`{name}` is no rectangle")))
            };
            let size = [line.positive(side(0)?, "width")?, line.positive(side(1)?, "height")?];
            Ok(Block::hard(name, size))
        }
        _ => Err(line.error(format!("`{name}` is neither a rectangle nor a terminal")).help(USAGE)),
    }
}

fn read_nets(
    file: File,
    find: impl Fn(&Line) -> Result<Pin>,
    blocks: &[Block],
    observer: &dyn Observer,
) -> Result<Csr<(Pin, Offset)>> {
    let mut unreadable = Vec::new();
    let mut read_pin = |line: &Line| -> Result<(Pin, Offset)> {
        let pin = find(line)?;
        let Pin::Block(block) = pin else { return Ok((pin, CENTRE)) };
        let offset = read_offset(line, &blocks[block]);
        unreadable.extend(offset.is_none().then_some(line.number));
        Ok((pin, offset.unwrap_or(CENTRE)))
    };
    let mut nets: Vec<(Line, usize, Vec<_>)> = Vec::new();
    let mut total = None;
    for line in lines(file)? {
        match (line.count()?, nets.last_mut()) {
            (Some((key, degree)), _) if key == "NetDegree" => nets.push((line, degree, Vec::new())),
            (Some((key, count)), _) if key == "NumNets" => total = Some((line, count)),
            (Some(_), _) => {}
            (None, Some((.., pins))) => pins.push(read_pin(&line)?),
            (None, None) => return Err(line.error("a pin stands before the first `NetDegree`")),
        }
    }
    for (line, degree, pins) in &nets {
        line.require_count(*degree, pins.len(), "pin")?;
    }
    if let Some((line, count)) = total {
        line.require_count(count, nets.len(), "net")?;
    }
    if let Some(first) = unreadable.first() {
        observer.warning(&format!(
            "{}:{first}: this offset cannot be read, so the pin is at its block's centre ({} in all)\n  \
             help: write it as in `NAME B : %-50 %12.5`",
            file.0,
            text::counted(unreadable.len(), "pin"),
        ));
    }
    let order = |&(pin, offset): &(Pin, Offset)| (pin, offset.map(f64::to_bits));
    let distinct = |pins: Vec<_>| pins.into_iter().sorted_by_key(order).dedup().collect_vec();
    Ok(nets.into_iter().map(|(.., pins)| distinct(pins)).filter(|pins| pins.len() > 1).collect())
}

/// From `NAME B : %X %Y`. Without the `%` they are lengths, as in Bookshelf files for placement.
fn read_offset(line: &Line, block: &Block) -> Option<Offset> {
    let rest = line.words[1..].join(" ");
    let Some((_, numbers)) = rest.split_once(':') else { return Some(CENTRE) };
    let words: [&str; 2] = numbers.split(':').next()?.split_whitespace().collect_array()?;
    let size = upright_size(block);
    let share = |axis: usize| {
        let whole = if words[axis].contains('%') { 100.0 } else { size[axis] };
        // Adding zero makes one number of 0 and -0.
        Some(line.number(words[axis].trim_matches('%')).ok()? / whole + 0.0)
    };
    Some([share(0)?, share(1)?])
}

pub fn write(problem: &Problem, plots: &[Plot]) -> String {
    let mut text = String::from("UCLA pl 1.0\n\n");
    for (block, plot) in problem.blocks.iter().zip(plots) {
        let Plot { corner: [x, y], size: [width, height] } = plot;
        let _ = write!(text, "{} {x} {y} DIMS = ({width}, {height})", block.name);
        // Only pins off the centre tell the ways to lie apart.
        if !problem.offsets.is_empty() {
            let _ = write!(text, " : {}", block.orientation_in(plot).name());
        }
        text += if block.fixed.is_some() { " /FIXED\n" } else { "\n" };
    }
    for (name, [x, y]) in &problem.terminals {
        let _ = writeln!(text, "{name} {x} {y}");
    }
    text
}
