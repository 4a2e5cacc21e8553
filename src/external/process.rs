//! What running another program needs: finding it, a folder for its files, and a watch on it.

use std::ffi::{OsStr, OsString};
use std::fs;
use std::io::{self, BufRead, BufReader};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use itertools::Itertools;

use crate::base::error::{Error, Result};
use crate::base::files::read_text;
use crate::base::interrupt::{self, Shield};

/// How often a silent program's watcher is asked whether to go on.
const POLL: Duration = Duration::from_millis(50);
/// A program that prints faster than its lines are taken has to wait.
const WAITING_LINES: usize = 1 << 14;
/// For callers that clear the environment.
const USUAL_FOLDERS: [&str; 3] = ["/usr/local/bin", "/usr/bin", "/opt/homebrew/bin"];

pub fn named_by(variable: &str) -> Option<OsString> {
    std::env::var_os(variable).filter(|name| !name.is_empty())
}

/// A tool's usual name, and that of its WebAssembly build.
pub fn usual_names(usual: &str) -> Vec<OsString> {
    vec![usual.into(), format!("yowasp-{usual}").into()]
}

/// The program at that path, or every one of that name: on `PATH`, and then beside this one, where
/// pip puts it.
pub fn find_programs(name: &OsStr) -> Vec<PathBuf> {
    let mut folders = match std::env::var_os("PATH") {
        Some(path) => std::env::split_paths(&path).collect(),
        None => USUAL_FOLDERS.map(PathBuf::from).to_vec(),
    };
    folders.extend(std::env::current_exe().ok().and_then(|own| Some(own.parent()?.to_owned())));
    let here = std::env::current_dir().unwrap_or_default();
    let found = which::which_in_all(name, std::env::join_paths(folders).ok(), here);
    let found = found.into_iter().flatten().filter_map(|path| std::path::absolute(path).ok());
    found.unique_by(|path| path.canonicalize().ok()).collect()
}

/// A folder for the files of another program. It is deleted when this is dropped.
pub struct Scratch {
    folder: tempfile::TempDir,
    _shield: Shield,
}

impl Scratch {
    pub fn new() -> Result<Self> {
        let _shield = Shield::raise();
        let folder = tempfile::Builder::new().prefix("frazil-").tempdir();
        let folder = folder.map_err(|cause| Error::file("write", &std::env::temp_dir(), &cause))?;
        Ok(Self { folder, _shield })
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    pub fn write(&self, name: &str, text: &str) -> Result<()> {
        let path = self.path().join(name);
        fs::write(&path, text).map_err(|cause| Error::file("write", &path, &cause))
    }

    pub fn read_text(&self, name: &str) -> Result<String> {
        read_text(&self.path().join(name))
    }
}

/// Ends the process on every way out, and with it those that it has started.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        if matches!(self.0.try_wait(), Ok(None)) {
            #[cfg(unix)]
            {
                use rustix::process::{Pid, Signal, kill_process_group};
                let _ = kill_process_group(Pid::from_child(&self.0), Signal::KILL);
            }
            let _ = self.0.kill();
            let _ = self.0.wait();
        }
    }
}

/// Runs a program until it ends or `watcher` breaks. That gets the time since the start, and each
/// line of either output, or now and then none.
pub fn watch<Reason>(
    mut command: Command,
    mut watcher: impl FnMut(Duration, Option<String>) -> ControlFlow<Reason>,
) -> io::Result<ControlFlow<Reason, ExitStatus>> {
    let _shield = Shield::raise();
    let (reader, writer) = io::pipe()?;
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    let child = command.stdin(Stdio::null()).stdout(writer.try_clone()?).stderr(writer).spawn()?;
    // The pipe ends only when no copy of its writing end is left here.
    drop(command);
    let mut running = Running(child);
    let start = Instant::now();
    let (sender, receiver) = mpsc::sync_channel(WAITING_LINES);
    std::thread::Builder::new().spawn(move || {
        let mut lines = BufReader::new(reader).split(b'\n').map_while(Result::ok);
        lines.try_for_each(|line| sender.send((start.elapsed(), line)))
    })?;
    // Its last lines get one more wait.
    let mut has_ended = false;
    while !interrupt::is_pending() {
        let verdict = match receiver.recv_timeout(POLL) {
            Ok((time, line)) => {
                watcher(time, Some(String::from_utf8_lossy(&line).trim_end_matches('\r').into()))
            }
            // The pipe says nothing of the end: a program can close it early, or leave it to a child.
            Err(silence) => {
                if let Some(status) = running.0.try_wait()? {
                    if silence == RecvTimeoutError::Disconnected || has_ended {
                        return Ok(ControlFlow::Continue(status));
                    }
                    has_ended = true;
                } else if silence == RecvTimeoutError::Disconnected {
                    std::thread::sleep(Duration::from_millis(1));
                }
                watcher(start.elapsed(), None)
            }
        };
        if let ControlFlow::Break(reason) = verdict {
            return Ok(ControlFlow::Break(reason));
        }
    }
    Err(io::ErrorKind::Interrupted.into())
}

/// Whether a program succeeds, and the lines that it prints, as far as `keeps` wants them.
pub fn output_of(command: Command, keeps: impl Fn(&str) -> bool) -> io::Result<(bool, String)> {
    let mut text = String::new();
    let end = watch(command, |_, line| {
        text.extend(line.filter(|line| keeps(line)).map(|line| line + "\n"));
        ControlFlow::<()>::Continue(())
    })?;
    Ok((end.continue_value().is_some_and(|status| status.success()), text))
}
