//! `cargo xtask fixtures`: instance files whose optima are known without any of the solvers.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use fastrand::Rng;
use serde_json::{Value, json};

use crate::brute_force::Small;
use crate::families::{self, below};

pub fn folder() -> PathBuf {
    crate::workspace().join("fixtures/generated")
}

pub fn run(check: bool) -> Result<()> {
    let mut files: BTreeMap<String, String> =
        instances().into_iter().map(|(name, text)| (format!("{name}.json"), text)).collect();
    files.insert("town.geojson".to_owned(), crate::town::geojson(&mut Rng::with_seed(3)));
    files.insert("addresses.csv".to_owned(), crate::town::addresses(&mut Rng::with_seed(4)));
    let jobs = crate::job_fixtures::files(&mut Rng::with_seed(12));
    files.extend(jobs.into_iter().map(|(name, text)| (name.to_owned(), text)));
    fs::create_dir_all(folder())?;
    for entry in fs::read_dir(folder())? {
        let name = entry?.file_name().to_string_lossy().into_owned();
        ensure!(files.contains_key(&name), "fixtures/generated/{name} has no generator; remove it");
    }
    for (name, text) in &files {
        let path = folder().join(name);
        if check {
            ensure!(
                fs::read_to_string(&path).is_ok_and(|stored| stored == *text),
                "fixtures/generated/{name} is not what its generator makes"
            );
        } else {
            fs::write(path, text)?;
        }
    }
    println!(
        "{} fixtures {}",
        files.len(),
        if check { "match their generators" } else { "written" }
    );
    Ok(())
}

fn instances() -> Vec<(&'static str, String)> {
    let rng = Rng::with_seed;
    let by_brute_force = |about: &str, network: Small| {
        let optimum = network.optimum().expect("the fixtures have plans").0;
        instance_file(&network, about, optimum, "brute force")
    };
    let stage = |capacity: u64, chains: &[&[u64]]| stages(capacity, chains, 1);
    vec![
        ("paper-example", paper_example()),
        (
            "ratio-by-packing",
            by_brute_force(
                "Algorithm 1 reaches 3/2: first-fit decreasing needs 3 bins for the only path.",
                stage(10, &[&[4, 4, 3, 3, 3, 3]]),
            ),
        ),
        (
            "ratio-by-path",
            by_brute_force(
                "Algorithm 1 reaches 3/2: neither path has a long arc, and the shorter needs 3 bins.",
                stage(100, &[&[34; 5], &[50; 4]]),
            ),
        ),
        ("planted-8", planted(&mut rng(1), 8)),
        ("planted-10", planted(&mut rng(2), 10)),
        ("planted-halves-100", few_lengths([(34, 5), (50, 4)], 50, 50)),
        ("planted-halves-limited-135", few_lengths([(34, 5), (50, 4)], 60, 30)),
        ("planted-thirds-120", few_lengths([(26, 7), (33, 6)], 60, 60)),
        (
            "layered-250-500",
            by_brute_force("The layered family.", families::layered(&mut rng(4), 250..=500, 8, 3)),
        ),
        (
            "layered-300-700",
            by_brute_force("The layered family.", families::layered(&mut rng(5), 300..=700, 8, 4)),
        ),
        (
            "grid-300-700",
            by_brute_force("The grid family.", families::grid(&mut rng(6), 300..=700, 5)),
        ),
        (
            "grid-200-1000",
            by_brute_force("The grid family.", families::grid(&mut rng(7), 200..=1000, 5)),
        ),
        ("diamonds", by_brute_force("The diamonds family.", families::diamonds(&mut rng(8), 8))),
        (
            "diamonds-tight",
            by_brute_force(
                "The diamonds family, with a limit.",
                families::diamonds(&mut rng(9), 8).limited_to(103),
            ),
        ),
        (
            "repair",
            by_brute_force("The repair family.", families::repair(&mut rng(10), 5).limited_to(125)),
        ),
        (
            "repair-tight",
            by_brute_force(
                "The repair family, with a tight limit.",
                families::repair(&mut rng(11), 5).limited_to(105),
            ),
        ),
    ]
}

fn node_link(graph: &Value, edges: impl Iterator<Item = Value>) -> String {
    let edges: Vec<String> = edges.map(|edge| format!("    {edge}")).collect();
    format!(
        "{{\n  \"directed\": true,\n  \"graph\": {graph},\n  \"edges\": [\n{}\n  ]\n}}\n",
        edges.join(",\n")
    )
}

