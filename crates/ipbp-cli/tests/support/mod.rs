//! Runs the binary in a folder of its own.
#![allow(dead_code, reason = "each test file uses a part")]

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

pub fn workspace() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap()
}

/// A temporary folder with a copy of `fixtures/`.
pub struct Folder(tempfile::TempDir);

#[derive(Debug)]
pub struct Ran {
    pub exit: i32,
    /// The summaries with which a text report opens, and the rest of standard output.
    pub read: String,
    pub stdout: String,
    pub stderr: String,
}

fn copy_tree(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        if entry.path().is_dir() {
            copy_tree(&entry.path(), &to.join(entry.file_name()));
        } else {
            fs::copy(entry.path(), to.join(entry.file_name())).unwrap();
        }
    }
}

impl Folder {
    pub fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        copy_tree(&workspace().join("fixtures"), &folder.path("fixtures"));
        folder
    }

    pub fn with(name: &str, content: impl AsRef<[u8]>) -> Self {
        let folder = Self::new();
        folder.write(name, content);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// A shell line, with the binary on the path as `ipbp`.
    pub fn command(&self, line: &str) -> Command {
        let binaries = Path::new(env!("CARGO_BIN_EXE_ipbp")).parent().unwrap();
        let mut command = Command::new("bash");
        command
            .args(["-o", "pipefail", "-c", line])
            .current_dir(self.0.path())
            .stdin(Stdio::null());
        command
            .env("PATH", format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap()))
            .env_remove("CLICOLOR_FORCE");
        command
    }

    pub fn run(&self, line: &str) -> Ran {
        let output = self.command(line).output().unwrap();
        let text = |bytes: Vec<u8>| String::from_utf8(bytes).unwrap();
        let mut read = text(output.stdout);
        let report_at =
            read.find("\n\n").filter(|_| read.starts_with("Read ")).map_or(0, |end| end + 2);
        let stdout = read.split_off(report_at);
        Ran { exit: output.status.code().unwrap_or(-1), read, stdout, stderr: text(output.stderr) }
    }

    /// The output of a line that must succeed.
    #[track_caller]
    pub fn output(&self, line: &str) -> String {
        let ran = self.run(line);
        assert_eq!(ran.exit, 0, "{line}: {}", ran.stderr);
        ran.stdout
    }

    #[track_caller]
    pub fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.output(&format!("{line} --format json"))).unwrap()
    }

    /// The line must exit so, and say each of `words` on standard error, or in its summaries.
    #[track_caller]
    pub fn assert_says(&self, line: &str, exit: i32, words: &[&str]) -> Ran {
        let ran = self.run(line);
        assert!(
            ran.exit == exit
                && words.iter().all(|word| ran.stderr.contains(word) || ran.read.contains(word)),
            "{line}: {ran:?}"
        );
        ran
    }
}

/// Names that mean something in one output format or another.
pub const ACTIVE_NAMES: &str = "id,from,to,length\n\
    @SUM(A1),<script>document.title='ran'</script>,=1+1,60\n\
    \"</title>\\\",=1+1,\"a\"\"b\",30\n\
    &amp;,\"a\"\"b\",\u{1b}[31mred,50\n";

pub const ACTIVE_QUERY: &str = r#"ipbp solve net.csv --from "<script>document.title='ran'</script>" --to $'\e[31mred' --capacity 100"#;
