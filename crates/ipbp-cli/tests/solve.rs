//! `solve`, `pack` and `batch`, as a user meets them.

mod support;

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use serde_json::{Value, json};
use support::Folder;

const PAPER: &str = "ipbp solve fixtures/generated/paper-example.json";

#[test]
fn the_papers_example_shows_its_three_candidates() {
    insta::assert_snapshot!(
        Folder::new().output(&format!("{PAPER} --algorithm three-halves --explain"))
    );
}

#[test]
fn algorithm_2_explains_its_choice_and_beats_algorithm_1_on_planted_instances() {
    let folder = Folder::new();
    for (name, epsilon, optimum) in [
        ("halves-100", "1/3", 100),
        ("halves-limited-135", "1/3", 135),
        ("thirds-120", "0.26", 120),
    ] {
        let solve = format!("ipbp solve fixtures/generated/planted-{name}.json");
        let plan = folder.json(&format!(
            "{solve} --algorithm aptas --epsilon {epsilon} --explain --time-limit inf"
        ));
        assert!(
            plan["bin_count"] == optimum
                && folder.json(&format!("{solve} --algorithm three-halves"))["bin_count"].as_u64()
                    > Some(optimum)
        );
        let entry = |kind: &str| {
            plan["explain"].as_array().unwrap().iter().find(|entry| entry["kind"] == kind).unwrap()
        };
        let counts = entry("winning-choice")["groups"]
            .as_array()
            .unwrap()
            .iter()
            .map(|group| group["count"].as_u64().unwrap());
        assert_eq!(entry("winning-choice")["n"], counts.sum::<u64>());
        assert!(entry("choices")["tried"].as_u64() > Some(0));
    }
    folder.assert_says(&format!("{PAPER} --algorithm aptas --epsilon 0.3"), 0, &["lowered to 1/4"]);
}

#[test]
fn a_stopped_search_says_whether_its_guarantee_holds() {
    let chain: String = (0..1000)
        .map(|node| format!("{node},{},1,{}\n{node},{},2,0\n", node + 1, 60, node + 1))
        .collect();
    let folder = Folder::with("net.csv", format!("from,to,length,load\n{chain}"));
    let stopped =
        |network: &str| folder.json(&format!("{network} --algorithm aptas --time-limit 0"));
    let (far, near) = (
        stopped("ipbp solve net.csv --from 0 --to 1000 --capacity 100"),
        stopped("ipbp solve fixtures/generated/planted-10.json"),
    );
    assert_eq!(
        [&far["stop_reason"], &far["guarantee"]["holds"], &near["guarantee"]["holds"]],
        [&json!("time-limit"), &json!(false), &json!(true)]
    );
}

#[test]
fn ctrl_c_prints_the_best_plan_so_far() {
    let folder = Folder::new();
    let endless = "exec ipbp solve fixtures/generated/planted-10.json --algorithm aptas --enumeration printed --time-limit inf --format json";
    let mut child =
        folder.command(endless).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // The notice of the search's size comes once the handler is in place.
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    let notice = lines.find(|line| line.starts_with("notice")).unwrap();
    folder.output(&format!("kill -INT {}", child.id()));
    let output = child.wait_with_output().unwrap();
    let plan: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(notice.contains("choices") && output.status.success());
    assert_eq!(
        (&plan["status"], &plan["stop_reason"]),
        (&json!("feasible"), &json!("interrupted"))
    );
}

#[test]
fn with_no_plan_it_says_what_would_help() {
    let folder = Folder::with("net.csv", "from,to,length\nu,a,420\na,v,380\nu,v,700\nw,v,1\n");
    let no_plan = |options: &str, words: &[&str]| {
        folder.assert_says(&format!("ipbp solve net.csv --from u {options}"), 1, words)
    };
    no_plan("--to w", &["unreachable", "--undirected"]);
    no_plan("--to v", &["smallest capacity", "420"]);
    no_plan("--to v --capacity 1000 --max-length 699", &["length 700"]);
    no_plan("--to v --capacity 500 --max-length 750", &["length 800", "within the limit is 700"]);
    let plan: Value =
        serde_json::from_str(&no_plan("--to v --allowance 10% --format json", &["462"]).stdout)
            .unwrap();
    assert!(
        plan["status"] == "infeasible" && plan["reason"].is_string() && plan.get("bins").is_none()
    );
}

#[test]
fn bad_input_names_the_file_the_line_and_the_cause() {
    let folder =
        Folder::with("net.csv", "from,to,length\nHarbour,Hospital,0.5\n\nHospital,School,7\n");
    folder.write("items.csv", "name,size,qty\nrail,12,1\ngirder,42,2\n");
    let refused =
        |line: &str, words: &[&str]| assert_eq!(folder.assert_says(line, 2, words).stdout, "");
    let solve = "ipbp solve net.csv --from Harbour --to School";
    refused(
        "ipbp solve net.csv --from Harbour --to Hospitl",
        &["net.csv", "\"Hospitl\"", "did you mean \"Hospital\""],
    );
    refused("ipbp solve net.csv --to School", &["--from"]);
    refused("ipbp solve missing.csv", &["missing.csv"]);
    refused(&format!("{solve} --oversize error"), &["net.csv, line 4", "\"School\"", "7"]);
    refused(&format!("{solve} --capacity 0"), &["above zero"]);
    refused(&format!("{solve} --capacity -3"), &["--capacity", "negative"]);
    refused(&format!("{solve} --algorithm aptas --epsilon 0.6"), &["at most 1/2"]);
    refused(&format!("{solve} --algorithm aptas --epsilon 1e-9"), &["1/100"]);
    refused(&format!("{solve} --format geojson"), &["--nodes"]);
    refused("ipbp pack items.csv --capacity 20", &["items.csv, line 3", "girder"]);
    refused(
        "printf 'size,qty\\n3,1.5\\n' | ipbp pack - --capacity 20",
        &["standard input, line 2", "whole number"],
    );
    refused("printf '3\\n10\\n4\\n4\\n' | ipbp pack -", &["line 1", "declares 3", "holds 2"]);
    refused("ipbp batch - -", &["only one"]);
}

