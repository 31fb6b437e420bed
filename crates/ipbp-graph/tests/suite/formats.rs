//! The formats other than tables, the limits, and mutated files of every format.

use fastrand::Rng;
use ipbp_graph::Step;

use crate::support::{
    arcs, assert_notice, assert_refused, gzip, read, read_with, sheet_row, workbook,
};

const NODE_LINK: &str = r#"{"graph": {"from": 1, "to": "b", "capacity": 0.3, "max_length": "2/3"},
 "links": [{"source": 1, "target": [0, 2], "from": "x", "weight": 0.1, "lanes": NaN, "note": "NaN \" I"},
           {"source": [0, 2], "target": "b", "weight": "1/3"}],
 "nodes": [{"id": 1, "pos": [3, 4], "name": "Mill"}, {"id": "alone"}], "directed": false}"#;

const TNTP: &str = "<NUMBER OF LINKS> 2\n<FIRST THRU NODE> 2\n<END OF METADATA>\n~ a remark\n\
                    ~\tInit node\tTerm node\tCapacity\tLength (ft)\tToll\t;\n\t1\t20\t900\t6.0E+00\t4\t;\n 20 3 900 2.5 1;\n";

const DIMACS: &str = "c roads\np sp 4 2\na 1 2 7\n\na 2 3 1\n";

const GRAPHML: &str = r#"<?xml version="1.0"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns" xmlns:y="http://www.yworks.com/xml/graphml">
<key id="d0" for="edge" attr.name="length"><default>9</default></key><key id="d1" for="edge" attr.name="geometry"/>
<key id="d2" for="node" yfiles.type="nodegraphics"/><key id="d3" for="edge" attr.name="u"/>
<graph edgedefault="undirected">
<node id="a&amp;b"><data key="d2"><y:ShapeNode><y:Geometry x="1" y="2"/><y:NodeLabel>R&#38;D <![CDATA[<1>]]></y:NodeLabel></y:ShapeNode></data></node>
<edge source="a&amp;b" target="c" id="e0"><data key="d3">z</data><data key="d0"> 2.5 </data><data key="d1">LINESTRING (5 5, 3 0, 1 -2)</data></edge>
<edge source="c" target="d" directed="true"/>
</graph></graphml>"#;

const GEOJSON: &str = r#"{"type": "FeatureCollection", "features": [
{"geometry": {"coordinates": [[0, 0, 12], [0.5, 0], [1.0, 0]], "type": "LineString"}, "properties": {"source": "survey"}},
{"geometry": {"type": "Point", "coordinates": [0, 0]}, "properties": null},
{"geometry": {"type": "MultiLineString", "coordinates": [[[1, 0], [1, 0.5]], [[1, 0.5], [1, 1]]]}, "properties": null, "id": 7}]}"#;

