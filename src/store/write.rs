//! Writing a file where a shell's `>` would, and whole or not at all wherever that can be done.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

/// Where a path leads.
enum Destination {
    File(PathBuf),
    /// One of this process's own open files, by its number.
    Descriptor(u32),
}

pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    let written = follow(path).and_then(|destination| match destination {
        Destination::Descriptor(1) => io::stdout().write_all(bytes).and(io::stdout().flush()),
        Destination::Descriptor(2) => io::stderr().write_all(bytes),
        Destination::Descriptor(_) => File::options().append(true).open(path)?.write_all(bytes),
        Destination::File(target) => write_file(&target, bytes),
    });
    match written {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        other => other.with_context(|| {
            format!("{} could not be written (choose another place)", path.display())
        }),
    }
}

/// Follows links, even to a file that does not exist yet.
fn follow(path: &Path) -> io::Result<Destination> {
    let mut path = std::path::absolute(path)?;
    let descriptors = fs::canonicalize("/dev/fd").ok();
    for _ in 0..MOST_LINKS {
        let folder = path.parent().unwrap_or(&path).canonicalize()?;
        let number = path.file_name().and_then(|name| name.to_str()?.parse().ok());
        if let Some(number) = number
            && descriptors.as_ref() == Some(&folder)
        {
            return Ok(Destination::Descriptor(number));
        }
        match fs::read_link(&path) {
            Ok(target) => path = folder.join(target),
            Err(_) => return Ok(Destination::File(path)),
        }
    }
    Err(io::Error::other("its links go round in a circle"))
}

fn write_file(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let Ok(existing) = fs::metadata(path) else { return replace(path, bytes, None).map(drop) };
    if !existing.is_file() {
        return fs::write(path, bytes);
    }
    if existing.permissions().readonly() {
        return Err(io::Error::new(ErrorKind::PermissionDenied, "the file is read-only"));
    }
    // Opening it asks for the leave that the shell would need.
    let mut file = File::options().write(true).open(path)?;
    match replace(path, bytes, Some(&existing)) {
        Ok(true) => return Ok(()),
        Err(error) if error.kind() != ErrorKind::PermissionDenied => return Err(error),
        _ => {}
    }
    // The part beyond the old end goes first, so that a full disk damages nothing.
    let (within, beyond) = bytes.split_at(bytes.len().min(existing.len() as usize));
    let grown = File::options().append(true).open(path)?.write_all(beyond);
    grown.inspect_err(|_| _ = file.set_len(existing.len()))?;
    file.write_all(within)?;
    file.set_len(bytes.len() as u64)
}

/// Puts a finished draft in the file's place, unless that would lose its owner or its other names.
fn replace(path: &Path, bytes: &[u8], existing: Option<&Metadata>) -> io::Result<bool> {
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let mut draft = builder
        .prefix(".decrement-")
        .tempfile_in(path.parent().unwrap_or(path))
        .map_err(|error| io::Error::from(error.kind()))?;
    if let Some(existing) = existing {
        #[cfg(unix)]
        {
            use std::os::unix::fs::MetadataExt;
            let drafted = draft.as_file().metadata()?;
            if existing.nlink() > 1
                || (existing.uid(), existing.gid()) != (drafted.uid(), drafted.gid())
            {
                return Ok(false);
            }
        }
        draft.as_file().set_permissions(existing.permissions())?;
    }
    draft.write_all(bytes)?;
    draft.as_file().sync_all()?;
    draft.persist(path).map_err(|failure| failure.error)?;
    Ok(true)
}
