//! Which column is which, and what directions, units and totals mean.

use ipbp_graph::Measured;

use crate::support::{
    arcs, assert_notice, assert_refused, gzip, read, read_with, sheet_row, workbook,
};

#[test]
fn a_plain_table_gets_no_notice() {
    let file = read(
        "n.csv",
        "id,from,to,length,load,type,note\nr1,a,b,5,6,road,x\nr2,Total,b,7,8,path,y\n",
    );
    assert_eq!((arcs(&file).as_str(), file.notices.len()), ("a>b 5/6, Total>b 7/8", 0));
    assert!(
        file.assumes_one_way && !read("n.csv", "from,to,length\na,b,1\nb,a,2\n").assumes_one_way
    );
}

#[test]
fn direction_is_read_for_each_arc() {
    let tables = [
        "from,to,length,oneway\na,b,1,yes\nb,c,2,\nd,c,3,-1\n",
        "from_node_id,to_node_id,length,directed\na,b,1,TRUE\nb,c,2,0\nc,d,3,1\n",
        "Source,Target,Weight,Type\na,b,1,Directed\nb,c,2,Undirected\nc,d,3,Directed\n",
        "source,target,length,cost,reverse_cost\na,b,1,9,-1\nb,c,2,9,9\nx,y,5,-1,-1\nd,c,3,-9,9\n",
    ];
    for table in tables {
        let file = read("n.csv", table);
        assert_eq!(arcs(&file), "a>b 1, b=c 2, c>d 3", "{table}");
        assert_notice(&file, "2 one-way, 1 two-way");
        let all = read_with("n.csv", table, |options| options.undirected = true).unwrap();
        assert!(!arcs(&all).contains('>'));
    }
    assert_eq!(read("n.csv", tables[3]).origin_of(2), (3, None));
    assert_notice(&read("n.csv", "from,to,length,oneway\na,b,1,maybe\n"), "\"maybe\"");
}

#[test]
fn costs_that_are_the_lengths_give_each_direction_its_own() {
    let file = read("n.csv", "source,target,cost,reverse_cost\na,b,4,6\nb,c,-1,2\nc,d,3,3\n");
    assert_eq!(arcs(&file), "a>b 4, b>a 6, c>b 2, c=d 3");
    assert_eq!([1, 2].map(|arc| file.origin_of(arc)), [(0, Some(1)), (1, None)]);
}

#[test]
fn a_street_that_is_listed_for_each_direction_keeps_its_two_loads() {
    let file =
        read("n.csv", "u,v,length,load,oneway\na,b,5,1,False\nb,a,5,9,False\nb,c,2,2,False\n");
    assert_eq!(arcs(&file), "a>b 5/1, b>a 5/9, b=c 2/2");
}

#[test]
fn a_rival_column_is_named_and_a_lone_near_one_is_taken() {
    let file = read("n.csv", "from,to,length,length_m,Total Length\na,b,1,2,3\n");
    assert_eq!(arcs(&file), "a>b 1");
    assert_notice(&file, "though \"length_m\" could be it; --length-column");
    let file = read("n.csv", "Cable lengths\nFrom Node;To Node;Route Length;load_t\na;b;1;2\n");
    assert_eq!(arcs(&file), "a>b 1/2");
    assert_notice(&file, "\"Route Length\" was taken");
    assert_refused("n.csv", "from,to,Old Length,New Length\na,b,1,2\n", Some(1), &["both"]);
    assert_notice(&read("n.csv", "a,b,1\n"), "read as from, to, length");
}

#[test]
fn totals_are_left_out_and_a_row_of_units_is_read() {
    let file = read("n.csv", "from,to,length\n,,[km]\na,b,250 m\nb,c,2\n,Grand total:,2.25\n");
    assert_eq!(arcs(&file), "a>b 0.25, b>c 2");
    assert_notice(&file, "line 5 was left out");
    assert_eq!(file.length_units.unit.unwrap().to_string(), "km");
}

