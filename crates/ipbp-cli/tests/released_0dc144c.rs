//! The command line of the release at commit 0dc144c. It stands for users' scripts, so never
//! change it: if it no longer passes, the change that did that is a break.

use std::process::{Command, Stdio};

const BINS: &str =
    "--capacity=1 --stock=f --trim=1 --kerf=1 --allowance=1% --oversize=skip,split,error";
const SEARCH: &str = "--algorithm=auto,aptas --epsilon=1/3 --time-limit=0.5,inf --memory-limit=1 \
    --threads=1 --seed=1 --no-polish --explain";
const FILES: &str = "--name-column=c --material-column=c --one-material --encoding=utf-8 --sheet=s \
    --decimal=point,comma --input-format=csv,xlsx --quiet -q --output=f -o=f --format=json";
const ROUTES: &str = "--max-length=1 --joint-cost=1 --no-joints --algorithm=three-halves \
    --enumeration=pruned,printed --undirected --from-column=c --to-column=c --length-column=c \
    --load-column=c --snap=1 --layer=l --ways=highway \
    --input-format=osm,geopackage,shapefile,json,geojson,graphml,tntp,dimacs";
const ENDS: &str = "--from=u --to=v --nodes=f --format=text,csv,html";
const LEFTOVERS: &str = "--leftovers=f --min-offcut=1";

/// Arguments are read in order, so `--help` is reached only if those before it are accepted.
fn accepts(command: &str, argument: &str) -> bool {
    let mut ipbp = Command::new(env!("CARGO_BIN_EXE_ipbp"));
    ipbp.args([command, argument, "--help"]).stdout(Stdio::null()).stderr(Stdio::null());
    ipbp.status().unwrap().success()
}

#[test]
fn every_option_is_still_accepted() {
    let solve = "--routes=f --format=geojson,dot";
    let pack = "--algorithm=ffd --size-column=c --length-column=c --load-column=c \
        --quantity-column=c --input-format=bpplib --format=text,csv,html";
    let verify = "--format=text,json --output=f --input-format=csv --time-limit=1 --quiet";
    for (command, groups) in [
        ("solve", &[BINS, SEARCH, FILES, ROUTES, ENDS, LEFTOVERS, solve][..]),
        ("tradeoff", &[BINS, SEARCH, FILES, ROUTES, ENDS]),
        ("batch", &[BINS, SEARCH, FILES, ROUTES]),
        ("pack", &[BINS, SEARCH, FILES, LEFTOVERS, pack]),
        ("verify", &[verify]),
        ("completions", &["bash elvish fish powershell zsh"]),
    ] {
        for option in groups.iter().flat_map(|group| group.split_whitespace()) {
            let arguments = match option.split_once('=') {
                Some((flag, values)) => {
                    values.split(',').map(|value| format!("{flag}={value}")).collect()
                }
                None => vec![option.to_owned()],
            };
            for argument in arguments {
                assert!(accepts(command, &argument), "ipbp {command} {argument}");
            }
        }
    }
    assert!(!accepts("solve", "--no-such-option") && !accepts("solve", "--oversize=no-such-value"));
}

#[test]
fn exit_statuses_keep_their_meaning() {
    for (line, exit) in [
        ("pack order.csv --stock rack.csv --kerf 3", 0),
        ("verify grid.csv joints.plan.json", 0),
        ("pack order.csv --stock short-rack.csv", 1),
        ("verify order.csv cut-short.plan.json", 1),
        ("solve grid.csv --from A0 --to nowhere", 2),
    ] {
        let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/stored/0dc144c");
        let mut ipbp = Command::new(env!("CARGO_BIN_EXE_ipbp"));
        let output = ipbp.args(line.split(' ')).current_dir(folder).output().unwrap();
        assert_eq!(output.status.code(), Some(exit), "{line}: {output:?}");
    }
}
