//! The one place where files are read and replaced.

use std::fs;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::Path;

use flate2::bufread::MultiGzDecoder;
use flate2::write::GzEncoder;

use crate::base::error::{Error, Result};
use crate::base::interrupt::Shield;
use crate::base::{limits, text};

const GZIP_START: [u8; 2] = [0x1f, 0x8b];

/// Reads text as editors save it, gzipped or not.
pub fn read_text(path: &Path) -> Result<String> {
    read(path).map(text::decode)
}

pub fn read(path: &Path) -> Result<Vec<u8>> {
    read_whole(path).map_err(|cause| Error::file("read", path, &cause))
}

fn read_whole(path: &Path) -> io::Result<Vec<u8>> {
    let too_large = || {
        io::Error::other(format!(
            "it holds more than {} MiB, which is the limit",
            limits::FILE_BYTES >> 20
        ))
    };
    let file = fs::File::open(path)?;
    let size = usize::try_from(file.metadata()?.len()).ok();
    let size = size.filter(|&size| size <= limits::FILE_BYTES).ok_or_else(too_large)?;
    let mut file = BufReader::new(file);
    let mut source: Box<dyn Read> = match file.fill_buf()?.starts_with(&GZIP_START) {
        true => Box::new(MultiGzDecoder::new(file)),
        false => Box::new(file),
    };
    // A pipe or a gzipped file shows its size only as it is read.
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(size)?;
    source.by_ref().take(limits::FILE_BYTES as u64).read_to_end(&mut bytes)?;
    match bytes.len() == limits::FILE_BYTES && source.read(&mut [0])? > 0 {
        true => Err(too_large()),
        false => Ok(bytes),
    }
}

/// Replaces a file in one step, so that a failure leaves the old one whole. A name that ends in
/// `.gz` is gzipped.
pub fn replace(path: &Path, contents: &[u8]) -> Result<()> {
    let outcome = match has_extension(path, "gz") {
        true => gzip(contents).and_then(|packed| replace_whole(path, &packed)),
        false => replace_whole(path, contents),
    };
    outcome.map_err(|cause| Error::file("write", path, &cause))
}

fn gzip(contents: &[u8]) -> io::Result<Vec<u8>> {
    let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(contents)?;
    encoder.finish()
}

fn replace_whole(path: &Path, contents: &[u8]) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|file| !file.is_file()) {
        // A device or a pipe must be written to, not renamed over.
        return fs::write(path, contents);
    }
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty());
    let _shield = Shield::raise();
    // Created like any other file, the draft gets the permissions that the user's umask gives.
    let mut draft = tempfile::Builder::new()
        .prefix(".frazil-")
        .make_in(folder.unwrap_or(Path::new(".")), |name| fs::File::create_new(name))?;
    draft.write_all(contents)?;
    if let Some(existing) = existing {
        draft.as_file().set_permissions(existing.permissions())?;
    }
    // Otherwise a power cut can keep the new name and lose the new contents.
    draft.as_file().sync_data()?;
    draft.persist(&target).map(drop).map_err(|failure| failure.error)
}

pub fn has_extension(path: &Path, ending: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending))
}
