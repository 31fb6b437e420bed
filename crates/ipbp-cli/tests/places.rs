//! Where routes start, end and have their joints.

mod support;

use serde_json::{Value, json};
use support::Folder;

const DRUMS: &str = "size,cost\n1000,8000\n500,4400\n";
const STREETS: &str = "ipbp solve n.csv --from a --to d --stock s.csv --joint-cost 600";

fn streets() -> Folder {
    let folder = Folder::with("n.csv", "from,to,length\na,b,600\nb,c,600\nc,d,600\n");
    folder.write("s.csv", DRUMS);
    folder
}

/// A layer on a grid in metres.
fn layer(kind: &str, shapes: &[Value]) -> String {
    let feature = |shape: &Value| json!({"type": "Feature", "properties": {}, "geometry": {"type": kind, "coordinates": shape}});
    let system = json!({"type": "name", "properties": {"name": "EPSG:32632"}});
    json!({"type": "FeatureCollection", "crs": system, "features": Vec::from_iter(shapes.iter().map(feature))}).to_string()
}

/// A street of 900 m with a bend after 500, and a short island beside it.
fn map() -> Folder {
    let street = json!([[500000, 5500000], [500500, 5500000], [500500, 5500400]]);
    let folder = Folder::with(
        "m.geojson",
        layer("LineString", &[street, json!([[500190, 5500030], [500210, 5500030]])]),
    );
    folder.write("s.csv", DRUMS);
    folder
}

#[track_caller]
fn verified(folder: &Folder, line: &str) -> Value {
    let plan = folder.json(line);
    folder.write("plan.json", plan.to_string());
    let input = line.split(' ').nth(2).unwrap();
    assert!(
        folder.output(&format!("ipbp verify {input} plan.json")).starts_with("valid"),
        "{line}"
    );
    plan
}

#[test]
fn the_report_says_what_joints_at_nodes_may_cost() {
    let folder = streets();
    let report = folder.output(STREETS);
    assert_eq!(
        report.lines().nth(2),
        Some(
            "Joints may lie only at nodes. Joints anywhere could save up to 8600: try --joint-every."
        )
    );
    assert_eq!(folder.json(STREETS)["format"], "ipbp-plan/2");
    let plan = verified(&folder, &format!("{STREETS} --joint-every 50"));
    assert_eq!(
        (&plan["format"], &plan["cost"], &plan["status"]),
        (&json!("ipbp-plan/3"), &json!(16600), &json!("optimal"))
    );
    let split = folder.output("ipbp solve n.csv --from a --to d --capacity 500 --oversize split");
    assert!(split.contains("That holds where a large load is split"), "{split}");
}

#[test]
fn verify_rechecks_the_places_and_the_largest_piece() {
    let folder = streets();
    let plan = verified(&folder, &format!("{STREETS} --joint-every 50"));
    for (field, value, reason) in [
        ("joint_every", json!("333"), "does not lie at a place"),
        ("max_piece", json!("700"), "over the largest piece"),
        ("splits", json!([{"node": "x", "index": 7, "share": "0.5"}]), "lies on no arc"),
    ] {
        let mut changed = plan.clone();
        changed["query"][field] = value;
        folder.write("plan.json", changed.to_string());
        folder.assert_says("ipbp verify n.csv plan.json", 1, &[reason]);
    }
}

#[test]
fn a_step_that_just_fills_a_bin_still_does_where_lengths_are_rounded() {
    let folder =
        Folder::with("n.csv", "from,to,length\nu,v,300.00000000000006\nv,w,0.30000000000000004\n");
    let plan = verified(
        &folder,
        "ipbp solve n.csv --from u --to v --capacity 100 --joint-cost 1 --joint-every 100",
    );
    assert_eq!(plan["cost"], 7);
}

#[test]
fn a_stretch_that_no_piece_spans_is_named() {
    let folder = streets();
    folder.write("m.csv", "node\nc\n");
    let line = format!("{STREETS} --joints-at m.csv --output plan.json");
    folder.assert_says(&line, 1, &["length 1200 between \"a\" and \"c\"", "largest piece is 1000"]);
    folder.assert_says("ipbp verify n.csv plan.json", 1, &["confirmed that none exists"]);
}

#[test]
fn bad_places_get_a_clear_error() {
    let folder = streets();
    folder.write("m.csv", "node\nb\nq\n");
    for (options, words) in [
        ("--joints-at m.csv", &["m.csv, line 3", "no node \"q\""][..]),
        ("--joint-every 0", &["--joint-every must be above zero"]),
        ("--joint-every 1e-9", &["--joint-every is too small"]),
        ("--joint-every 0.01 --max-piece 0.01", &["more than the limit of 20000 pieces"]),
        ("--max-piece 0", &["--max-piece must be above zero"]),
        ("--max-piece 700 --oversize split", &["excludes --max-piece"]),
    ] {
        folder.assert_says(&format!("{STREETS} {options}"), 2, words);
    }
    folder.assert_says(
        "ipbp solve n.csv --from a --to d --joint-every 5",
        2,
        &["needs --joint-cost"],
    );
    let folder = map();
    folder.write("far.csv", "x,y\n500100,5500000\n600000,5500000\n");
    let line = "ipbp solve m.geojson --from 500100,5500004 --to 500400,5500000 --stock s.csv --joint-cost 1 --joints-at far.csv";
    folder.assert_says(line, 2, &["far.csv, line 3", "off the network"]);
}

