//! The output formats, and where they are written.

mod support;

use serde_json::Value;
use support::{ACTIVE_NAMES, ACTIVE_QUERY, Folder};

const ROUTE: &str = "ipbp solve fixtures/stored/v1/network.json --capacity 450 --kerf 2 --allowance 1% --oversize split";

#[test]
fn each_format_of_a_route() {
    let folder = Folder::new();
    for format in ["text", "json", "csv", "geojson", "dot"] {
        insta::assert_snapshot!(
            format!("route_{format}"),
            folder.output(&format!("{ROUTE} --format {format}"))
        );
    }
}

#[test]
fn a_cut_list_as_csv_has_offsets_with_the_kerf() {
    insta::assert_snapshot!(
        Folder::new().output(
            "ipbp pack fixtures/examples/cut-order.csv --capacity 6000 --kerf 4 --format csv"
        )
    );
}

#[test]
fn names_stay_text_in_every_format() {
    let folder = Folder::with("net.csv", ACTIVE_NAMES);
    let output = |format: &str| folder.output(&format!("{ACTIVE_QUERY} --format {format}"));
    let plan: Value = serde_json::from_str(&output("json")).unwrap();
    assert_eq!(
        plan["path"]["nodes"],
        serde_json::json!([
            "<script>document.title='ran'</script>",
            "=1+1",
            "a\"b",
            "\u{1b}[31mred"
        ])
    );
    assert!(output("text").contains("\\u{1b}[31mred") && !output("text").contains('\u{1b}'));
    assert!(
        output("csv").contains("'@SUM(A1),<script>document.title='ran'</script>,'=1+1,")
            && output("csv").contains(",\"a\"\"b\",")
    );
    assert!(
        output("dot").contains(r#"[label="a\"b"]"#)
            && output("dot").contains(r#"label="</title>\\\n30"#)
            && output("dot").contains("&amp;amp;")
    );
    assert_eq!(output("html").matches("<script>").count(), 1);
    assert!(!folder.run("ipbp solve net.csv --from $'\\e[2J' --to x").stderr.contains('\u{1b}'));
}

#[test]
fn columns_line_up_with_wide_and_combining_letters() {
    let folder = Folder::with("net.csv", "from,to,length\n東京駅,Ko\u{308}ln,1\nKo\u{308}ln,v,1\n");
    let text = folder.output("ipbp solve net.csv --from 東京駅 --to v --capacity 2");
    for line in
        ["  from    to    length", "  東京駅  Ko\u{308}ln       1", "  Ko\u{308}ln    v          1"]
    {
        assert!(text.contains(line), "{text}");
    }
}

#[test]
fn output_replaces_a_file_whole_and_never_the_input() {
    let folder = Folder::with("net.csv", "from,to,length\nu,v,1\n");
    let solve = "ipbp solve net.csv --from u --to v";
    folder.output("ln -s net.csv link.csv; ln net.csv twin.csv; echo old > plan.csv; chmod 640 plan.csv; ln plan.csv kept.csv");
    for line in [
        format!("{solve} -o ./net.csv"),
        format!("{solve} -o link.csv"),
        format!("{solve} -o twin.csv"),
        "ipbp solve - --from u --to v -o net.csv < net.csv".to_owned(),
    ] {
        folder.assert_says(&line, 2, &["overwrite"]);
    }
    folder.assert_says(&format!("{solve} -o missing/plan.csv"), 2, &["folder"]);
    folder.assert_says(&format!("{solve} --capacity 0.5 -o plan.csv"), 1, &[]);
    assert_eq!((folder.read("net.csv").len(), folder.read("plan.csv")), (21, "old\n".to_owned()));

    assert_eq!(folder.output(&format!("{solve} -o plan.csv")), "");
    // The old file lives on under its other name, so it was replaced and not written over.
    assert_eq!(
        (folder.read("plan.csv").as_str(), folder.read("kept.csv").as_str()),
        ("bin,arc,id,from,to,load,offset\n1,0,,u,v,1,0\n", "old\n")
    );
    assert_eq!(
        folder.output("ls -l plan.csv | cut -c1-10; ls -A | grep -c ipbp- || true"),
        "-rw-r-----\n0\n"
    );
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let folder = Folder::with(
        "net.csv",
        (0..5000).map(|node| format!("{node},{},1\n", node + 1)).collect::<String>(),
    );
    folder.write("queries.csv", "0,5000\n".repeat(20));
    let solve = ["text", "json", "csv", "html", "dot"]
        .map(|format| format!("solve net.csv --from 0 --to 5000 --format {format}"));
    for command in
        solve.iter().map(String::as_str).chain(["batch net.csv queries.csv", "completions zsh"])
    {
        let ran = folder.run(&format!("ipbp {command} --quiet | true"));
        assert_eq!((ran.exit, ran.stderr.as_str()), (0, ""), "{command}");
    }
}

#[test]
fn a_map_stays_light_on_a_large_network() {
    const SIDE: usize = 200;
    let (mut arcs, mut nodes) = (String::new(), String::from("node\tX\tY\t;\n"));
    for node in 0..SIDE * SIDE {
        nodes += &format!("{node}\t{}\t{}\t;\n", 1000 + node % SIDE, node / SIDE);
        arcs += &format!(
            "{node},{},1\n{node},{},1\n",
            node + usize::from(node % SIDE + 1 < SIDE),
            (node + SIDE).min(SIDE * SIDE - SIDE + node % SIDE)
        );
    }
    let folder = Folder::with("net.csv", arcs);
    folder.write("net_node.tntp", nodes);
    let page = folder.output(&format!(
        "ipbp solve net.csv --nodes net_node.tntp --from 0 --to {} --capacity 10 --format html",
        SIDE * SIDE - 1
    ));
    assert!(
        page.contains("class=\"network\" d=\"M") && page.len() < 450_000,
        "{} bytes",
        page.len()
    );
}

/// Runs in the page: points at a piece, and reports what then shows.
const PROBE: &str = r#"<script>
const piece = document.querySelectorAll(".piece")[1];
piece.dispatchEvent(new MouseEvent("mouseover", {bubbles: true}));
const lit = [...document.querySelectorAll(".arc.lit")];
const other = document.querySelector(".arc:not(.lit)");
const chart = document.querySelector(".map");
const view = () => [chart.viewBox.baseVal.x, chart.viewBox.baseVal.width, document.querySelector(".scale").textContent];
const after = (event) => (chart.dispatchEvent(event), view());
const views = chart && [
  view(),
  [1, 2, 3, 4, 5].map(() => after(new WheelEvent("wheel", {deltaY: -1, clientX: 200, clientY: 400}))).pop(),
  after(new PointerEvent("pointermove", {buttons: 1, movementX: -30})),
  after(new MouseEvent("dblclick")),
];
const facts = {
  zooms: !chart || (views[1][1] < views[0][1] / 2 && views[1][2] !== views[0][2]),
  pans: !chart || views[2][0] > views[1][0],
  returns: !chart || String(views[3]) === String(views[0]),
  lights_its_arc: lit.length === 1 && lit[0].dataset.arc === piece.dataset.arc,
  is_wider: parseFloat(getComputedStyle(lit[0]).strokeWidth) > parseFloat(getComputedStyle(other).strokeWidth),
  colours_match: getComputedStyle(lit[0]).stroke === getComputedStyle(piece).backgroundColor,
  is_drawn: piece.getBoundingClientRect().width > 10 && document.querySelector("svg").getBoundingClientRect().height > 50,
  loads_nothing: performance.getEntriesByType("resource").length === 0,
  ran_no_name: document.title !== "ran",
};
document.body.textContent = "FAILED:" + Object.keys(facts).filter((fact) => !facts[fact]) + ":END";
</script></body>"#;

const BROWSER: &str = r#"timeout 120 "${CHROMIUM:-chromium}" --headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
        --disable-component-update --disable-sync --user-data-dir="$PWD/profile" $([ "$(id -u)" = 0 ] && echo --no-sandbox)"#;

#[test]
#[ignore = "needs Chromium, on the path or named by CHROMIUM"]
fn the_page_works_in_a_browser() {
    let folder = Folder::with("net.csv", ACTIVE_NAMES);
    for command in [
        ACTIVE_QUERY,
        "ipbp solve fixtures/generated/town.geojson --undirected --from Substation --to Waterworks --capacity 500",
    ] {
        folder.output(&format!("{command} --output plan.html"));
        folder.write("probed.html", folder.read("plan.html").replace("</body>", PROBE));
        let page = folder.output(&format!("{BROWSER} --dump-dom \"file://$PWD/probed.html\""));
        assert!(page.contains("FAILED::END"), "{}", &page[page.find("<body").unwrap_or(0)..]);
    }
}

#[test]
#[ignore = "needs Chromium, and Poppler's pdfinfo and pdftotext"]
fn the_page_prints_on_a4_with_a_sheet_for_each_drum() {
    let folder = Folder::new();
    folder.output("ipbp solve fixtures/generated/town.geojson --undirected --routes fixtures/generated/addresses.csv --joint-cost 600 \
        --capacity 1600 --max-piece 700 --bin-name drum --time-limit 1 -o plan.html -o plan.json");
    let plan: Value = serde_json::from_str(&folder.read("plan.json")).unwrap();
    folder.output(&format!(
        "{BROWSER} --no-pdf-header-footer --print-to-pdf=plan.pdf \"file://$PWD/plan.html\""
    ));
    assert!(folder.output("pdfinfo plan.pdf").contains("(A4)"));

    let (text, drums) =
        (folder.output("pdftotext -layout plan.pdf -"), plan["bins"].as_array().unwrap());
    let pages = Vec::from_iter(text.split_terminator('\u{c}'));
    assert!(drums.len() > 3 && pages.len() > drums.len());
    for ((number, drum), page) in (1..).zip(drums).zip(&pages[pages.len() - drums.len()..]) {
        assert!(
            page.trim_start().starts_with(&format!("Drum {number} of {}", drums.len())),
            "{page}"
        );
        for piece in drum["items"].as_array().unwrap() {
            let route = &plan["routes"][piece["route"].as_u64().unwrap() as usize];
            assert!(page.contains(route["name"].as_str().unwrap()), "{page}");
        }
    }
}
