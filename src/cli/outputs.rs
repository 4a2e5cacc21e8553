//! The files that a command writes.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::Result;
use serde::Serialize;

use super::terminal;
use crate::base::files;
use crate::{Error, ErrorKind, Routed};

/// Refuses, before any work is done, outputs that cannot be written or would replace another file
/// of the same command.
pub fn check_outputs<'a>(
    inputs: impl IntoIterator<Item = &'a PathBuf>,
    outputs: impl IntoIterator<Item = &'a PathBuf>,
) -> Result<()> {
    let mut seen: Vec<PathBuf> =
        inputs.into_iter().filter_map(|path| path.canonicalize().ok()).collect();
    for path in outputs {
        if is_standard_output(path) {
            terminal::give_up_standard_output()?;
            continue;
        }
        if path.is_dir() {
            return Err(Error::file("write", path, &std::io::ErrorKind::IsADirectory.into())
                .help("name a file in it")
                .into());
        }
        if path.exists() && !path.is_file() {
            continue;
        }
        let folder =
            path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let folder = folder
            .canonicalize()
            .map_err(|cause| Error::file("write", path, &cause).help("create its folder first"))?;
        let whole = path
            .canonicalize()
            .unwrap_or_else(|_| folder.join(path.file_name().unwrap_or_default()));
        if seen.contains(&whole) {
            let headline = format!(
                "`{}` is also an input or another output, which writing it would lose",
                path.display()
            );
            return Err(Error::new(ErrorKind::File, headline)
                .help("give each output a file of its own")
                .into());
        }
        seen.push(whole);
    }
    Ok(())
}

fn is_standard_output(path: &Path) -> bool {
    path.as_os_str() == "-" || path.as_os_str() == "/dev/stdout"
}

pub fn write(path: &Path, contents: &[u8]) -> Result<()> {
    match is_standard_output(path) {
        true => terminal::write_out(contents),
        false => Ok(files::replace(path, contents)?),
    }
}

/// Writes a file if its flag was given.
pub fn write_if(path: &Option<PathBuf>, contents: impl FnOnce() -> String) -> Result<()> {
    path.as_ref().map_or(Ok(()), |path| write(path, contents().as_bytes()))
}

/// Writes neither form unless both have read back as they should.
pub fn write_bitstream(routed: &Routed, bin: Option<&Path>, asc: Option<&Path>) -> Result<()> {
    let (bytes, text) = rayon::join(
        || bin.map(|_| routed.to_bin()).transpose(),
        || asc.map(|_| routed.to_asc().map(String::into_bytes)).transpose(),
    );
    let forms = [bin.zip(bytes?), asc.zip(text?)];
    forms.into_iter().flatten().try_for_each(|(path, contents)| write(path, &contents))
}

/// For a command whose figures are its result, when no file was asked for. It also works in a
/// folder that cannot be written to.
pub fn write_unasked(path: &Path, contents: &str) -> Result<()> {
    let Err(error) = files::replace(path, contents.as_bytes()) else { return announce(path) };
    terminal::tell("warning", &error.in_one_line());
    Ok(())
}

/// The output that was asked for, or else the one that is [`named_after`] the input.
pub fn or_named_after(asked: &Option<PathBuf>, input: &Path, ending: &str) -> PathBuf {
    asked.clone().unwrap_or_else(|| named_after(input, ending))
}

/// A file in this folder: `top.bin` for `src/top.v`, for `top.json.gz` and for `top.placed.json`.
pub fn named_after(input: &Path, ending: &str) -> PathBuf {
    let without = |name: PathBuf, ending| match files::has_extension(&name, ending) {
        true => name.with_extension(""),
        false => name,
    };
    let name = without(input.file_name().unwrap_or_default().into(), "gz").with_extension("");
    let mut name = OsString::from(["placed", "edges"].into_iter().fold(name, without));
    name.push(format!(".{ending}"));
    name.into()
}

/// Names the main output, since the user may not have.
pub fn announce(path: &Path) -> Result<()> {
    match is_standard_output(path) {
        true => Ok(()),
        false => terminal::print(format_args!("\nwrote {}", path.display())),
    }
}

pub fn as_json(report: &impl Serialize) -> String {
    serde_json::to_string_pretty(report).expect("all keys are strings") + "\n"
}

/// Tools go by the ending, and would take the binary form for text.
pub fn bin_path(text: &str) -> Result<PathBuf, &'static str> {
    let path = PathBuf::from(text);
    if files::has_extension(&path, "asc") {
        Err("the text form is written by --asc")
    } else {
        Ok(path)
    }
}