#[test]
fn a_point_is_put_on_its_line_and_kept_off_an_island() {
    let folder = map();
    let solve = "ipbp solve m.geojson --undirected --capacity 5000 --from 500504,5500110";
    let plan = verified(&folder, &format!("{solve} --to 500300,5499997 --algorithm three-halves"));
    assert_eq!(plan["path"]["length"], 310);
    let line = format!("{solve} --to 500200,5500028");
    assert_eq!(verified(&folder, &line)["path"]["length"], 410);
    folder.assert_says(&line, 0, &["is on an island", "28.0 m away"]);
    assert_eq!(verified(&folder, &format!("{line} --lead-in"))["routes"][0]["length"], 442);
}

#[test]
fn a_street_that_is_listed_in_both_directions_is_split_in_both() {
    let (there, back) = (
        json!([[500000, 5500000], [500900, 5500000]]),
        json!([[500900, 5500000], [500000, 5500000]]),
    );
    let folder = Folder::with("m.geojson", layer("LineString", &[there, back]));
    folder.write(
        "r.csv",
        "from_x,from_y,to_x,to_y\n500100,5500001,500400,5500001\n500700,5500001,500100,5500001\n",
    );
    let plan = verified(&folder, "ipbp solve m.geojson --routes r.csv --capacity 5000");
    assert_eq!([&plan["routes"][0]["length"], &plan["routes"][1]["length"]], [300, 600]);
}

#[test]
fn a_node_inside_a_way_can_be_an_end() {
    let nodes = r#"<node id="1" lon="8" lat="50"/><node id="2" lon="8" lat="50.001"/><node id="3" lon="8" lat="50.003"/>"#;
    let nodes = format!(
        r#"{nodes}<node id="4" lon="8" lat="50.0005"/><node id="5" lon="8" lat="50.002"/>"#
    );
    let way = r#"<way id="8"><nd ref="4"/><nd ref="5"/><tag k="highway" v="path"/></way><way id="9"><nd ref="1"/><nd ref="2"/><nd ref="3"/><tag k="highway" v="track"/></way>"#;
    let folder = Folder::with("m.osm", format!("<osm>{nodes}{way}</osm>"));
    let plan = verified(&folder, "ipbp solve m.osm --from 1 --to 2 --capacity 500");
    assert_eq!(
        (&plan["path"]["nodes"], plan["path"]["length"].as_f64().map(f64::round)),
        (&json!(["1", "2"]), Some(111.0))
    );
}

#[test]
fn a_map_shows_each_joint_where_it_lies() {
    let folder = map();
    folder.write("p.geojson", layer("Point", &[json!([500502, 5500100])]));
    let solve = "ipbp solve m.geojson --from 500500,5500400 --to 500000,5500000 --undirected --stock s.csv --joint-cost 1 --max-piece 650";
    for places in ["--joint-every 600", "--joints-at p.geojson"] {
        verified(&folder, &format!("{solve} {places}"));
        let map: Value =
            serde_json::from_str(&folder.output(&format!("{solve} {places} --format geojson")))
                .unwrap();
        let [first, second, joint] = &map["features"].as_array().unwrap()[..] else {
            panic!("{map}")
        };
        let at = Vec::from_iter(
            joint["geometry"]["coordinates"]
                .as_array()
                .unwrap()
                .iter()
                .map(|own| own.as_f64().unwrap().round()),
        );
        assert_eq!(
            (at, &joint["properties"]["distance"]),
            (vec![500500.0, 5500100.0], &json!(300.0))
        );
        assert_eq!(
            [&first["properties"]["length"], &second["properties"]["length"]],
            [300.0, 600.0]
        );
        assert_eq!(second["geometry"]["coordinates"].as_array().unwrap().len(), 3);
    }
}

/// Never change these files or their expectations: they stand for what users have stored.
#[test]
fn stored_plans_of_the_third_format_and_rules_verify() {
    let folder = Folder::new();
    for (plan, exit, verdict) in [
        ("points", 0, "valid, and optimal by certificate: 2 bins"),
        ("every", 0, "2 bins, cost 13600"),
        ("manholes", 0, "2 bins, cost 13600"),
        ("no-place", 1, "confirmed that none exists"),
    ] {
        let ran =
            folder.run(&format!("cd fixtures/stored/v3; ipbp verify village.osm {plan}.json"));
        assert!(
            ran.exit == exit && (ran.stdout.clone() + &ran.stderr).contains(verdict),
            "{plan}: {ran:?}"
        );
    }
}
