//! Lines on a map: where they join, and how long they are.

use ipbp_graph::read::{NetworkFile, ReadingRules};

use crate::support::{arcs, assert_notice, assert_refused, read, read_with};

fn feature(properties: &str, kind: &str, coordinates: &str) -> String {
    format!(
        r#"{{"type":"Feature","properties":{{{properties}}},"geometry":{{"type":"{kind}","coordinates":{coordinates}}}}}"#
    )
}

fn line(coordinates: &str) -> String {
    feature("", "LineString", coordinates)
}

fn layer(system: &str, features: &[String]) -> String {
    let crs = format!(r#""crs":{{"type":"name","properties":{{"name":"{system}"}}}}"#);
    format!(r#"{{"type":"FeatureCollection","features":[{}],{crs}}}"#, features.join(","))
}

/// On a grid in metres.
fn grid(features: &[String]) -> NetworkFile {
    read("n.geojson", layer("urn:ogc:def:crs:EPSG::25832", features))
}

fn snapped(features: &[String], metres: f64) -> NetworkFile {
    let text = layer("EPSG:25832", features);
    read_with("n.geojson", text, |options| options.snap = Some(metres)).unwrap()
}

#[test]
fn lines_join_at_any_shared_vertex_and_keep_their_features_position() {
    let features =
        [feature("", "Point", "[0,0]"), line("[[0,0],[3,0],[5,0],[9,0]]"), line("[[5,0],[5,7]]")];
    let file = grid(&features);
    assert_eq!(arcs(&file), "0,0>5,0 5, 5,0>9,0 4, 5,0>5,7 7");
    let origins = [0, 1, 2].map(|arc| file.origin_of(arc));
    assert_eq!(origins, [(1, Some(0)), (1, Some(1)), (2, None)]);
    assert_eq!(origins.map(|(record, part)| file.arc_from(record, part)), [0, 1, 2].map(Some));
    assert_eq!(file.arc_from(1, None), None);
}

#[test]
fn named_ends_keep_a_line_whole_and_a_few_such_names_mean_something_else() {
    let named = feature(r#""from":"a","to":"b""#, "LineString", "[[0,0],[5,0],[9,0]]");
    assert_eq!(arcs(&grid(&[line("[[9,0],[9,2]]"), named.clone()])), "b>9,2 2, a>b 9");
    let file = grid(&[named, line("[[5,0],[5,7]]"), line("[[5,7],[5,8]]")]);
    assert_eq!(arcs(&file), "0,0>5,0 5, 5,0>9,0 4, 5,0>5,7 7, 5,7>5,8 1");
    assert_notice(&file, "only 1 of 3");
}

#[test]
fn a_stated_length_and_load_are_shared_out_exactly() {
    let stated = feature(r#""length":100,"load":1"#, "LineString", "[[0,0],[1,0],[3,0]]");
    let other = feature(r#""length":null,"load":2"#, "LineString", "[[1,0],[1,8]]");
    let file = grid(&[stated, other]);
    assert_eq!(arcs(&file), "0,0>1,0 33.333/0.33333, 1,0>3,0 66.667/0.66667, 1,0>1,8 8/2");
    assert_notice(&file, "its share");
    assert_notice(&file, "were measured");
}

#[test]
fn the_parts_of_a_multi_line_are_lines_but_a_cut_at_the_antimeridian_is_no_node() {
    let branching = feature("", "MultiLineString", "[[[0,0],[2,0]],[],[[7,7],[7,9]]]");
    assert_eq!(arcs(&grid(&[branching])), "0,0>2,0 2, 7,7>7,9 2");
    let cut = feature("", "MultiLineString", "[[[179.999,0],[180,0]],[[-180,0],[-179.999,0]]]");
    assert_eq!(arcs(&read("n.geojson", cut)), "179.999,0>-179.999,0 222.639");
}

#[test]
fn heights_count_and_a_bridge_is_no_junction() {
    assert_eq!(arcs(&grid(&[line("[[0,0,0],[4,0,3]]")])), "0,0>4,0 5");
    assert_eq!(arcs(&grid(&[line("[[0,0,0],[0,0,30]]")])), "0,0>0,0,30 30");
    let crossing = |height: &str| {
        let over = format!("[[1,-1,{height}],[1,0,{height}],[1,1,{height}]]");
        grid(&[line("[[0,0,0],[1,0,0],[2,0,0]]"), line(&over)]).network.piece_count()
    };
    assert_eq!([crossing("0.1"), crossing("6")], [1, 2]);
}

#[test]
fn snapping_closes_the_gap_that_is_reported() {
    for (other, far_end) in [("[[10.3,0],[20,0]]", "20,0"), ("[[4,0.3],[4,9]]", "4,9")] {
        let features = [line("[[0,0],[10,0]]"), line(other)];
        let file = grid(&features);
        let [from, to] = ["0,0", far_end].map(|name| file.network.node(name).unwrap());
        assert!((file.gap_between(from, to).unwrap() - 0.3).abs() < 1e-9);
        assert_eq!(
            [0.29, 0.31].map(|reach| snapped(&features, reach).network.piece_count()),
            [2, 1]
        );
    }
    let four = ["[[-9,0],[-0.1,0]]", "[[0,9],[0,0.1]]", "[[9,0],[0.1,0]]", "[[0,-9],[0,-0.1]]"];
    assert_eq!(snapped(&four.map(line), 0.5).network.node_count(), 5);
    assert_eq!(arcs(&snapped(&[line("[[0,0],[0.2,0]]")], 1.0)), "0,0>0.2,0 0.2");
}

#[test]
fn a_declared_system_decides_how_lines_are_measured() {
    let length = |system: &str, coordinates: &str| {
        let file = read("n.geojson", layer(system, &[line(coordinates)]));
        file.network.lengths().get(0).unwrap().to_f64().round()
    };
    assert_eq!(length("EPSG:25832", "[[0,0],[30,40]]"), 50.0);
    assert_eq!(length("EPSG:2263", "[[0,0],[0,1000]]"), 305.0);
    assert_eq!(length("urn:ogc:def:crs:OGC:1.3:CRS84", "[[0,0],[0.01,0]]"), 1113.0);
    // At 60° north, a thousand of Web Mercator's metres are half as many on the ground.
    assert_eq!(length("EPSG:3857", "[[0,8399738],[1000,8399738]]"), 501.0);
    assert_notice(&read("n.geojson", layer("site grid", &[line("[[0,0],[500,0]]")])), "not known");
    assert_refused(
        "n.geojson",
        layer("site grid", &[line("[[0,0],[5,0]]")]),
        Some(1),
        &["--length-column"],
    );
}

#[test]
fn all_that_the_standard_allows_is_read() {
    let one = line("[[0,0],[0.001,0]]");
    let geometry = r#"{"type":"LineString","coordinates":[[0,0],[0.001,0]]}"#;
    let documents = [
        one.clone(),
        geometry.to_owned(),
        format!(
            r#"{{"type":"Feature","properties":null,"geometry":{{"type":"GeometryCollection","geometries":[{geometry}]}}}}"#
        ),
        format!(
            r#"{{"links":{{"self":1}},"edges":[1,"a",[2]],"nodes":7,"graph":"x","directed":3,"features":[{one}]}}"#
        ),
        format!(r#"{{"features":[{},{{"type":"Feature","geometry":null}},{one}]}}"#, line("[]")),
    ];
    for document in documents {
        assert_eq!(arcs(&read("n.geojson", &document)), "0,0>0.001,0 111.319", "{document}");
    }
}

#[test]
fn a_property_that_may_not_be_the_length_gets_a_notice() {
    let pen = layer("EPSG:25832", &[feature(r#""weight":3"#, "LineString", "[[0,0],[9,0]]")]);
    assert_notice(&read("n.geojson", &pen), "--length-column geometry");
    let measured =
        read_with("n.geojson", pen, |options| options.length_column = Some("geometry".into()));
    assert_eq!(arcs(&measured.unwrap()), "0,0>9,0 9");
    assert_notice(
        &grid(&[feature(r#""Shape_Leng":3"#, "LineString", "[[0,0],[9,0]]")]),
        "Shape_Leng",
    );
}

#[test]
fn a_street_with_no_oneway_tag_is_two_way_where_others_have_one() {
    let tagged = |tag: &str, x: u8| {
        feature(&format!(r#""oneway":"{tag}""#), "LineString", &format!("[[{x},0],[{x},1]]"))
    };
    let features = [line("[[0,0],[0,1]]"), tagged("yes", 1), tagged("-1", 2), tagged("T", 3)];
    assert_eq!(arcs(&grid(&features)), "0,0=0,1 1, 1,0>1,1 1, 2,1>2,0 1, 3,1>3,0 1");
    let text = layer("CRS84", &features);
    let first =
        read_with("n.geojson", text, |options| options.rules = ReadingRules::First).unwrap();
    assert!(!arcs(&first).contains('='));
}
