//! What the third reading rules make of maps and workbooks.

use ipbp_graph::read::{NetworkFile, ReadError, ReadOptions, ReadingRules};

use crate::support::{assert_notice, read_with};

fn try_read(
    name: &str,
    bytes: impl AsRef<[u8]>,
    adjust: impl FnOnce(&mut ReadOptions),
) -> Result<NetworkFile, ReadError> {
    read_with(name, bytes, |options| {
        options.rules = ReadingRules::Third;
        adjust(options);
    })
}

#[track_caller]
fn read(name: &str, bytes: impl AsRef<[u8]>) -> NetworkFile {
    try_read(name, bytes, |_| ()).unwrap()
}

/// Each line is its properties and its coordinates.
fn layer(code: u32, lines: &[(&str, &str)]) -> String {
    let feature = |(properties, points): &(&str, &str)| {
        format!(
            r#"{{"properties":{{{properties}}},"geometry":{{"type":"LineString","coordinates":[{points}]}}}}"#
        )
    };
    let system = if code == 0 {
        String::new()
    } else {
        format!(r#""crs":{{"properties":{{"name":"EPSG:{code}"}}}},"#)
    };
    format!(r#"{{{system}"features":[{}]}}"#, Vec::from_iter(lines.iter().map(feature)).join(","))
}

fn on_grid(lines: &[(&str, &str)]) -> NetworkFile {
    read("m.geojson", layer(32632, lines))
}

fn lengths(file: &NetworkFile) -> Vec<u64> {
    (0..file.network.arc_count())
        .map(|arc| file.network.lengths().get(arc).unwrap().to_f64().round() as u64)
        .collect()
}

const STREET: (&str, &str) = ("", "[500000,0],[500400,0]");

#[test]
fn a_line_that_ends_on_another_joins_it_at_its_height() {
    assert_eq!(lengths(&on_grid(&[STREET, ("", "[500100,0.004],[500100,50]")])), [100, 300, 50]);
    assert_eq!(lengths(&on_grid(&[STREET, ("", "[500100,-10],[500100,50]")])), [400, 60]);
    assert_eq!(
        lengths(&on_grid(&[("", "[500000,0,3],[500400,0,3]"), ("", "[500100,0,9],[500100,50,9]")])),
        [400, 50]
    );
    let zeros =
        on_grid(&[("", "[500000,0,412],[500400,0,412]"), ("", "[500400,0,0],[500800,0,0]")]);
    assert_eq!(zeros.network.piece_count(), 1);
}

#[test]
fn a_near_miss_is_found_where_it_would_shorten_the_way() {
    let file = on_grid(&[
        STREET,
        ("", "[500100,0.5],[500100,100]"),
        ("", "[500400,0],[500400,100],[500100,100]"),
    ]);
    let node = |name: &str| file.network.node(name).unwrap();
    let (gap, saving) =
        file.best_shortcut(&file.near_misses(), node("500000,0"), node("500100,100")).unwrap();
    assert_eq!((gap.metres, (100.0 * saving).round()), (0.5, 75.0));
    assert!(file.best_shortcut(&file.near_misses(), node("500000,0"), node("500400,0")).is_none());
}

#[test]
fn attributes_are_held_against_the_geometry() {
    assert_notice(
        &on_grid(&[(r#""length":0.4"#, STREET.1)]),
        "the geometry to 400 m, so it seems to be in km",
    );
    let agreeing = on_grid(&[(r#""length":405"#, STREET.1)]);
    assert!(agreeing.notices.is_empty() && agreeing.length_units.unit.is_some());
    for (property, is_load) in [
        (r#""LOAD":35"#, false),
        (r#""Load (A)":400"#, false),
        (r#""LOAD":420"#, true),
        (r#""load":35"#, true),
        (r#""LOAD_t":35"#, true),
    ] {
        assert_eq!(on_grid(&[(property, STREET.1)]).network.has_loads(), is_load, "{property}");
    }
    let cross_streets = r#""FROM":"Oak","TO":"Elm""#;
    let file = on_grid(&[(cross_streets, STREET.1), (cross_streets, "[500000,200],[500400,200]")]);
    assert_eq!(file.network.node_count(), 4);
    let file = on_grid(&[
        (cross_streets, STREET.1),
        (r#""FROM":"Elm","TO":"Ash""#, "[500900,0],[500403,0]"),
    ]);
    assert_eq!((file.network.node_count(), file.notices.len()), (3, 0));
}

#[test]
fn a_grid_is_corrected_only_where_it_is_off_scale() {
    // On a Mercator grid at 41° south, and 1,500 km from a UTM zone's meridian.
    let far_south = [("", "[2671667.78,-4984302.52],[2672990.88,-4984302.43]")];
    assert_eq!(lengths(&read("m.geojson", layer(3832, &far_south))), [1000]);
    assert_eq!(
        lengths(&on_grid(&[("", "[500000,0],[500000,10000]"), ("", "[2000000,0],[2000000,1000]")])),
        [10_000, 973]
    );
    for (system, length) in [("EPSG:2223", 122), ("ft", 122), ("32632", 400)] {
        let file = try_read("m.geojson", layer(0, &[STREET]), |options| {
            options.crs = Some(system.to_owned())
        });
        assert_eq!(lengths(&file.unwrap()), [length]);
    }
    assert!(
        try_read("m.geojson", layer(0, &[STREET]), |options| options.crs =
            Some("EPSG:1".to_owned()))
        .is_err()
    );
}

fn osm(ways: &[&str], rest: &str) -> String {
    let tag = |tag: &str| {
        tag.split_once('=').map(|(key, value)| format!(r#"<tag k="{key}" v="{value}"/>"#)).unwrap()
    };
    let way = |(id, tags): (usize, &&str)| {
        format!(
            r#"<way id="{id}" version="1"><nd ref="1"/><nd ref="2"/>{}</way>"#,
            String::from_iter(tags.split(' ').map(tag))
        )
    };
    format!(
        r#"<osm><node id="1" lat="50" lon="8"/><node id="2" lat="50" lon="8.004"/>{}{rest}</osm>"#,
        String::from_iter(ways.iter().enumerate().map(way))
    )
}

#[test]
fn ways_that_cannot_be_used_are_left_out() {
    let text = osm(
        &[
            "highway=residential",
            "highway=proposed",
            "highway=footway indoor=yes",
            "highway=service access=private",
            "railway=tram",
        ],
        "",
    );
    for (ways, kept) in [
        ("highway", &[0, 3][..]),
        ("access!=private,no", &[0]),
        ("highway=proposed & railway", &[1, 4]),
    ] {
        let file =
            try_read("m.osm", &text, |options| options.ways = Some(ways.to_owned())).unwrap();
        assert_eq!(
            Vec::from_iter((0..file.network.arc_count()).map(|arc| file.origin_of(arc).0)),
            kept
        );
    }
    for (rest, words) in [
        ("<remark>runtime error: Query timed out</remark>", "timed out"),
        (r#"<way id="0" version="2"/>"#, "history"),
    ] {
        assert!(
            try_read("m.osm", osm(&["highway=road"], rest), |_| ())
                .unwrap_err()
                .cause()
                .contains(words)
        );
    }
}

fn zipped(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, content) in members {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        std::io::Write::write_all(&mut archive, content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn kml_is_read_plain_and_zipped() {
    let text = r#"<kml><Folder><name>Ducts</name><Placemark><Point><coordinates>8,50</coordinates></Point></Placemark>
        <Placemark><name>A &amp; B</name><ExtendedData><Data name="load"><value>7</value></Data></ExtendedData>
        <LineString><coordinates>8,50,0 8, 50.002, 900</coordinates></LineString></Placemark></Folder></kml>"#;
    for file in [
        read("m", text),
        read("m.kmz", zipped(&[("files/icon.png", b""), ("doc.kml", text.as_bytes())])),
    ] {
        assert_eq!(
            (lengths(&file), file.network.arc_id(0), file.origin_of(0)),
            (vec![222], Some("A & B"), (1, None))
        );
        assert_eq!(file.network.loads().get(0), Some(7.into()));
    }
    assert_eq!(
        try_read("m.kml", text.replace("8,50,0", "8;50"), |_| ()).unwrap_err().line(),
        Some(3)
    );
}

#[test]
fn a_shapefile_follows_its_index_and_keeps_long_numbers() {
    let record = |length: f64| {
        let numbers = [0.0, 0.0, length, 0.0].map(f64::to_le_bytes).concat();
        [
            &[1u32, 40].map(u32::to_be_bytes).concat()[..],
            &3u32.to_le_bytes(),
            &numbers,
            &[1u32, 2, 0].map(u32::to_le_bytes).concat(),
            &numbers,
        ]
        .concat()
    };
    let mut header = [0; 100];
    header[..4].copy_from_slice(&9994u32.to_be_bytes());
    header[28..36].copy_from_slice(&[1000u32, 3].map(u32::to_le_bytes).concat());
    let shapes = [&header[..], &record(400.0), &record(600.0)].concat();
    let index = [&header[..], &[94u32, 40].map(u32::to_be_bytes).concat()].concat();
    let field = |name: &str, kind: u8, width: u8| {
        [format!("{name:\0<11}").as_bytes(), &[kind, 0, 0, 0, 0, width], &[0; 15]].concat()
    };
    let head = [&[3, 0, 0, 0, 1, 0, 0, 0, 97, 0, 30, 0][..], &[0; 20]].concat();
    let table = [
        &head[..],
        &field("id", b'F', 21),
        &field("built", b'D', 8),
        b"\r 9007199254740993.000000000000",
    ]
    .concat();
    let archive = zipped(&[("m.shp", &shapes), ("m.shx", &index), ("m.dbf", &table)]);
    let file = try_read("m.zip", archive, |options| options.crs = Some("m".to_owned())).unwrap();
    assert_eq!((lengths(&file), file.network.arc_id(0)), (vec![600], Some("9007199254740993")));
}

#[test]
fn an_open_document_sheet_is_read() {
    let text = |text: &str| {
        format!(
            r#"<table:table-cell office:value-type="string"><text:p>{text}</text:p></table:table-cell>"#
        )
    };
    let rows = [
        ["from", "to", "length"].map(text).concat(),
        text("a")
            + &text("b")
            + r#"<table:table-cell office:value-type="float" office:value="1.25"/>"#,
    ];
    let rows = rows.map(|cells| format!("<table:table-row>{cells}</table:table-row>")).concat();
    let content = format!(
        r#"<office:document-content><table:table table:name="Roads">{rows}</table:table></office:document-content>"#
    );
    let members = [
        ("mimetype", &b"application/vnd.oasis.opendocument.spreadsheet"[..]),
        ("META-INF/manifest.xml", b"<manifest/>"),
        ("content.xml", content.as_bytes()),
    ];
    assert_eq!(
        read("n.ods", zipped(&members)).network.lengths().get(0),
        Some("1.25".parse().unwrap())
    );
}

#[test]
fn other_formats_are_named() {
    for (start, name) in [
        ("999\nmade by hand\n  0\nSECTION\n", "DXF"),
        ("<?xml version=\"1.0\"?><gpx></gpx>", "GPX"),
        ("BZh91AY&SY", "bzip2"),
        ("%PDF-1.7", "PDF"),
    ] {
        assert!(try_read("m", start, |_| ()).unwrap_err().cause().contains(name), "{name}");
    }
}
