//! Tables as people save them.

use ipbp_graph::read::DecimalMark;

use crate::support::{
    arcs, assert_notice, assert_refused, gzip, read, read_with, sheet_row, workbook,
};

const CLEAN: &str = "from,to,length\nKöln,Düren,40.5\nDüren,Aachen,1250\n";
const ARCS: &str = "Köln>Düren 40.5, Düren>Aachen 1250";

#[test]
fn each_layout_reads_as_the_clean_file() {
    let layouts = [
        CLEAN,
        "from,to,length\r\nKöln,Düren,40.5\r\nDüren,Aachen,1250",
        "from,to,length\rKöln,Düren,40.5\rDüren,Aachen,1250\r\u{1a}",
        "\u{feff} FROM , To ,Length (m)\n Köln , \"Düren\" , 40.5 \nDüren\u{a0},Aachen,1250\n",
        "Trasse Süd, 2026;;\n;;\nFrom;To;Length\nKöln;Düren;40,5\n;;\n\nDüren;Aachen;1.250\n",
        "sep=;\nfrom;to;length\nKöln;Düren;40.5\nDüren;Aachen;1'250\n",
        "note\tTarget\tweight\tsource\tlength\n\"two\nlines\"\tDüren\t9\tKöln\t40,5\n\tAachen\t9\tDüren\t1 250,00\n",
        ",u,v,dist,\n0,Köln,Düren,4.05e1,\n1,Düren,Aachen,\"1,250.0\",\n",
        "from|to|length\nKöln|Düren|81/2\nDüren|Aachen|1250\n",
        "Köln,Düren,40.5\nDüren,Aachen,1250\n",
        "Köln;Düren;40,5\nDüren;Aachen;1250\n",
        "Köln   Düren  40.5\nDüren  Aachen 1250\n",
    ];
    for layout in layouts {
        assert_eq!(arcs(&read("net.csv", layout)), ARCS, "{layout:?}");
        assert_eq!(arcs(&read("-", gzip(layout.as_bytes()))), ARCS, "{layout:?}");
    }
}

#[test]
fn each_encoding_reads_as_the_clean_file() {
    for mark in ["\u{feff}", ""] {
        for bytes_of in [u16::to_le_bytes, u16::to_be_bytes] {
            assert_eq!(
                arcs(&read(
                    "net.csv",
                    format!("{mark}{CLEAN}").encode_utf16().flat_map(bytes_of).collect::<Vec<_>>()
                )),
                ARCS
            );
        }
    }
    // The first accent comes after the first chunk that is read.
    let late = CLEAN.replacen('\n', &"\n".repeat(100_001), 1);
    let western = read("net.csv", encoding_rs::WINDOWS_1252.encode(&late).0);
    assert_eq!((arcs(&western).as_str(), western.line_of(1)), (ARCS, Some(100_003)));
    assert_notice(&western, "--encoding");
    assert_eq!(
        arcs(&read(
            "net.csv",
            encoding_rs::WINDOWS_1251.encode("from,to,length\nМосква,Владимир,190\n").0
        )),
        "Москва>Владимир 190"
    );
    let polish = encoding_rs::WINDOWS_1250.encode("from,to,length\nŁomża,Ełk,90\n").0;
    assert_eq!(
        arcs(
            &read_with("net.csv", polish, |options| options.encoding = Some("cp1250".into()))
                .unwrap()
        ),
        "Łomża>Ełk 90"
    );
    assert_refused(
        "net.csv",
        [CLEAN.as_bytes(), b"a,\xff,1\n"].concat(),
        Some(4),
        &["UTF-8", "--encoding"],
    );
    assert_refused("net.csv", b"from,to,length\na,b\0,1\n", Some(2), &["zero byte"]);
}

