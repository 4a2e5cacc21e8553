//! The regions file: on each line an instance, and the two corner tiles of its rectangle.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use crate::base::delimited::{self, Row};
use crate::base::error::{ErrorKind, Result};
use crate::design::Region;
use crate::device::{Bounds, Tile};

const FORMAT_VERSION: u32 = 1;
const WHOLE_DESIGN: &str = ".";
const USAGE: &str = "write `INSTANCE X0 Y0 X1 Y1` in whole tiles, as in `soc.cpu 1 1 12 16`";

pub fn parse(text: &str, file_name: &str) -> Result<Vec<Region>> {
    read(text, file_name).map_err(|error| error.about(ErrorKind::Constraint))
}

fn read(text: &str, file_name: &str) -> Result<Vec<Region>> {
    let mut rows = delimited::rows(text, file_name)?;
    let is_data = |row: &Row| row.has_number_at(1);
    let is_header = |row: &Row| row.column(&["x0"]) == Some(1) && row.column(&["y0"]) == Some(2);
    if let Some(index) = delimited::find_header(&rows, is_header, is_data) {
        delimited::remove_header(&mut rows, index);
    }
    let mut regions = Vec::new();
    let mut line_of = FxHashMap::default();
    for row in &rows {
        if row.is_directive {
            row.require_format(FORMAT_VERSION)?;
            continue;
        }
        let name = row.name(0, "instance")?;
        let bounds = bounds_of(row).map_err(|it| it.help(USAGE))?;
        let instance = if name == WHOLE_DESIGN { "" } else { delimited::unguard(name) }.to_owned();
        if let Some(earlier) = line_of.insert(instance.clone(), row.line) {
            let headline = format!("`{name}` has a region already, at {file_name}:{earlier}");
            return Err(row.error(headline).help("give each instance one rectangle"));
        }
        regions.push(Region { instance, bounds, origin: format!("{file_name}:{}", row.line) });
    }
    Ok(regions)
}

fn bounds_of(row: &Row) -> Result<Bounds> {
    if row.fields.len() > 5 {
        return Err(row.error("it has more than five fields"));
    }
    let coordinate = |column, what| {
        let value = row.number(column, what)?;
        let is_tile = value.fract() == 0.0 && (0.0..=255.0).contains(&value);
        is_tile
            .then_some(value as u8)
            .ok_or_else(|| row.error(format!("{value} is no tile's {what}")))
    };
    let corner =
        |at| -> Result<_> { Ok(Tile { x: coordinate(at, "X")?, y: coordinate(at + 1, "Y")? }) };
    Ok(Bounds::around([corner(1)?, corner(3)?].into_iter()).expect("there are two tiles"))
}

pub fn write(regions: &[Region]) -> String {
    let mut text = format!("#@format {FORMAT_VERSION}\n# instance x0 y0 x1 y1\n");
    for Region { instance, bounds: Bounds { lower, upper }, .. } in regions {
        let name = delimited::csv_field(if instance.is_empty() { WHOLE_DESIGN } else { instance });
        let _ = writeln!(text, "{name} {} {} {} {}", lower.x, lower.y, upper.x, upper.y);
    }
    text
}
