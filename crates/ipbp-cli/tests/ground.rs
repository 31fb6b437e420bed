//! What the ground costs, and loads that routes share.

mod support;

use serde_json::{Value, json};
use support::Folder;

/// Two houses, each with a direct road, and a longer way that they can share.
const STREETS: &str = "from,to,length (m),surface\nhub,a,100,road\nhub,b,100,road\nhub,x,90,verge\nx,a,30,verge\nx,b,30,road\n";
const JOB: &str = "ipbp solve n.csv --undirected --routes r.csv --stock s.csv --no-joints";

fn houses() -> Folder {
    let folder = Folder::with("n.csv", STREETS);
    folder.write("r.csv", "from,to\nhub,a\nhub,b\n");
    folder.write("s.csv", "size,cost\n250,500\n");
    folder.write("rates.csv", "surface,rate\nroad,€100/m\nverge,50\n");
    folder
}

#[test]
fn a_trench_is_paid_once_at_its_rate() {
    let folder = houses();
    let plan = folder.json(&format!("{JOB} --arc-rates rates.csv"));
    assert_eq!((&plan["format"], &plan["status"]), (&json!("ipbp-plan/3"), &json!("optimal")));
    assert_eq!(plan["cost_parts"], json!({"bins": 500, "joints": 0, "ground": 9000}));
    assert_eq!(
        (&plan["trenches"][0]["routes"], &plan["cost_of_shortest_routes"]),
        (&json!([0, 1]), &json!(20_500))
    );
    let report = folder.output(&format!("{JOB} --arc-rates rates.csv"));
    assert!(
        report.contains("so this saves 53.7%")
            && report.contains("verge             50         120  6000"),
        "{report}"
    );

    folder.write("plan.json", plan.to_string());
    assert!(folder.output("ipbp verify n.csv plan.json").starts_with("valid"));
    let changes: [fn(&mut Value); 3] = [
        |plan| plan["cost_parts"]["ground"] = 8000.into(),
        |plan| plan["trenches"][0]["routes"] = json!([0]),
        |plan| plan["query"]["reading"]["arc_rates"]["values"][1][1] = "49".into(),
    ];
    for change in changes {
        let mut changed = plan.clone();
        change(&mut changed);
        folder.write("plan.json", changed.to_string());
        folder.assert_says("ipbp verify n.csv plan.json", 1, &["rejected"]);
    }
}

#[test]
fn a_street_that_is_listed_twice_is_taken_by_its_first_row() {
    let folder = Folder::with("n.csv", "from,to,length,dig\na,b,10,70\nb,a,10,70\n");
    folder.write("r.csv", "from,to\na,b\nb,a\n");
    let plan = folder
        .json("ipbp solve n.csv --undirected --routes r.csv --capacity 20 --arc-cost-column dig");
    let rows = [0, 1].map(|route| plan["routes"][route]["arcs"][0]["index"].clone());
    assert_eq!((rows, &plan["cost"]), ([json!(0), json!(0)], &json!(71)));
}

#[test]
fn bad_rates_and_the_papers_algorithms_are_refused() {
    let folder = houses();
    for (rates, words) in
        [("road,100\n", "\"verge\""), ("road,-1\n", "line 2"), ("road,1\nROAD,2\n", "line 3")]
    {
        folder.write("bad.csv", format!("surface,rate\n{rates}"));
        folder.assert_says(&format!("{JOB} --arc-rates bad.csv"), 2, &[words]);
    }
    for algorithm in ["three-halves", "aptas"] {
        let line = format!(
            "ipbp solve n.csv --from hub --to a --capacity 200 --arc-rate 1 --algorithm {algorithm}"
        );
        folder.assert_says(&line, 2, &["free arcs"]);
    }
}

#[test]
fn stored_plans_with_ground_verify() {
    for plan in ["trenches", "repairs"] {
        let verdict = Folder::new()
            .output(&format!("cd fixtures/stored/v3; ipbp verify village.osm {plan}.json"));
        assert!(verdict.starts_with("valid"), "{plan}: {verdict}");
    }
}