#[test]
fn an_ambiguous_number_is_settled_by_the_file_or_the_user_and_never_guessed() {
    let (comma, point) =
        ("from,to,length\na,b,7\nb,c,\"1,250\"\n", "from;to;length\na;b;7\nb;c;1.250\n");
    for table in [comma, point] {
        assert_refused("net.csv", table, Some(3), &["250", "ambiguous", "--decimal"]);
    }
    let settled = |table: &str, mark| {
        arcs(&read_with("net.csv", table, |options| options.decimal = Some(mark)).unwrap())
    };
    assert_eq!(
        [settled(comma, DecimalMark::Point), settled(comma, DecimalMark::Comma)],
        ["a>b 7, b>c 1250", "a>b 7, b>c 1.25"]
    );
    assert_eq!(
        [settled(point, DecimalMark::Point), settled(point, DecimalMark::Comma)],
        ["a>b 7, b>c 1.25", "a>b 7, b>c 1250"]
    );

    let shown_later = read("net.csv", format!("{point}{}c;d;0,5\n", "x;y;1\n".repeat(80)));
    assert!(arcs(&shown_later).starts_with("a>b 7, b>c 1250, x>y 1"));
    assert_notice(&shown_later, "line 84");
    assert_eq!(arcs(&read("net.csv", "from,to,length\na,b,1.250\n")), "a>b 1.25");
    assert_refused("net.csv", "from;to;length\na;b;1,5\nb;c;2.5\n", Some(3), &["2.5", "--decimal"]);
}

#[test]
fn no_row_is_dropped_or_misread_in_silence() {
    assert_refused("net.csv", "from,to,length\n\r\n\na,b,40,5\n", Some(4), &["4 cells"]);
    assert_refused("net.csv", "from,to,length,note\na,b,1,\nb,c,40,5,\n", Some(3), &["5 cells"]);
    assert_refused(
        "net.csv",
        "from,to,length,note\na,b,1,\"open\nb,c,2,x\n",
        Some(2),
        &["never closes"],
    );
    assert_refused("net.csv", "from,to,length\na,b,1\nDepot,,1\n", Some(3), &["\"to\""]);
    assert_refused("net.csv", "from,to,length,load\na,b,1,\n", Some(2), &["load is missing"]);
    assert_refused("net.csv", "from,to,length\na,b,12 min\n", Some(2), &["12 min"]);
    assert_refused("net.csv", "from,to,length,Length\na,b,1,2\n", Some(1), &["could both be"]);
    assert_refused(
        "net.csv",
        "Survey\nLINK;A;B;km\n0;1;2;6\n",
        Some(2),
        &["\"LINK\", \"A\", \"B\", \"km\"", "--from-column"],
    );
    assert_refused("net.csv", "from,to,length\n", None, &["no arcs"]);
    assert_notice(&read("net.csv", "from,to,length,note\na,b,1,\"x\nb,c,2,y\"\n"), "stray quote");
    assert_notice(&read("net.csv", "a,b,40,5\n"), "first 3 columns");
    assert_notice(&read("net.csv", "from,to,length\na,Mill,1\nMILL,b,1\n"), "two nodes");
}

#[test]
fn columns_can_be_chosen_by_name() {
    let file = read_with("net.csv", "A,B,length,km,Tonnes\nx,y,9,2,3\n", |options| {
        (options.from_column, options.to_column) = (Some("b".into()), Some("A".into()));
        (options.length_column, options.load_column, options.undirected) =
            (Some("km".into()), Some("tonnes".into()), true);
    });
    assert_eq!(arcs(&file.unwrap()), "y=x 2/3");
}

#[test]
fn a_workbook_reads_as_its_cells_show() {
    let rows = [
        sheet_row(2, &["Survey"]),
        sheet_row(4, &["From", "To", "Length"]),
        sheet_row(5, &["=1", "=2.0", "40,5"]),
        sheet_row(6, &["=2", "x", "=1.125"]),
        sheet_row(900_000, &["x", "y", "=0.30000000000000004"]),
    ];
    let file = read("export", workbook(&rows.concat()));
    assert_eq!(
        (arcs(&file).as_str(), file.line_of(2)),
        ("1>2 40.5, 2>x 1.125, x>y 0.3", Some(900_000))
    );
    let missing =
        read_with("net.xlsx", workbook(""), |options| options.sheet = Some("Rail".into()))
            .unwrap_err();
    assert!(missing.cause().contains("the sheets are Roads"));
    assert_refused("net.xlsx", &workbook("")[..100], None, &["not a readable"]);
}
