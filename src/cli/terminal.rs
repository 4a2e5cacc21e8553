//! The progress bar, the messages around it, and the stopwatch behind it.

use std::io::{self, Write};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use anyhow::{Context, Result};
use indicatif::{MultiProgress, ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

use crate::base::progress::Stopwatch;
use crate::base::text::printable_lines;
use crate::{Error, ErrorKind, Observer, Stage, StageTime};

const BAR_STEPS: u64 = 1000;

#[derive(Clone, Copy, PartialEq)]
pub enum Verbosity {
    Quiet,
    Normal,
    Verbose,
}

/// Like the streams that it governs, it belongs to the whole process.
static VERBOSITY: OnceLock<Verbosity> = OnceLock::new();
static OUTPUT_HAS_A_FILE: AtomicBool = AtomicBool::new(false);

pub fn set_verbosity(verbosity: Verbosity) {
    VERBOSITY.get_or_init(|| verbosity);
}

fn is_quiet() -> bool {
    VERBOSITY.get() == Some(&Verbosity::Quiet)
}

/// Writes to standard error. If that is closed, there is nobody to tell.
pub fn tell(label: &str, message: &str) {
    let _ = writeln!(io::stderr(), "{label}: {}", printable_lines(message));
}

/// Takes remarks that are less than warnings.
pub trait Notes {
    fn note(&self, message: &str);
}

impl Notes for Terminal {
    fn note(&self, message: &str) {
        if !is_quiet() {
            self.bars.suspend(|| tell("note", message));
        }
    }
}

/// Writes a summary, unless `--quiet` was given.
pub fn print(summary: impl std::fmt::Display) -> Result<()> {
    if is_quiet() { Ok(()) } else { print_always(printable_lines(&summary.to_string())) }
}

pub fn print_always(result: impl std::fmt::Display) -> Result<()> {
    if OUTPUT_HAS_A_FILE.load(Ordering::Relaxed) {
        let _ = writeln!(io::stderr(), "{result}");
        return Ok(());
    }
    write_out(format!("{result}\n").as_bytes())
}

/// A reader that has gone, as `head` does, is no failure.
pub fn write_out(bytes: &[u8]) -> Result<()> {
    match io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()) {
        Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome.context("cannot write to standard output"),
    }
}

/// A file is to go to standard output, so the summary goes to standard error.
pub fn give_up_standard_output() -> Result<(), Error> {
    if OUTPUT_HAS_A_FILE.swap(true, Ordering::Relaxed) {
        return Err(Error::new(
            ErrorKind::Parameter,
            "two files cannot both go to standard output",
        )
        .help("give `-` to one flag, and a file to the other"));
    }
    Ok(())
}

pub struct Terminal {
    /// indicatif hides them when standard error is not a terminal.
    bars: MultiProgress,
    bar: ProgressBar,
    stopwatch: Stopwatch,
}

pub struct Spinner(ProgressBar);

impl Spinner {
    pub fn show(&self, message: String) {
        self.0.set_message(message);
    }
}

impl Drop for Spinner {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}

fn bars() -> MultiProgress {
    match is_quiet() {
        true => MultiProgress::with_draw_target(ProgressDrawTarget::hidden()),
        false => MultiProgress::new(),
    }
}

impl Terminal {
    pub fn new() -> Self {
        let style = ProgressStyle::with_template("{msg:>11} [{bar:40}] {percent:>3}%");
        let bar = ProgressBar::new(BAR_STEPS)
            .with_style(style.expect("the template is valid").progress_chars("=> "));
        let bars = bars();
        let bar = bars.add(bar.with_finish(ProgressFinish::AndClear));
        Self { bars, bar, stopwatch: Stopwatch::default() }
    }

    /// Without the bar of one placement's stages.
    pub fn hushed() -> Self {
        Self { bars: bars(), bar: ProgressBar::hidden(), stopwatch: Stopwatch::default() }
    }

    /// Shows that something of unknown length is going on, until the result is dropped.
    #[must_use]
    pub fn spin(&self, message: &str) -> Spinner {
        let style = ProgressStyle::with_template("{spinner} {msg} {elapsed}");
        let spinner = self.bars.add(ProgressBar::new_spinner().with_message(message.to_owned()));
        spinner.set_style(style.expect("the template is valid"));
        spinner.enable_steady_tick(Duration::from_millis(100));
        Spinner(spinner)
    }

    /// The same for one of many long steps, which a log gets a line for.
    #[must_use]
    pub fn step(&self, message: &str) -> Spinner {
        if self.bars.is_hidden() && !is_quiet() {
            tell("run", message);
        }
        self.spin(message)
    }

    /// For a command that has no stages.
    pub fn announce(&self, work: &'static str) {
        self.bar.set_message(work);
    }

    /// Clears the bar, and returns the time of each stage.
    pub fn finish(self) -> Vec<StageTime> {
        self.stopwatch.times()
    }
}

impl Observer for Terminal {
    fn stage(&self, stage: Stage) {
        self.stopwatch.start(stage);
        self.bar.set_message(stage.to_string());
        self.progress(0.0);
    }

    fn progress(&self, fraction: f32) {
        // Each stage's usual share of the time.
        let (start, end) = match self.stopwatch.current() {
            None => (0.0, 1.0),
            Some(Stage::Synthesize) => (0.0, 0.0),
            Some(Stage::Read) => (0.0, 0.04),
            Some(Stage::Pack) => (0.04, 0.06),
            Some(Stage::Global) => (0.06, 0.2),
            Some(Stage::Restructure) => (0.2, 0.28),
            Some(Stage::Legalize) => (0.28, 0.3),
            Some(Stage::Refine) => (0.3, 0.86),
            Some(Stage::Verify) => (0.86, 0.88),
            Some(Stage::Route) => (0.88, 0.98),
            Some(Stage::Bitstream | Stage::Write) => (0.98, 1.0),
        };
        self.bar.set_position(((start + fraction * (end - start)) * BAR_STEPS as f32) as u64);
    }

    fn wants_details(&self) -> bool {
        VERBOSITY.get() == Some(&Verbosity::Verbose)
    }

    fn detail(&self, line: &str) {
        let stage = self.stopwatch.current().map_or("detail".to_owned(), |it| it.to_string());
        self.bars.suspend(|| tell(&stage, line));
    }

    fn figure(&self, name: &str, value: f64) {
        if self.wants_details() {
            self.detail(&format!("{name} is {value}"));
        }
    }

    fn retrying(&self, message: &str) {
        self.note(message);
    }

    fn warning(&self, message: &str) {
        self.bars.suspend(|| tell("warning", message));
    }
}
