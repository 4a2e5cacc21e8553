//! The flags that ask for a placement's summary, picture and page.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::outputs::{self, write_if};
use crate::{Placed, Report};

#[derive(clap::Args)]
#[command(next_help_heading = "Reports")]
pub struct ReportFlags {
    /// Write the summary as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// Draw the die
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    #[command(flatten)]
    pub page: PageFlags,
}

impl ReportFlags {
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.report.iter().chain(&self.svg).chain(&self.page.html)
    }

    pub fn write(&self, input: &Path, placed: &Placed, report: &Report) -> Result<()> {
        write_if(&self.report, || report.to_json())?;
        write_if(&self.svg, || placed.to_svg())?;
        self.page.write(input, |folders| placed.to_html(folders))
    }
}

#[derive(clap::Args)]
pub struct PageFlags {
    /// Write a page to explore the result in, which opens offline
    #[arg(long, value_name = "FILE", help_heading = "Reports")]
    pub html: Option<PathBuf>,
    /// Where Yosys ran, for the page to quote the Verilog [default: here, or beside the input]
    #[arg(long, value_name = "FOLDER", requires = "html", value_parser = folder, help_heading = "Reports")]
    source_dir: Option<PathBuf>,
}

fn folder(path: &str) -> Result<PathBuf, &'static str> {
    Some(PathBuf::from(path)).filter(|path| path.is_dir()).ok_or("there is no such folder")
}

impl PageFlags {
    pub fn write(&self, input: &Path, render: impl FnOnce(&[PathBuf]) -> String) -> Result<()> {
        let Some(path) = &self.html else { return Ok(()) };
        let beside = input.parent().map(Path::to_owned);
        let folders = self.source_dir.iter().cloned().chain(beside).chain([PathBuf::new()]);
        outputs::write(path, render(&folders.collect::<Vec<_>>()).as_bytes())
    }
}
