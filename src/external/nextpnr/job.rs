//! One run of nextpnr, watched line by line.
//!
//! The WebAssembly builds see only the working directory, so all files pass through one. A build
//! with Python is a native one, and runs where the user is, for the sake of the user's scripts.

use std::ffi::OsString;
use std::ops::ControlFlow::{Break, Continue};
use std::process::Command;
use std::time::Duration;

use super::Nextpnr;
use super::log::{End, Log, Progress};
use crate::base::error::{Error, Result};
use crate::device::Device;
use crate::external::process::{self, Scratch};

pub struct Job<'a> {
    nextpnr: &'a Nextpnr,
    pub folder: Scratch,
    arguments: Vec<OsString>,
    pub time_limit: Option<Duration>,
}

impl<'a> Job<'a> {
    pub fn new(nextpnr: &'a Nextpnr, device: Device) -> Result<Self> {
        let mut job =
            Self { nextpnr, folder: Scratch::new()?, arguments: Vec::new(), time_limit: None };
        job.add([format!("--{}", device.part())]).add(["--package", device.package()]);
        Ok(job)
    }

    pub fn add(&mut self, arguments: impl IntoIterator<Item = impl Into<OsString>>) -> &mut Self {
        self.arguments.extend(arguments.into_iter().map(Into::into));
        self
    }

    /// Passes the name of a file in the job's folder.
    pub fn add_path(&mut self, flag: &str, name: &str) -> &mut Self {
        let path =
            if self.nextpnr.has_python { self.folder.path().join(name) } else { name.into() };
        self.add([flag]).add([path])
    }

    pub fn add_file(&mut self, flag: &str, name: &str, text: &str) -> Result<&mut Self> {
        self.folder.write(name, text)?;
        Ok(self.add_path(flag, name))
    }

    pub fn run(&self) -> Result<Log> {
        self.run_aloud(&mut |_| ())
    }

    /// `listener` gets each line as it is printed.
    pub fn run_aloud(&self, listener: &mut dyn FnMut(&str)) -> Result<Log> {
        let mut command = Command::new(&self.nextpnr.program);
        // A WebAssembly build that is stopped leaves its own temporary files behind.
        command.args(&self.arguments).env("TMPDIR", self.folder.path());
        if !self.nextpnr.has_python {
            command.current_dir(self.folder.path());
        }
        let mut lines = Vec::new();
        let mut progress = Progress::default();
        let end = process::watch(command, |time, line| {
            if let Some(line) = line {
                listener(&line);
                progress.follow(&line);
                lines.push((time, line));
            }
            match self.time_limit.filter(|&limit| time > limit) {
                Some(limit) => Break(End::OutOfTime(limit)),
                None if progress.has_stalled() => Break(End::Stalled),
                None => Continue(()),
            }
        });
        let end = match end.map_err(|cause| Error::file("run", &self.nextpnr.program, &cause))? {
            Continue(status) => End::Exited(status),
            Break(end) => end,
        };
        Ok(Log { lines, end })
    }
}