#[test]
fn node_link_json_is_also_an_instance_file() {
    let file = read("-", NODE_LINK);
    assert_eq!(arcs(&file), "1=[0,2] 0.1, [0,2]=b 1/3");
    let (query, network) = (&file.query, &file.network);
    assert_eq!((query.from.as_deref(), query.to.as_deref()), (Some("1"), Some("b")));
    assert_eq!((&query.capacity, &query.max_length), (&"3/10".parse().ok(), &"2/3".parse().ok()));
    assert_eq!(
        (network.node("Mill"), network.position(0), network.node("alone")),
        (Some(0), Some([3.0, 4.0]), Some(3))
    );

    assert_notice(
        &read("n.json", r#"{"edges": [{"source": 1, "target": 2, "length": 3}]}"#),
        "one-way",
    );
    assert_refused("n.json", NODE_LINK.replace("\"1/3\"", "-1"), Some(3), &["index 1", "negative"]);
    assert_refused(
        "n.json",
        NODE_LINK.replace("\"1/3\"", "1, \"load\": 2"),
        Some(2),
        &["\"load\"", "every arc or to none"],
    );
    assert_refused(
        "n.json",
        NODE_LINK.replace("weight", "minutes"),
        Some(2),
        &["\"minutes\"", "--length-column"],
    );
    assert_refused("n.json", "{\"nodes\": []}", None, &["\"edges\""]);
}

#[test]
fn tntp_has_zones_and_named_columns() {
    let file = read("-", TNTP);
    assert_eq!((arcs(&file).as_str(), file.line_of(1)), ("1>20 6, 20>3 2.5", Some(7)));
    assert_eq!([0, 1].map(|node| file.network.is_endpoint_only(node)), [true, false]);
    assert_eq!(
        arcs(
            &read_with("n.tntp", TNTP, |options| options.load_column = Some("toll".into()))
                .unwrap()
        ),
        "1>20 6/4, 20>3 2.5/1"
    );
    assert_notice(&read("n.tntp", TNTP.replace(" 20 3 900", "~ 20 3 900")), "holds 1");
    assert_refused(
        "n.tntp",
        TNTP.replace("LINKS> 2", "LINKS> 3"),
        Some(1),
        &["3 links", "holds 2"],
    );
    assert_refused("n.tntp", TNTP.replace("2.5 1;", "2.5 1; 3 4 900 1 1;"), Some(7), &["follows"]);
}

#[test]
fn dimacs_counts_are_checked() {
    let file = read("-", DIMACS);
    assert_eq!(
        (arcs(&file).as_str(), file.line_of(1), file.network.node("4")),
        ("1>2 7, 2>3 1", Some(5), Some(3))
    );
    assert_refused("n.gr", DIMACS.replace("4 2", "4 5"), Some(2), &["5 arcs", "holds 2"]);
    assert_refused("n.gr", DIMACS.replace("2 3 1", "2 9 1"), Some(5), &["\"9\""]);
    assert!(
        read_with("n.gr", DIMACS, |options| options.load_column = Some("toll".into())).is_err()
    );
}

#[test]
fn graphml_has_defaults_labels_shapes_and_mixed_directions() {
    let file = read("-", GRAPHML);
    assert_eq!(arcs(&file), "a&b=c 2.5, c>d 9");
    assert_eq!((file.network.node("R&D <1>"), file.network.arc_id(0)), (Some(0), Some("e0")));
    assert_eq!(
        file.network.line(Step { arc: 0, from: 0, to: 1 }),
        Some(vec![[1.0, -2.0], [3.0, 0.0], [5.0, 5.0]])
    );
    let latin =
        GRAPHML.replace("1.0\"?", "1.0\" encoding=\"ISO-8859-2\"?").replace("\"d\"", "\"Łódź\"");
    assert_eq!(
        arcs(&read("n.graphml", encoding_rs::ISO_8859_2.encode(&latin).0)),
        "a&b=c 2.5, c>Łódź 9"
    );
    assert_refused(
        "n.graphml",
        GRAPHML.replace("<default>9</default>", ""),
        Some(8),
        &["length is missing"],
    );
    assert_refused("n.graphml", GRAPHML.replace("</graph></graphml>", ""), Some(9), &["cut short"]);
    assert_refused("n.graphml", GRAPHML.replace("2.5", "&own;"), Some(7), &["entity"]);
}

#[test]
fn geojson_lines_are_measured_on_the_ellipsoid() {
    // A degree along the equator, and one of latitude north from it.
    let file = read("-", GEOJSON);
    assert_eq!(
        (arcs(&file).as_str(), file.network.arc_id(1)),
        ("0,0>1,0 111319.491, 1,0>1,0.5 55287.152, 1,0.5>1,1 55287.237", Some("7"))
    );
    assert_notice(&file, "not lines");
    assert_refused(
        "n.geojson",
        GEOJSON.replace("0.5, 0]", "500000, 0]"),
        Some(2),
        &["--length-column"],
    );
    let apart = read("n.geojson", GEOJSON.replace("[[1, 0.5], [1, 1]]", "[[2, 0.5], [1, 1]]"));
    assert_eq!(apart.network.piece_count(), 2);
}

#[test]
fn input_past_a_limit_is_refused() {
    let long = "x".repeat(17 << 20);
    assert_refused("n.csv", format!("from,to,length\na,b,1\n{long}"), Some(3), &["16 MiB"]);
    assert_refused("n.json", format!("{{\"name\": \"{long}\"}}"), Some(1), &["16 MiB"]);
    assert_refused("n.csv", format!("a,{},1", &long[..5000]), Some(1), &["4096 bytes"]);
    assert_refused(
        "n.json",
        format!("{{\"a\": {}{}}}", "[".repeat(200), "]".repeat(200)),
        Some(1),
        &["nested"],
    );
    assert_refused("n.graphml", format!("<graphml>{}", "<a>".repeat(200)), Some(1), &["nested"]);
    assert_refused("n.gr", "p sp 5 1000000000000\n", Some(1), &["1000000000000", "limit"]);
    assert_refused(
        "n.tntp",
        "<NUMBER OF LINKS> 1000000000000\n",
        Some(1),
        &["1000000000000", "limit"],
    );
    assert_refused(
        "n.gr.gz",
        gzip(format!("c {}\n", &long[..100_000]).repeat(200).as_bytes()),
        None,
        &["expands"],
    );
    assert_refused("n.xlsx", workbook(&long), None, &["expands"]);
    assert_refused("n.gr.gz", &gzip(DIMACS.as_bytes())[..30], None, &["cut short"]);
}

fn mutated(rng: &mut Rng, sample: &[u8]) -> Vec<u8> {
    const PIECES: [&str; 20] = [
        "\"",
        "\n",
        "\r",
        ",",
        ";",
        "-",
        ".",
        "/",
        "e99",
        "0",
        "18446744073709551616",
        "<",
        ">",
        "[",
        "}",
        "~",
        "&",
        "é",
        "\u{feff}",
        "NaN",
    ];
    let mut bytes = sample.to_vec();
    for _ in 0..rng.u8(1..4) {
        let start = rng.usize(..=bytes.len());
        let end = (start + [0, 1, 3, 40][rng.usize(..4)]).min(bytes.len());
        let replacement = match rng.u8(..5) {
            0 => Vec::new(),
            1 => vec![rng.u8(..)],
            2 => bytes[start..end].repeat(3),
            _ => PIECES[rng.usize(..PIECES.len())].into(),
        };
        bytes.splice(start..end, replacement);
    }
    bytes
}

/// A panic or an overflow fails the test, and a hang never ends it.
#[test]
fn a_mutated_file_is_read_or_refused() {
    let table = "Title;;\nid;from;to;length;load\nr1;\"a;b\";c;1.250;0,5\nr2;c;d;2/3;1e3\n";
    let sheet = sheet_row(1, &["from", "to", "length"]) + &sheet_row(2, &["a", "=2", "=0.5"]);
    let samples = [
        ("n.json", NODE_LINK),
        ("n.tntp", TNTP),
        ("n.gr", DIMACS),
        ("n.graphml", GRAPHML),
        ("n.geojson", GEOJSON),
        ("n.csv", table),
        ("n.xlsx", &sheet),
    ];
    let rounds = 3000 * std::env::var("IPBP_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap());
    let mut rng = Rng::with_seed(1);
    for (name, sample) in samples {
        let (mut accepted, mut refused) = (0, 0);
        for _ in 0..rounds {
            let mut bytes = mutated(&mut rng, sample.as_bytes());
            if name == "n.xlsx" {
                bytes = if rng.bool() {
                    workbook(&String::from_utf8_lossy(&bytes))
                } else {
                    mutated(&mut rng, &workbook(sample))
                };
            }
            let name = if rng.bool() { name } else { "-" };
            match read_with(name, bytes, |_| ()) {
                Ok(file) => accepted += arcs(&file).len().min(1),
                Err(error) => refused += usize::from(error.to_string().starts_with(name)),
            }
        }
        assert!(
            accepted > rounds / 100 && refused > rounds / 10,
            "{name}: {accepted} accepted, {refused} refused"
        );
    }
}
