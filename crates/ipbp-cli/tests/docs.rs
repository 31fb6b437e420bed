//! Every `ipbp` command in the manual runs as written, and prints what the manual shows.

mod support;

use std::fs;

use support::{Folder, workspace};

#[test]
fn the_manuals_commands_run_as_written() {
    let pages = fs::read_dir(workspace().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = pages
        .filter(|page| page.extension().is_some_and(|ending| ending == "md"))
        .chain([workspace().join("README.md")]);
    let mut commands = 0;
    for page in pages {
        let (text, folder) = (fs::read_to_string(&page).unwrap(), Folder::new());
        for block in text.split("```").skip(1).step_by(2).map(|block| block.replace("\\\n", "")) {
            for line in block
                .strip_prefix("sh\n")
                .unwrap_or_default()
                .lines()
                .filter(|line| line.contains("ipbp ") && !line.starts_with("cargo"))
            {
                folder.output(line);
                commands += 1;
            }
            for exchange in block.strip_prefix("console").unwrap_or_default().split("\n$ ").skip(1)
            {
                let (line, shown) = exchange.split_once('\n').unwrap_or((exchange, ""));
                let ran = folder
                    .run(&format!("({}) 2>&1", line.replace("cargo run --release -q --", "ipbp")));
                let printed = ran.read + &ran.stdout;
                assert_eq!(printed.trim_end(), shown.trim_end(), "{}: {line}", page.display());
                commands += 1;
            }
        }
    }
    assert!(commands >= 15, "only {commands} commands were found");
}

#[test]
fn help_has_examples_and_completions_know_the_options() {
    let folder = Folder::new();
    for command in ["", "solve", "pack", "verify", "batch", "inspect", "completions"] {
        assert!(folder.output(&format!("ipbp {command} --help")).contains("Example"), "{command}");
    }
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(
            folder.output(&format!("ipbp completions {shell}")).contains("max-length"),
            "{shell}"
        );
    }
}
