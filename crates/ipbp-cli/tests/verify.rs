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
        ("../v2/order.csv", "../../v2/stock.json", 8),
        ("../v2/trays.csv", "../../v2/joints.json", 4),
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
    assert!(exits.iter().all(|&count| count > rounds / 20), "{exits:?}");
}

#[test]
fn each_other_claim_is_checked_or_named_as_unchecked() {
    let folder = Folder::with("i.csv", "name,size (mm)\nrail,60\npost,60\n");
    let route = format!("ipbp solve {STORED}/mixed.csv --from u --to v --capacity 100");
    let verify = |command: &str, change: &dyn Fn(&mut Value)| {
        let mut plan = folder.json(command);
        change(&mut plan);
        folder.write("plan.json", plan.to_string());
        folder.run(&format!("ipbp verify {} plan.json", command.split(' ').nth(2).unwrap()))
    };
    let refused = |command: &str, change: &dyn Fn(&mut Value), exit: i32, word: &str| {
        let ran = verify(command, change);
        assert!(ran.exit == exit && ran.stderr.contains(word), "{word}: {ran:?}");
    };
    refused(&route, &|plan| plan["shortest_path_bins"] = json!(9), 1, "shortest_path_bins");
    refused(&route, &|plan| plan["stop_reason"] = json!("time-limit"), 1, "stop_reason");
    refused(&route, &|plan| plan["guarantee"]["statement"] = json!("the best"), 1, "guarantee");
    refused(&route, &|plan| plan["query"]["max_bends"] = json!(2), 2, "max_bends");
    refused(&route, &|plan| plan["query"]["reading"]["scale"] = json!(2), 2, "scale");
    refused(&route, &|plan| plan["query"]["reading_rules"] = json!(9), 2, "reading rules 9");
    let pack = "ipbp pack i.csv --capacity 100";
    refused(pack, &|plan| plan["bins"][0]["items"][0]["name"] = json!("beam"), 1, "beam");
    refused(pack, &|plan| plan["query"]["unit"] = json!("m"), 1, "unit");

    let stopped = format!("{route} --time-limit 0");
    let optimal = folder.json(&route)["guarantee"].clone();
    refused(&stopped, &|plan| plan["guarantee"] = optimal.clone(), 1, "guarantee");
    let ran = verify(&stopped, &|plan| plan["bins"][0]["colour"] = json!("red"));
    assert!(
        ran.stdout.contains("unchecked: stop_reason, algorithm, seed, read, bins.colour"),
        "{ran:?}"
    );
}

#[test]
fn a_true_infeasible_is_confirmed_and_a_time_out_is_no_rejection() {
    let folder = Folder::with("n.csv", "from,to,length\nu,v,9\n");
    let limit = "--max-length 8.9999999999999999999";
    folder.assert_says(
        &format!("ipbp solve n.csv --from u --to v --capacity 9 {limit} -o plan.json"),
        1,
        &[],
    );
    folder.assert_says("ipbp verify n.csv plan.json", 1, &["confirmed that none exists"]);
    folder.assert_says(
        "mkfifo silent; ipbp verify silent plan.json --time-limit 0.01",
        3,
        &["time limit"],
    );
}
