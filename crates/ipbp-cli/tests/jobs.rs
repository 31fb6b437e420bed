//! Whole jobs: stock, materials, leftovers, joints, routes and trade-offs.

mod support;

use serde_json::{Value, json};
use support::Folder;

const GATE: &str = "ipbp pack fixtures/examples/gate-order.csv --stock fixtures/examples/rack.csv --kerf 3 --trim 10";
const CABLE: &str = "fixtures/examples/cable.csv --undirected --from Substation --to 'Hill Farm'";
const PLANT: &str = "ipbp solve fixtures/examples/plant-trays.csv --undirected \
    --routes fixtures/examples/plant-cables.csv --stock fixtures/examples/plant-drums.csv";

#[test]
fn only_a_job_that_the_first_format_cannot_state_gets_the_second() {
    let folder = Folder::with("i.csv", "size,material\n30,oak\n30,ash\n");
    folder.write("one.csv", "size,material\n30,oak\n30,Oak\n");
    for (line, format, bins) in [
        ("i.csv", 2, 2),
        ("i.csv --one-material", 1, 1),
        ("one.csv", 1, 1),
        ("one.csv --trim 0 --leftovers rest.csv", 1, 1),
        ("one.csv --trim 41", 2, 2),
    ] {
        let plan = folder.json(&format!("ipbp pack {line} --capacity 100"));
        assert_eq!(
            (&plan["format"], &plan["bin_count"]),
            (&json!(format!("ipbp-plan/{format}")), &json!(bins)),
            "{line}"
        );
        folder.write("plan.json", plan.to_string());
        assert!(
            folder
                .output(&format!("ipbp verify {} plan.json", line.split(' ').next().unwrap()))
                .starts_with("valid")
        );
    }
}

#[test]
fn what_is_assumed_of_materials_gets_a_notice() {
    let folder = Folder::new();
    for (table, words) in [
        (
            "size,Material,Profile\n30,steel,40x40\n30,steel,20x20\n",
            "\"Material\" with \"Profile\" tells 2",
        ),
        ("size,material\n30,oak\n30,\n", "line 3 names no material"),
        ("size,material\n30,oak\n30,OAK\n", "the same material"),
        ("size,Koko\n30,2x4\n30,4 x 4\n", "differ in \"Koko\""),
        ("size,Thickness\n30,18\n30,22\n", "--material-column"),
    ] {
        folder.write("i.csv", table);
        folder.assert_says("ipbp pack i.csv --capacity 100", 0, &[words]);
    }
}

#[test]
fn a_bad_stock_is_refused_with_its_line() {
    let folder = Folder::with("i.csv", "size (mm),material\n30,oak\n30,ash\n");
    for (table, exit, words) in [
        ("size,cost\n100,1\n100,-2\n", 2, "s.csv, line 3"),
        ("size,quantity\n100,\n100,1.5\n", 2, "line 3: the quantity 1.5"),
        ("size\n100\n0\n", 2, "line 3: the size must be above zero"),
        ("size,quantity\n100,\n100,4\n", 2, "line 3: a row with a quantity must name its material"),
        ("size (kg)\n100\n", 2, "line 2"),
        ("size,price/kg\n100,2\n", 2, "line 2: its cost is for each kg"),
        ("size,cost\n", 2, "no stock"),
        ("size,material\n100,oak\n", 1, "no row of the stock is of \"ash\""),
        (
            "size,material,quantity\n100,oak,1\n100,ash,0\n",
            1,
            "too little stock: \"ash\" has 0 bins",
        ),
        ("size (m),supplier\n0.1,Mill\n", 0, "ignored: \"supplier\""),
    ] {
        folder.write("s.csv", table);
        folder.assert_says("ipbp pack i.csv --stock s.csv", exit, &[words]);
    }
}

#[test]
fn leftovers_are_the_next_stock_and_never_replace_an_input() {
    let folder = Folder::with("i.csv", "size (m),material\n2.5,=oak\n");
    folder.write("s.csv", "material,size,cost,quantity\n=oak,6.125,10,2\n");
    folder.output("ipbp pack i.csv --stock s.csv --kerf 0.5 --min-offcut 1 --leftovers rest.csv");
    assert_eq!(
        folder.read("rest.csv"),
        "material,name,size (m),cost,quantity\n'=oak,,6.125,10,1\n'=oak,offcut,3.125,0,1\n"
    );
    assert_eq!(folder.json("ipbp pack i.csv --stock rest.csv")["cost"], 0);
    folder.assert_says(
        "ipbp pack i.csv --stock rest.csv --leftovers rest.csv",
        2,
        &["this is an input"],
    );
    folder.assert_says(
        "ipbp pack i.csv --stock s.csv --leftovers x.csv -o ./x.csv",
        2,
        &["one place"],
    );
}

#[test]
fn a_tampered_job_is_rejected() {
    let folder = Folder::new();
    let plan = folder.json(&format!("{PLANT} --joint-cost 200"));
    let changes = [
        ("/cost", json!(1)),
        ("/lower_bound", json!(1)),
        ("/bin_count", json!(1)),
        ("/format", json!("ipbp-plan/1")),
        ("/bins/0/stock", json!(4)),
        ("/bins/0/material", json!("gold")),
        ("/bins/0/items/0/load", json!(1)),
        ("/bins/0/items/0/arcs/0", json!(10)),
        ("/routes/0/joints", json!(7)),
        ("/routes/0/name", json!("P-999")),
        ("/query/routes/0/to", json!("T1")),
        ("/query/stock/0/cost", json!("1")),
        ("/certificates/0/bound", json!("99999")),
    ];
    for (place, value) in changes {
        let mut tampered = plan.clone();
        *tampered.pointer_mut(place).unwrap() = value;
        folder.write("plan.json", tampered.to_string());
        let ran = folder.run("ipbp verify fixtures/examples/plant-trays.csv plan.json");
        assert!(ran.exit == 1 && ran.stderr.contains("rejected"), "{place}: {ran:?}");
    }
}

