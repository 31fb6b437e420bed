//! `cargo xtask qgis`: the plugin as a zip archive.

use std::fs::{self, File};
use std::io::Write;

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::workspace;

/// The plugin's folder, which is its name to Python. It must not hide the package `ipbp`.
const PLUGIN: &str = "ipbp_qgis";

pub fn run() -> anyhow::Result<()> {
    let entries = fs::read_dir(workspace().join("crates/ipbp-py/qgis").join(PLUGIN))?;
    let mut files = entries.map(|entry| Ok(entry?.path())).collect::<anyhow::Result<Vec<_>>>()?;
    files.retain(|path| path.is_file());
    files.sort();
    files.extend(["LICENSE-MIT", "LICENSE-APACHE"].map(|name| workspace().join(name)));

    let folder = workspace().join("target");
    fs::create_dir_all(&folder)?;
    let path = folder.join(format!("{PLUGIN}.zip"));
    let mut archive = ZipWriter::new(File::create(&path)?);
    for file in files {
        let name = file.file_name().unwrap_or_default().to_string_lossy();
        let mut content = fs::read(&file)?;
        if name == "metadata.txt" {
            writeln!(content, "version={}", env!("CARGO_PKG_VERSION"))?;
        }
        archive.start_file(format!("{PLUGIN}/{name}"), SimpleFileOptions::default())?;
        archive.write_all(&content)?;
    }
    archive.finish()?;
    println!("{}", path.display());
    Ok(())
}
