//! Where a result goes: standard output, a device, or a file that is replaced in one step.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use same_file::Handle;

use crate::error::{Error, Result, invalid};
use crate::source::Source;

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

/// The temporary files that are being written.
static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn drafts() -> MutexGuard<'static, Vec<PathBuf>> {
    DRAFTS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes the temporary files of writes that are under way, and then calls `exit`.
/// No new one is made meanwhile, so a program that ends in `exit` leaves none behind.
pub fn discard_unfinished_files(exit: impl FnOnce()) {
    let drafts = drafts();
    for draft in drafts.iter() {
        // It may just have been moved into place.
        let _ = fs::remove_file(draft);
    }
    exit();
}

/// A place for a result, checked before any work is done.
#[derive(Clone, Debug)]
pub struct Destination {
    name: String,
    place: Place,
}

#[derive(Clone, Debug)]
enum Place {
    StandardOutput,
    StandardError,
    /// A device, a pipe or an open descriptor. What it holds stays.
    Stream(PathBuf),
    File(PathBuf),
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Follows links by hand, since one may dangle, or lead through an open descriptor.
fn place_of(path: &Path) -> Option<Place> {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let folder = fs::canonicalize(folder_of(&path)).ok().filter(|folder| folder.is_dir())?;
        let own = Path::new("/proc").join(std::process::id().to_string());
        if folder.ends_with("fd") && (folder.starts_with("/proc") || folder.starts_with("/dev")) {
            let is_own = folder.starts_with(own) || folder.starts_with("/dev");
            return Some(match path.file_name()?.to_str() {
                Some("1") if is_own => Place::StandardOutput,
                Some("2") if is_own => Place::StandardError,
                _ => Place::Stream(path),
            });
        }
        match (fs::read_link(&path), fs::metadata(&path)) {
            (Ok(target), _) => path = folder.join(target),
            (_, Ok(existing)) if existing.is_dir() => return None,
            (_, Ok(existing)) if !existing.is_file() => return Some(Place::Stream(path)),
            _ => return Some(Place::File(path)),
        }
    }
    None
}

impl Destination {
    /// Standard output.
    pub fn standard_output() -> Self {
        Self { name: "standard output".to_owned(), place: Place::StandardOutput }
    }

    /// A file, which must be none of `inputs`. Devices, pipes and links are written through.
    pub fn file<'a>(
        path: impl AsRef<Path>,
        inputs: impl IntoIterator<Item = &'a Source>,
    ) -> Result<Self> {
        let path = path.as_ref();
        let name = path.display().to_string();
        let place = place_of(path).ok_or_else(|| {
            invalid!("{name}: an output needs the name of a file in a folder that exists")
        })?;
        if let Some(existing) = path.is_file().then(|| Handle::from_path(path).ok()).flatten()
            && inputs.into_iter().any(|input| input.handle().as_ref() == Some(&existing))
        {
            return Err(invalid!(
                "{name}: this is an input, and an output would overwrite it; choose another name"
            ));
        }
        Ok(Self { name, place })
    }

    /// Whether it is standard output, under any name.
    pub fn is_standard_output(&self) -> bool {
        matches!(self.place, Place::StandardOutput)
    }

    /// Whether writing to one would mix with, or replace, what is written to the other.
    pub fn is_same_as(&self, other: &Self) -> bool {
        let full =
            |path: &Path| Some(fs::canonicalize(folder_of(path)).ok()?.join(path.file_name()?));
        match (&self.place, &other.place) {
            (Place::File(own), Place::File(other)) => full(own) == full(other),
            _ => self.is_standard_output() && other.is_standard_output(),
        }
    }

    /// Writes what `content` gives. If that fails, a file keeps what it held.
    pub fn write(&self, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        let fill = |sink: &mut dyn Write| {
            let mut buffered = BufWriter::with_capacity(1 << 16, sink);
            content(&mut buffered).and_then(|()| buffered.flush())
        };
        let written = match &self.place {
            Place::StandardOutput => fill(&mut io::stdout().lock()),
            Place::StandardError => fill(&mut io::stderr()),
            Place::Stream(path) => {
                File::options().append(true).open(path).and_then(|mut stream| fill(&mut stream))
            }
            Place::File(path) => replace(path, fill),
        };
        written.map_err(|cause| Error::Write { name: self.name.clone(), cause })
    }
}

fn replace(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut unfinished = drafts();
    // Made like any new file, it gets the usual permissions instead of a temporary file's.
    let mut draft = tempfile::Builder::new()
        .prefix(".ipbp-")
        .make_in(folder_of(path), |path| File::create_new(path))?;
    let draft_path = draft.path().to_owned();
    unfinished.push(draft_path.clone());
    drop(unfinished);
    let finish = || {
        if let Ok(existing) = fs::metadata(path) {
            draft.as_file().set_permissions(existing.permissions())?;
        }
        fill(draft.as_file_mut())?;
        draft.as_file().sync_all()?;
        draft.persist(path).map(drop).map_err(|failure| failure.error)
    };
    let result = finish();
    drafts().retain(|other| *other != draft_path);
    result
}
