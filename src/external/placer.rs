//! Runs a global placer that is a program of the user's: `PROGRAM EDGES POSITIONS SEED`.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use super::process::{self, Scratch};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::files;
use crate::base::progress::Observer;
use crate::graph::Graph;
use crate::graph::embed::{Embedder, Start};

const EDGES: &str = "edges.txt";
const POSITIONS: &str = "positions.csv";
/// Of its output, so many lines at the end go into an error, and so much of each.
const QUOTED_LINES: usize = 8;
const QUOTED_CHARACTERS: usize = 200;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Program {
    /// As the user wrote it.
    pub path: PathBuf,
    pub time_limit: Duration,
}

impl Program {
    pub fn at(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), time_limit: Duration::from_secs(60) }
    }

    fn command(&self) -> Result<Command> {
        let path = self.path.canonicalize().map_err(|it| Error::file("run", &self.path, &it))?;
        let is_python = files::has_extension(&self.path, "py");
        let lacks_interpreter = is_python && !files::read(&path)?.starts_with(b"#!");
        if which::which(&path).is_ok() && !lacks_interpreter {
            // Not the canonical path: a program may go by the name of its link.
            return Ok(Command::new(Path::new(".").join(&self.path)));
        }
        if !is_python {
            return Err(self.failure("is not executable").help("allow that with `chmod +x`"));
        }
        let mut python = Command::new("python3");
        python.arg(path);
        Ok(python)
    }

    fn run(&self, command: Command, observer: &dyn Observer) -> Result<()> {
        let mut last_lines: Vec<String> = Vec::new();
        let end = process::watch(command, |time, line| {
            if let Some(line) = line.filter(|line| !line.trim().is_empty()) {
                if observer.wants_details() {
                    observer.detail(&line);
                }
                last_lines.push(line.chars().take(QUOTED_CHARACTERS).collect());
                last_lines.drain(..last_lines.len().saturating_sub(QUOTED_LINES));
            }
            if time > self.time_limit { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        let explain = |cause| {
            Error::file("run", &self.path, &cause)
                .help("check the interpreter in its first line, after `#!`")
        };
        match end.map_err(explain)? {
            ControlFlow::Continue(status) if status.success() => Ok(()),
            ControlFlow::Continue(status) => {
                let last = last_lines.pop().map_or(String::new(), |line| format!(": {line}"));
                let status = status.to_string().replace(':', "");
                Err(self.failure(&format!("ended with {status}{last}")).note(last_lines.join("\n")))
            }
            ControlFlow::Break(()) => Err(self
                .failure(&format!("was stopped after {} s", self.time_limit.as_secs()))
                .help("give it longer with --time-limit")),
        }
    }

    /// `what` completes a sentence about the program.
    fn failure(&self, what: &str) -> Error {
        Error::new(ErrorKind::Placer, format!("`{}` {what}", self.path.display()))
    }
}

impl Embedder for Program {
    fn embed(&self, graph: &Graph, seed: u64, observer: &dyn Observer) -> Result<Vec<[f64; 2]>> {
        let mut command = self.command()?;
        let scratch = Scratch::new()?;
        scratch.write(EDGES, &graph.to_edge_list())?;
        command.args([EDGES, POSITIONS].map(|name| scratch.path().join(name)));
        command.arg(seed.to_string());
        self.run(command, observer)?;

        if !scratch.path().join(POSITIONS).is_file() {
            return Err(self
                .failure("wrote no positions")
                .help("write `node,x,y` lines to the file that its second argument names"));
        }
        let start = Start::from_csv(&scratch.read_text(POSITIONS)?, POSITIONS);
        start.and_then(|start| start.embed(graph, seed, observer)).map_err(|error| {
            self.failure(&format!("wrote unusable positions: {}", error.in_one_line()))
                .help("write `node,x,y` for each node of the graph; `frazil graph` shows that")
        })
    }
}