#[test]
fn a_huge_claim_or_an_endless_line_is_refused_within_a_cap_on_memory_and_time() {
    let folder = Folder::new();
    let capped = |input: &str, command: &str, word: &str| {
        folder.assert_says(
            &format!("({input} || true) 2>/dev/null | (ulimit -v 500000 -t 20; ipbp {command})"),
            2,
            &[word],
        );
    };
    let solve = "solve - --from 1 --to 2";
    capped("echo 'p sp 2 1000000000000'", solve, "limit");
    capped("printf 'p sp 100000000 200000000\\na 1 100000000 1\\n'", solve, "holds 1");
    capped("printf '1000000000000\\n10\\n4\\n'", "pack -", "holds 1");
    capped("tr '\\0' x < /dev/zero", solve, "16 MiB");
    capped("(printf '{\"a\": '; tr '\\0' '[' < /dev/zero)", solve, "16 MiB");
    capped("yes 'c padding' | gzip", &format!("{solve} --input-format dimacs"), "expands");
    capped("echo '1,2,1e999999999'", solve, "1e100");
}

#[test]
fn pack_takes_kerf_allowance_and_oversize_rules() {
    let folder = Folder::with("items.csv", "size,quantity\n3000,1\n1500,2\n7000,1\n");
    let bins = |options: &str| {
        folder.json(&format!("ipbp pack items.csv --capacity 3000 {options}"))["bin_count"].clone()
    };
    assert_eq!(
        [
            bins("--oversize skip"),
            bins("--oversize skip --kerf 4"),
            bins("--oversize split"),
            bins("--oversize split --allowance 1")
        ],
        [2, 3, 5, 5]
    );
    folder.assert_says(
        "ipbp pack items.csv --capacity 3000 --oversize skip",
        0,
        &["line 4", "left out"],
    );
    let unknown_column = "printf 'size,Lkm\\n6,3\\n' | ipbp pack - --capacity 10";
    folder.assert_says(unknown_column, 0, &["each row is one piece", "--quantity-column"]);
    assert_eq!(folder.json(&format!("{unknown_column} --quantity-column lkm"))["bin_count"], 3);
    let worst_case = "printf 'size,qty\\n51,6e8\\n27,6e8\\n26,6e8\\n23,12e8\\n' | ipbp pack - --capacity 100 --algorithm";
    assert_eq!(["ffd", "auto", "aptas --epsilon 1/4"].map(|algorithm| folder.json(&format!("{worst_case} {algorithm}"))["bin_count"].clone()), [1_100_000_000, 900_000_000, 900_000_000]);
}

#[test]
fn a_batch_answers_each_row_in_order_whatever_the_others_hold() {
    let queries = "id;From;To;Capacity;max length\nq1;Substation;Hill Farm;;\nq2;Substation;Nowhere;;\nq3;Substation;Hill Farm;;1400,5\nq4;Chapel;Ford;x;\nq5;Chapel;Ford;10;\n";
    let folder = Folder::with("queries.csv", queries);
    let batch = |threads: u8| {
        folder.assert_says(&format!("ipbp batch fixtures/examples/cable.csv queries.csv --capacity 500 --undirected --threads {threads}"), 2, &["queries.csv, line 3", "line 5"]).stdout
    };
    let lines: Vec<Value> =
        batch(2).lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let summary: Vec<Value> =
        lines.iter().map(|line| json!([line["id"], line["status"], line["bin_count"]])).collect();
    assert_eq!(
        json!(summary),
        json!([
            ["q1", "optimal", 3],
            ["q2", "error", null],
            ["q3", "optimal", 3],
            ["q4", "error", null],
            ["q5", "infeasible", null]
        ])
    );
    assert!(lines[2]["path"]["length"].as_f64() < Some(1400.5));
    assert_eq!(batch(1), batch(2));
    folder.write("misspelt.csv", "from,to,max len\nChapel,School,1\n");
    folder.assert_says(
        "ipbp batch fixtures/examples/cable.csv misspelt.csv --capacity 500",
        0,
        &["were ignored"],
    );
    folder.write("plan.json", lines[2].to_string());
    folder.output("ipbp verify fixtures/examples/cable.csv plan.json");
}

#[test]
fn threads_do_not_change_a_plan_that_takes_a_search() {
    let mut rng = fastrand::Rng::with_seed(1);
    let arcs = (0..120 * 5 * 5)
        .map(|n| (n / 25, n / 5 % 5, n % 5))
        .map(|(layer, a, b)| format!("{layer}.{a},{}.{b},{}\n", layer + 1, rng.u32(300..700)));
    let folder = Folder::with("net.csv", format!("from,to,length\n{}", arcs.collect::<String>()));
    let [one, two] = [1, 2].map(|threads| folder.json(&format!("ipbp solve net.csv --from 0.0 --to 120.0 --capacity 1000 --time-limit inf --threads {threads}")));
    assert!(
        one == two
            && one["status"] == "optimal"
            && one["bin_count"].as_u64() < one["shortest_path_bins"].as_u64()
    );
}