fn instance_file(network: &Small, about: &str, optimum: u64, optimum_by: &str) -> String {
    let graph = json!({
        "about": about, "from": 0, "to": network.nodes - 1, "capacity": network.capacity, "max_length": network.limit,
        "optimum": optimum, "optimum_by": optimum_by,
    });
    let has_loads = network.has_loads();
    let edges = network.arcs.iter().map(|arc| match has_loads {
        true => {
            json!({"source": arc.from, "target": arc.to, "length": arc.length, "load": arc.load})
        }
        false => json!({"source": arc.from, "target": arc.to, "length": arc.length}),
    });
    node_link(&graph, edges)
}

fn paper_example() -> String {
    const NAMES: [&str; 7] = ["u", "v1", "v2", "v3", "v4", "v5", "v"];
    // Tail, head, numerator and denominator.
    let arcs = [
        (0, 1, 1, 2),
        (1, 2, 3, 4),
        (2, 6, 2, 3),
        (0, 3, 1, 4),
        (3, 4, 3, 4),
        (4, 5, 1, 3),
        (5, 6, 1, 3),
        (4, 1, 1, 5),
        (3, 1, 1, 2),
        (2, 5, 1, 4),
    ];
    let mut sixtieths = Small { limit: Some(60 * 11 / 5), ..Small::empty(60) };
    arcs.iter().for_each(|&(from, to, top, bottom)| sixtieths.add(from, to, 60 * top / bottom));
    let graph = json!({
        "about": "Figure 1 of Li and Sun. The text fixes a1 to a8; the ends of a9 and a10 are reconstructed, to agree with every result that it states.",
        "from": "u", "to": "v", "capacity": 1, "max_length": "11/5", "optimum": sixtieths.optimum().map(|best| best.0), "optimum_by": "brute force",
    });
    let edge = |(number, (from, to, top, bottom)): (u8, (usize, usize, u64, u64))| json!({"id": format!("a{number}"), "source": NAMES[from], "target": NAMES[to], "length": format!("{top}/{bottom}")});
    node_link(&graph, (1..).zip(arcs).map(edge))
}

fn stages(capacity: u64, chains: &[&[u64]], count: u64) -> Small {
    let mut network = Small::empty(capacity);
    (0..count).for_each(|_| network.add_stage(chains));
    network
}

/// A chain that fills `bins` bins exactly. Every other arc is at least as long as the part of the
/// chain that it skips, so no path has less volume.
fn planted(rng: &mut Rng, bins: u64) -> String {
    let (mut network, mut pieces) = (Small::empty(1000), Vec::new());
    for _ in 0..bins {
        let first = rng.u64(380..=490);
        let second = rng.u64(250..=(1000 - first) / 2);
        for piece in [first, second, 1000 - first - second] {
            pieces.insert(below(rng, pieces.len() + 1), piece);
        }
    }
    for (from, pair) in pieces.windows(2).enumerate() {
        network.add(from, from + 2, pair[0] + pair[1] + rng.u64(..3));
        network.add(from + 2, from, rng.u64(100..=900));
    }
    pieces.iter().enumerate().for_each(|(from, &piece)| network.add(from, from + 1, piece));
    instance_file(
        &network,
        "A chain of pieces that fill their bins exactly, among shortcuts that are never lighter.",
        bins,
        "construction",
    )
}

/// Each stage is a shorter chain of more `(length, arcs)`, or a longer one of fewer. A bin holds
/// the same number of arcs of either, so the best path takes as many long chains as its limit allows.
fn few_lengths([short, long]: [(u64, u64); 2], count: u64, long_allowed: u64) -> String {
    let mut network =
        stages(100, &[&vec![short.0; short.1 as usize], &vec![long.0; long.1 as usize]], count);
    assert_eq!(100 / short.0, 100 / long.0);
    let (shorts, longs) = ((count - long_allowed) * short.1, long_allowed * long.1);
    network.limit = (long_allowed < count).then_some(shorts * short.0 + longs * long.0);
    let about = "Few distinct lengths and no arc over half a bin, so Algorithm 1 sees only the shortest path.";
    instance_file(&network, about, (shorts + longs).div_ceil(100 / long.0), "construction")
}
