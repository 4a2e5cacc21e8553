//! The report as one page that opens offline. Its script and style are the files in `assets/`.
//!
//! Names from the design reach the page in two ways only: through the template, which escapes
//! them, and in the JSON, which the script puts into text nodes.

mod data;
mod names;
mod routes;
mod scripts;
mod sources;
mod wire_use;

use std::path::PathBuf;
use std::sync::Arc;

use askama::Template;

use super::{Comparison, PathGroup, TimingReport};
use crate::design::{Design, Placement, Routing};
use crate::place::history::History;
use crate::timing::Analysis;

/// One placement on the page.
pub struct Sheet<'a> {
    pub label: String,
    pub design: &'a Design,
    pub placement: &'a Placement,
    pub routing: Option<&'a Routing>,
    pub history: &'a History,
    /// From its routes, or else by the estimate.
    pub timing: Arc<Analysis>,
}

#[derive(Template)]
#[template(path = "page.html")]
struct Page<'a> {
    table: &'a Comparison,
    /// With the label of each sheet.
    timings: Vec<(&'a str, TimingReport)>,
    headings: [&'static str; 8],
    style: &'static str,
    import_map: String,
    data: String,
}

pub fn page(table: &Comparison, sheets: &[Sheet], source_folders: &[PathBuf]) -> String {
    let data = serde_json::to_string(&data::Data::new(sheets, source_folders));
    // JSON has `<` only in strings, and without it no name can end the element or open a comment.
    let data = data.expect("all keys are strings").replace('<', "\\u003c");
    let timing = |it: &Sheet| TimingReport::new(it.design, it.placement, &it.timing);
    let page = Page {
        table,
        timings: sheets.iter().map(|sheet| (sheet.label.as_str(), timing(sheet))).collect(),
        headings: PathGroup::HEADINGS,
        style: include_str!("assets/page.css"),
        import_map: scripts::import_map(),
        data,
    };
    page.render().expect("writing to a string cannot fail")
}