#[test]
fn units_are_converted_exactly() {
    let cases = [
        ("23 1/2", "23.5"),
        ("23-1/2\"", "23.5 in"),
        ("23½″", "23.5 in"),
        ("5' 3 1/2\"", "63.5 in"),
        ("10'-6\"", "126 in"),
        ("5ft 3in", "63 in"),
        ("10'", "10 ft"),
        ("1/8in", "0.125 in"),
        ("1.5e3 MM", "1500 mm"),
    ];
    for (text, meaning) in cases {
        assert_eq!(text.parse::<Measured>().unwrap().to_string(), meaning);
    }
    for text in ["3 4/2", "5 furlongs", "m", "-2 m", "5'3", "2 tons", "5' -"] {
        assert!(text.parse::<Measured>().is_err(), "{text}");
    }
    let file = read("n.csv", "from;to;length (mm);load\na;b;0,8 m;1 t\nb;c;1\";2 lb\n");
    assert_eq!(arcs(&file), "a>b 800/1, b>c 25.4/0.00090718474");
    assert_refused("n.csv", "from,to,length\na,b,1 m\nb,c,2 kg\n", Some(3), &["converted"]);
    assert_refused("n.csv", "from,to,length\na,b,1 m\nb,c,2 mm\nc,d,3\n", None, &["header"]);
    assert_notice(&read("n.csv", "from,to,length\na,b,3\nb,c,1 m\n"), "no unit was read in m");
}

#[test]
fn a_workbook_hides_nothing() {
    let rows = sheet_row(1, &["from", "to", "length"]) + &sheet_row(2, &["a", "b", "=4"]);
    let hidden = rows.replace(r#"<row r="2""#, r#"<row r="2" hidden="1""#);
    assert_notice(&read("n.xlsx", workbook(&hidden)), "hidden rows");
    let formula =
        |column: char| format!(r#"{rows}<row r="3"><c r="{column}3"><f>D2</f><v></v></c></row>"#);
    assert_refused("n.xlsx", workbook(&formula('D')), Some(3), &["formula"]);
    assert_eq!(arcs(&read("n.xlsx", workbook(&formula('H')))), "a>b 4");
}

#[test]
fn a_tntp_remark_is_a_header_only_if_it_fits_the_row() {
    let length = |remark: &str| {
        arcs(&read("n.tntp", format!("<END OF METADATA>\n~ {remark}\n1 2 9 5 7 ;\n")))
    };
    assert_eq!(length("Tail Head Capacity (veh/h) Free Flow Time (min) Length (ft) ;"), "1>2 7");
    assert_eq!(length("converted from EMME to TNTP"), "1>2 5");
    assert_eq!(length("from to length"), "1>2 5");
}

#[test]
fn node_link_json_is_read_as_its_writer_meant() {
    let json = |nodes: &str, links: &str| {
        format!(r#"{{"directed":true,"links":[{links}],"nodes":[{nodes}]}}"#)
    };
    let link = |from: &str, to: &str, more: &str| {
        format!(r#"{{"source":{from},"target":{to},"weight":1{more}}}"#)
    };
    let by_position = json(r#"{"id":"a"},{"id":"b"}"#, &link("1", "0", r#","x":-Infinity,"y":-2"#));
    assert_eq!(arcs(&read("n.json", by_position)), "b>a 1");
    let twins = json(
        r#"{"id":1},{"id":"1"},{"id":2}"#,
        &[link("1", "2", ""), link("\"1\"", "2", "")].join(","),
    );
    assert_eq!(arcs(&read("n.json", twins)), "1>2 1, 1 (text)>2 1");
    let late = |more: &str| json("", &[link("1", "2", ""), link("2", "3", more)].join(","));
    assert_eq!(read("n.json", late(r#","link_id":"k""#)).network.arc_id(1), Some("k"));
    assert_refused("n.json", late(r#","load (t)":9"#), Some(1), &["index 0", "load (t)"]);
}

#[test]
fn graphml_keys_defaults_and_labels_are_honoured() {
    let file = read(
        "n.graphml",
        r#"<graphml><key id="l" for="all" attr.name="load"/><key id="g" for="edge"/>
        <key id="x" for="node" attr.name="x"><default>3</default></key><key id="y" for="node" attr.name="y"/>
        <graph><node id="a"><data key="l">5</data><data key="y">4</data></node>
        <edge source="a" target="b"><data key="g"><EdgeLabel>240 m</EdgeLabel></data></edge></graph></graphml>"#,
    );
    assert_eq!((arcs(&file).as_str(), file.network.position(0)), ("a>b 240", Some([3.0, 4.0])));
    assert_notice(&file, "edgedefault");
    assert_notice(&file, "\"label\" was taken");
}

#[test]
fn zeros_after_gzip_data_are_padding() {
    let bytes = [gzip(b"from,to,length\n"), vec![0; 9], gzip(b"a,b,1\n"), vec![0; 20_000]].concat();
    assert_eq!(arcs(&read("n.csv.gz", bytes)), "a>b 1");
}
