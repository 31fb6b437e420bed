//! Where a result goes: standard output, or a file that is replaced in one step.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use same_file::Handle;

use crate::settings::is_standard_stream;

pub struct Destination(Option<PathBuf>);

impl Destination {
    /// Checks the place before any work is done.
    pub fn new<'a>(
        output: Option<&Path>,
        inputs: impl IntoIterator<Item = &'a Path>,
    ) -> Result<Self> {
        let Some(path) = output.filter(|path| !is_standard_stream(path)) else {
            return Ok(Self(None));
        };
        // A link is written through, not replaced.
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        if target.is_dir() || !folder_of(&target).is_dir() {
            bail!("{}: --output needs the name of a file in a folder that exists", path.display());
        }
        let handle = |input: &Path| match is_standard_stream(input) {
            true => Handle::stdin().ok(),
            false => input.is_file().then(|| Handle::from_path(input).ok()).flatten(),
        };
        if let Some(existing) = handle(&target)
            && inputs.into_iter().any(|input| handle(input).as_ref() == Some(&existing))
        {
            bail!(
                "{}: this is an input, and --output would overwrite it; choose another name",
                path.display()
            );
        }
        Ok(Self(Some(target)))
    }

    pub fn standard_output() -> Self {
        Self(None)
    }

    pub fn takes_colour(&self) -> bool {
        self.0.is_none()
            && anstream::AutoStream::choice(&io::stdout()) != anstream::ColorChoice::Never
    }

    pub fn write(&self, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        let fill = |sink: &mut dyn Write| {
            let mut buffered = BufWriter::with_capacity(1 << 16, sink);
            content(&mut buffered).and_then(|()| buffered.flush())
        };
        match &self.0 {
            None => fill(&mut io::stdout().lock()).context("cannot write to standard output"),
            Some(path) => write_file(path, fill)
                .with_context(|| format!("{}: cannot be written", path.display())),
        }
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn write_file(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    // A pipe or a device cannot be replaced.
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        return fill(&mut File::options().write(true).open(path)?);
    }
    // Made like any new file, it gets the usual permissions instead of a temporary file's.
    let mut draft = tempfile::Builder::new()
        .prefix(".ipbp-")
        .make_in(folder_of(path), |path| File::create_new(path))?;
    if let Some(existing) = existing {
        draft.as_file().set_permissions(existing.permissions())?;
    }
    fill(draft.as_file_mut())?;
    draft.as_file().sync_all()?;
    draft.persist(path).map(drop).map_err(|failure| failure.error)
}
