//! Keeps what a method reports on its way, and writes the reports of the commands on graphs.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use anyhow::Result;
use serde::Serialize;

use super::outputs::{self, as_json, write_if};
use super::terminal::Terminal;
use crate::base::delimited;
use crate::{Graph, Observer};

#[derive(clap::Args)]
#[command(next_help_heading = "Reports")]
pub struct TraceFlags {
    /// Write the summary as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// Draw the graph
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    /// Write the positions on the way as CSV: each step of newton, or the ants' grid
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
}

#[derive(Default)]
pub struct Trace {
    pub figures: BTreeMap<String, f64>,
    frames: Vec<(String, Vec<[f64; 2]>)>,
}

pub struct Recorder<'a> {
    terminal: &'a Terminal,
    keeps_frames: bool,
    trace: Mutex<Trace>,
}

impl TraceFlags {
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.report, &self.svg, &self.trace].into_iter().flatten()
    }

    pub fn recorder<'a>(&self, terminal: &'a Terminal) -> Recorder<'a> {
        Recorder { terminal, keeps_frames: self.trace.is_some(), trace: Mutex::default() }
    }

    pub fn write(
        &self,
        graph: &Graph,
        trace: &Trace,
        summary: &impl Serialize,
        draw: impl Fn() -> String,
    ) -> Result<()> {
        write_if(&self.report, || as_json(summary))?;
        write_if(&self.svg, draw)?;
        if let Some(path) = &self.trace {
            let mut text = String::from("frame,event,node,x,y\n");
            for (frame, (event, positions)) in trace.frames.iter().enumerate() {
                for (node, [x, y]) in positions.iter().enumerate() {
                    writeln!(
                        text,
                        "{frame},{event},{},{x},{y}",
                        delimited::csv_field(&graph.name(node))
                    )?;
                }
            }
            outputs::write(path, text.as_bytes())?;
        }
        Ok(())
    }
}

impl Recorder<'_> {
    pub fn finish(self) -> Trace {
        self.trace.into_inner().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Observer for Recorder<'_> {
    fn progress(&self, fraction: f32) {
        self.terminal.progress(fraction);
    }

    fn warning(&self, message: &str) {
        self.terminal.warning(message);
    }

    fn figure(&self, name: &str, value: f64) {
        self.trace
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .figures
            .insert(name.into(), value);
    }

    fn snapshot(&self, event: &str, positions: &[[f64; 2]]) {
        if self.keeps_frames {
            let mut trace = self.trace.lock().unwrap_or_else(PoisonError::into_inner);
            trace.frames.push((event.into(), positions.to_vec()));
        }
    }
}
