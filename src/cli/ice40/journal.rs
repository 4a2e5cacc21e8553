//! One log for frazil and the router, in nextpnr's manner.

use std::io::{self, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::Observer;
use crate::base::text::printable_lines;
use crate::cli::terminal::Notes;

pub struct Journal {
    is_quiet: bool,
    is_verbose: bool,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    text: String,
    warnings: usize,
}

impl Journal {
    pub fn new(is_quiet: bool, is_verbose: bool) -> Self {
        Self { is_quiet, is_verbose, state: Mutex::default() }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn line(&self, line: &str) {
        self.state().text.extend([line, "\n"]);
        if !(self.is_quiet && (line.is_empty() || line.starts_with("Info:"))) {
            let _ = writeln!(io::stderr(), "{line}");
        }
    }

    pub fn error(&self, message: &str) {
        self.line(&format!("ERROR: {}", printable_lines(message)));
    }

    /// frazil's own, which the router does not count.
    pub fn warnings(&self) -> usize {
        self.state().warnings
    }

    pub fn text(&self) -> String {
        self.state().text.clone()
    }
}

impl Notes for Journal {
    fn note(&self, message: &str) {
        printable_lines(message).lines().for_each(|line| self.line(&format!("Info: {line}")));
    }
}

impl Observer for Journal {
    fn wants_details(&self) -> bool {
        self.is_verbose
    }

    fn detail(&self, line: &str) {
        self.note(line);
    }

    fn retrying(&self, message: &str) {
        self.note(message);
    }

    fn warning(&self, message: &str) {
        self.state().warnings += 1;
        self.caution(message);
    }

    fn caution(&self, message: &str) {
        self.line(&format!("Warning: {}", printable_lines(message)));
    }
}
