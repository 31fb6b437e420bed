//! Reads bytes, and writes the network out in one line to compare.

use ipbp_graph::read::{Input, NetworkFile, ReadError, ReadOptions, read_network};

pub fn read_with(
    name: &str,
    bytes: impl AsRef<[u8]>,
    adjust: impl FnOnce(&mut ReadOptions),
) -> Result<NetworkFile, ReadError> {
    let mut options = ReadOptions::default();
    adjust(&mut options);
    read_network(Input::new(bytes.as_ref(), name, &options)?, &options)
}

pub fn read(name: &str, bytes: impl AsRef<[u8]>) -> NetworkFile {
    read_with(name, bytes, |_| ()).unwrap_or_else(|error| panic!("{error}"))
}

/// Like `a>b 5, b=c 6/2`: `=` is two-way, and a load of its own follows the slash.
pub fn arcs(file: &NetworkFile) -> String {
    let network = &file.network;
    let arc = |index: usize| {
        let step = network.step(index).unwrap();
        let [from, to] = [step.from, step.to].map(|node| network.node_name(node).unwrap());
        let load = if network.has_loads() {
            format!("/{}", network.loads().get(index).unwrap())
        } else {
            String::new()
        };
        format!(
            "{from}{}{to} {}{load}",
            if network.is_two_way(index) { '=' } else { '>' },
            network.lengths().get(index).unwrap()
        )
    };
    (0..network.arc_count()).map(arc).collect::<Vec<_>>().join(", ")
}

/// The error must be on `line`, and say each of `words`.
#[track_caller]
pub fn assert_refused(name: &str, bytes: impl AsRef<[u8]>, line: Option<u64>, words: &[&str]) {
    let error = read_with(name, bytes, |_| ()).map(|file| arcs(&file)).unwrap_err();
    assert!(
        error.line() == line
            && error.to_string().starts_with(name)
            && words.iter().all(|word| error.cause().contains(word)),
        "{error}"
    );
}

#[track_caller]
pub fn assert_notice(file: &NetworkFile, word: &str) {
    assert!(file.notices.iter().any(|notice| notice.contains(word)), "{:?}", file.notices);
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    std::io::Write::write_all(&mut encoder, bytes).unwrap();
    encoder.finish().unwrap()
}

/// A workbook with one sheet, whose `sheetData` is `rows`.
pub fn workbook(rows: &str) -> Vec<u8> {
    const RELATIONS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let relation = |kind: &str, target: &str| {
        format!(
            r#"<Relationships><Relationship Id="r1" Type="{RELATIONS}/{kind}" Target="{target}"/></Relationships>"#
        )
    };
    let parts = [
        ("_rels/.rels", relation("officeDocument", "xl/workbook.xml")),
        ("xl/_rels/workbook.xml.rels", relation("worksheet", "worksheets/sheet1.xml")),
        (
            "xl/workbook.xml",
            format!(
                r#"<workbook xmlns:r="{RELATIONS}"><sheets><sheet name="Roads" sheetId="1" r:id="r1"/></sheets></workbook>"#
            ),
        ),
        (
            "xl/worksheets/sheet1.xml",
            format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"),
        ),
    ];
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, content) in parts {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        std::io::Write::write_all(&mut archive, content.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// A row from column B on. A cell that starts with `=` is stored as a number.
pub fn sheet_row(number: u32, cells: &[&str]) -> String {
    let cell = |(column, text): (char, &&str)| match text.strip_prefix('=') {
        Some(value) => format!(r#"<c r="{column}{number}"><v>{value}</v></c>"#),
        None => format!(r#"<c r="{column}{number}" t="inlineStr"><is><t>{text}</t></is></c>"#),
    };
    format!(r#"<row r="{number}">{}</row>"#, ('B'..).zip(cells).map(cell).collect::<String>())
}