#[test]
fn a_route_with_no_plan_is_named_and_the_claim_is_rechecked() {
    let folder = Folder::with(
        "r.csv",
        "name,from,to,max_length\nA,Substation,Ford,\nB,Substation,Barn,300\n",
    );
    let solve = "ipbp solve fixtures/examples/cable.csv --undirected --routes r.csv";
    folder.assert_says(&format!("{solve} --capacity 500 -o plan.json"), 1, &["route 2 (B)"]);
    folder.assert_says(
        "ipbp verify fixtures/examples/cable.csv plan.json",
        1,
        &["confirmed that none exists"],
    );
    folder.write("r.csv", "from,to\nSubstation,Ford\nSubstation,Bran\n");
    folder.assert_says(
        &format!("{solve} --capacity 500"),
        2,
        &["r.csv, line 3", "did you mean \"Barn\""],
    );
    folder.assert_says(
        &format!("ipbp solve {CABLE} --capacity 500 --no-joints"),
        1,
        &["uncut it takes 1312"],
    );
    folder.assert_says(
        &format!("ipbp solve {CABLE} --capacity 500 --trim 1 --algorithm aptas"),
        2,
        &["paper's problem"],
    );
}

#[test]
fn threads_do_not_change_a_plan() {
    let folder = Folder::new();
    let town = "ipbp solve fixtures/generated/town.geojson --undirected --from Substation --to J200 \
        --stock fixtures/examples/drums.csv --time-limit inf";
    for line in [
        GATE.to_owned(),
        format!("{PLANT} --joint-cost 200"),
        town.to_owned(),
        format!("{town} --joint-cost 900"),
    ] {
        assert_eq!(
            folder.json(&format!("{line} --threads 1")),
            folder.json(&format!("{line} --threads 3")),
            "{line}"
        );
    }
}

#[test]
fn tables_and_maps_carry_the_route_and_the_piece() {
    let folder = Folder::with("r.csv", "name,from,to\n<b>=x,Substation,J50\n=y,Substation,J72\n");
    let solve = "ipbp solve fixtures/generated/town.geojson --undirected --routes r.csv --capacity 700 --joint-cost 0.1";
    let pieces = folder.json(solve)["bins"]
        .as_array()
        .unwrap()
        .iter()
        .map(|bin| bin["items"].as_array().unwrap().len())
        .sum::<usize>();
    let table = folder.output(&format!("{solve} --format csv"));
    assert!(
        table.lines().next().unwrap().ends_with("route,route_name,piece,arcs,from_place,to_place,along,joint,joint_distance,joint_x,joint_y,unit")
            && table.contains(",1,'=y,1,"),
        "{table}"
    );
    assert_eq!(table.lines().count(), pieces + 1);
    let map: Value =
        serde_json::from_str(&folder.output(&format!("{solve} --format geojson"))).unwrap();
    let last = &map["features"].as_array().unwrap().last().unwrap()["properties"];
    assert_eq!(
        (&last["route"], &last["route_name"], &last["to"]),
        (&json!(1), &json!("=y"), &json!("J72"))
    );
    let page = folder.output(&format!("{solve} --format html"));
    assert!(page.contains("&lt;b&gt;=x") && !page.contains("<b>=x"));
    assert_eq!(page.matches("<path class=\"arc\"").count(), pieces);
}

#[test]
fn a_tradeoff_has_the_shortest_route_for_each_cost() {
    let folder = Folder::new();
    let lines = folder.output(&format!("ipbp tradeoff {CABLE} --capacity 500 --format json"));
    let mut points = Vec::new();
    for line in lines.lines() {
        folder.write("plan.json", line);
        assert!(
            folder.output("ipbp verify fixtures/examples/cable.csv plan.json").starts_with("valid")
        );
        let plan: Value = serde_json::from_str(line).unwrap();
        points.push(json!([plan["bin_count"], plan["path"]["length"], plan["shortest_proved"]]));
    }
    assert_eq!(points, [json!([3, 1364, true]), json!([5, 1312, true])]);
}

#[test]
fn each_row_of_a_batch_has_the_whole_stock() {
    let folder = Folder::with("q.csv", "from,to\nSubstation,School\nSubstation,School\n");
    folder.write("s.csv", "size,cost,quantity\n470,3,1\n900,8,\n");
    let lines = folder.output("ipbp batch fixtures/examples/cable.csv q.csv --stock - < s.csv");
    assert_eq!(lines.matches("\"status\":\"optimal\",\"cost\":3,").count(), 2, "{lines}");
}

/// Never change these files or their expectations: they stand for what users have stored.
#[test]
fn stored_plans_of_the_second_format_verify() {
    let folder = Folder::new();
    for (input, plan, exit, verdict) in [
        ("order.csv", "stock", 0, "valid, and optimal by certificate"),
        ("order.csv", "materials", 0, "valid: 8 bins"),
        ("order.csv", "short", 1, "confirmed that none exists"),
        ("trays.csv", "routes", 0, "valid"),
        ("trays.csv", "joints", 0, "valid"),
        ("trays.csv", "uncut", 0, "valid: 3 bins, cost 25300"),
    ] {
        let ran = folder.run(&format!("cd fixtures/stored/v2; ipbp verify {input} {plan}.json"));
        assert!(
            ran.exit == exit && (ran.stdout.clone() + &ran.stderr).contains(verdict),
            "{plan}: {ran:?}"
        );
    }
}
