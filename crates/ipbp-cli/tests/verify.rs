//! `verify`: stored plans, tampered plans and mutated plans.

mod support;

use fastrand::Rng;
use serde_json::{Value, json};
use support::Folder;

const STORED: &str = "fixtures/stored/v1";

/// Never change these files or their expectations: they stand for what users have stored.
#[test]
fn files_and_plans_of_format_1_still_open() {
    let folder = Folder::new();
    for ending in ["csv", "csv.gz", "json", "geojson", "graphml", "xlsx"] {
        let network = format!("{STORED}/network.{ending}");
        let query = "--from Köln --to Aachen --capacity 1000";
        let plan = folder.json(&format!("ipbp solve {network} {query}"));
        assert_eq!(
            json!([plan["bin_count"], plan["path"]["length"], plan["path"]["arcs"][1]["id"]]),
            json!([1, 1800, "r4"]),
            "{ending}"
        );
        assert_eq!(
            folder.json(&format!("cat {network} | ipbp solve - {query}"))["bins"],
            plan["bins"],
            "{ending}"
        );
        folder.output(&format!("ipbp verify {network} {STORED}/plans/network.json"));
    }
    let stored_plans = [
        ("network.csv", "split.json", "valid, and optimal by certificate: 3 bins"),
        ("network.tntp", "zones.json", "valid, and optimal by certificate: 2 bins"),
        ("network.gr", "undirected.json", "valid, and optimal by certificate: 1 bin"),
        ("mixed.csv", "prices.json", "valid, and optimal by certificate: 3 bins"),
        (
            "mixed.csv",
            "stopped.json",
            "valid: 3 bins, and the certificate shows that at least 2 are needed\n",
        ),
        ("items.csv", "items.json", "valid, and optimal by certificate: 5 bins"),
        ("items.csp", "demands.json", "valid, and optimal by certificate: 6 bins"),
        (
            "items.bpp",
            "searched.json",
            "valid: 4 bins, and the certificate shows that at least 3 are needed; the stated bound of 4 rests on a search",
        ),
    ];
    for (input, plan, verdict) in stored_plans {
        let output = folder.output(&format!("ipbp verify {STORED}/{input} {STORED}/plans/{plan}"));
        assert!(output.starts_with(verdict), "{plan}: {output}");
    }
    folder.assert_says(
        &format!("ipbp verify {STORED}/mixed.csv {STORED}/plans/infeasible.json"),
        1,
        &["confirmed that none exists"],
    );
}

fn tampered(folder: &Folder, plan: &str, changes: &[(&str, Value)]) {
    let mut plan: Value =
        serde_json::from_str(&folder.read(&format!("{STORED}/plans/{plan}"))).unwrap();
    changes.iter().for_each(|(place, value)| *plan.pointer_mut(place).unwrap() = value.clone());
    folder.write("plan.json", plan.to_string());
}

#[test]
fn a_tampered_plan_is_rejected_with_its_reason() {
    let folder = Folder::new();
    let rejected = |plan: &str, changes: &[(&str, Value)], exit: i32, reason: &str| {
        tampered(&folder, plan, changes);
        let input = if plan == "items.json" { "items.csv" } else { "mixed.csv" };
        assert_eq!(
            folder
                .assert_says(&format!("ipbp verify {STORED}/{input} plan.json"), exit, &[reason])
                .stdout,
            ""
        );
    };
    let optimal = [
        ("/status", json!("optimal")),
        ("/lower_bound", json!(3)),
        ("/certificate/bound", json!(3)),
    ];
    rejected("stopped.json", &optimal[..1], 1, "status does not agree");
    rejected("stopped.json", &optimal[..2], 1, "no search is recorded");
    rejected("stopped.json", &optimal, 1, "does not prove its bound of 3");
    rejected("prices.json", &[("/bin_count", json!(2))], 1, "bin_count is 2");
    rejected(
        "prices.json",
        &[("/bins/0/items", json!([{"arc": 0, "load": 1}, {"arc": 1, "load": 1}]))],
        1,
        "over capacity",
    );
    rejected("prices.json", &[("/bins/0/items/0/load", json!(41))], 1, "stated as 41");
    rejected("prices.json", &[("/path/length", json!(100))], 1, "by the input it is 153");
    rejected("prices.json", &[("/path/nodes/1", json!("b1"))], 1, "nodes");
    rejected("prices.json", &[("/path/arcs/0/index", json!(3))], 1, "step 1");
    rejected(
        "prices.json",
        &[("/certificate/steps/0/bin_price", json!(1))],
        1,
        "more than the bin price",
    );
    rejected("prices.json", &[("/certificate", Value::Null)], 1, "no \"certificate\"");
    rejected("prices.json", &[("/status", json!("infeasible"))], 1, "there is a path");
    rejected("prices.json", &[("/format", json!("ipbp-plan/9"))], 2, "ipbp-plan/9");
    rejected("items.json", &[("/bins/0/repeat", json!(99))], 1, "should hold");
    rejected("items.json", &[("/query/kerf", json!("500"))], 1, "over capacity");
}

/// The JSON pointer of every value.
fn places(value: &Value, here: String, found: &mut Vec<String>) {
    match value {
        Value::Array(items) => items
            .iter()
            .enumerate()
            .for_each(|(nth, item)| places(item, format!("{here}/{nth}"), found)),
        Value::Object(members) => {
            members.iter().for_each(|(key, member)| places(member, format!("{here}/{key}"), found))
        }
        _ => {}
    }
    found.push(here);
}

#[test]
fn a_mutated_plan_never_causes_a_panic_or_a_false_optimum() {
    let values = json!([
        0,
        1,
        2,
        -1,
        0.5,
        1e300,
        5e-324,
        u64::MAX,
        1u64 << 62,
        "0",
        "1/3",
        "1/0",
        "9".repeat(1900),
        "",
        "split",
        null,
        true,
        [],
        {},
        [[0, 0], [1, u64::MAX]]
    ]);
    let (folder, mut rng, mut exits) = (Folder::new(), Rng::with_seed(1), [0; 3]);
    let rounds = 150 * std::env::var("IPBP_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap());
    for (input, name, bins) in [
        ("mixed.csv", "prices.json", 3),
        ("network.csv", "split.json", 3),
        ("items.csv", "items.json", 5),
    ] {
        let mut all = Vec::new();
        places(
            &serde_json::from_str(&folder.read(&format!("{STORED}/plans/{name}"))).unwrap(),
            String::new(),
            &mut all,
        );
        for _ in 0..rounds {
            let change = (all[rng.usize(..all.len())].as_str(), values[rng.usize(..20)].clone());
            tampered(&folder, name, std::slice::from_ref(&change));
            if rng.u8(..8) == 0 {
                let text = folder.read("plan.json");
                folder.write("plan.json", &text.as_bytes()[..rng.usize(..text.len())]);
            }
            let ran = folder.run(&format!("ulimit -t 20; ipbp verify {STORED}/{input} plan.json"));
            assert!(
                (0..3).contains(&ran.exit)
                    && (ran.exit > 0 || ran.stdout.contains(&format!(": {bins} bins"))),
                "{change:?}: {ran:?}"
            );
            exits[ran.exit as usize] += 1;
        }
    }
    assert!(exits.iter().all(|&count| count > rounds / 10), "{exits:?}");
}
