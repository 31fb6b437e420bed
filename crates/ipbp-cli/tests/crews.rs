//! Reports as the person at the drum or the saw needs them.

mod support;

use calamine::{Data, Reader, Xlsx, open_workbook};
use support::Folder;

const VILLAGE: &str = "ipbp solve fixtures/examples/village.osm --undirected --from 8.0010,50.0001 --to 8.0165,50.0035 \
    --ways highway=secondary,residential,service,track --stock fixtures/examples/drums.csv --joint-cost 600 --allowance 2% --bin-name drum";
const GATE: &str = "ipbp pack fixtures/examples/gate-order.csv --stock fixtures/examples/rack.csv --kerf 3mm --trim 10mm --bin-name bar";

/// A column of a CSV report that has no quotes before it.
fn column(table: &str, title: &str) -> Vec<String> {
    let mut rows = table.lines().map(|line| Vec::from_iter(line.split(',')));
    let position = rows.next().unwrap().iter().position(|own| *own == title).expect(title);
    rows.map(|row| row[position].to_owned()).collect()
}

fn sheet(folder: &Folder, file: &str, name: &str) -> Vec<Vec<Data>> {
    let mut workbook: Xlsx<_> = open_workbook(folder.path(file)).unwrap();
    assert!(workbook.worksheet_formula(name).unwrap().is_empty());
    workbook.worksheet_range(name).unwrap().rows().map(<[Data]>::to_vec).collect()
}

fn cells(sheet: &[Vec<Data>], title: &str) -> Vec<Data> {
    let position = sheet[0].iter().position(|own| *own == title).expect(title);
    sheet[1..].iter().map(|row| row[position].clone()).collect()
}

#[test]
fn every_report_says_the_bins_name_and_json_does_not() {
    let folder = Folder::new();
    for format in ["text", "csv", "dot"] {
        let report = folder.output(&format!("{VILLAGE} --format {format}"));
        assert!(report.contains("drum") && !report.contains("bin"), "{report}");
    }
    assert!(folder.output(&format!("{VILLAGE} --format html")).contains("Drum 2 of 2: large"));
    assert_eq!(folder.json(VILLAGE), folder.json(&VILLAGE.replace("--bin-name drum", "")));
    let pack = "ipbp pack fixtures/examples/cut-order.csv --capacity 6000 --bin-name";
    for (name, plural) in
        [("box", "boxes"), ("lorry", "lorries"), ("tray", "trays"), ("Stange/Stangen", "Stangen")]
    {
        assert!(folder.output(&format!("{pack} {name}")).starts_with(&format!("36 {plural} of")));
    }
    assert!(!folder.output(&format!("{pack} '<i>' --format html")).contains("<i>"));
    folder.assert_says(&format!("{pack} ''"), 2, &["like drum"]);
}

#[test]
fn a_joint_has_its_distance_its_corner_and_its_coordinates() {
    let folder = Folder::new();
    folder.output(&format!("{VILLAGE} -o plan.xlsx"));
    let joints = sheet(&folder, "plan.xlsx", "Joints");
    assert_eq!(cells(&joints, "distance (m)"), [607.6]);
    assert_eq!(cells(&joints, "place"), ["Church Lane / Orchard Road"]);
    assert_eq!(
        [cells(&joints, "longitude"), cells(&joints, "latitude")],
        [[8.005997], [50.002608]]
    );
    let pulls = sheet(&folder, "plan.xlsx", "Pulling schedule");
    assert_eq!(cells(&pulls, "cut (m)"), [619.8, 798.5]);
    assert_eq!(cells(&pulls, "along"), ["High Street, Orchard Road", "Orchard Road"]);
}

#[test]
fn a_place_has_the_users_name_else_its_streets_else_its_id() {
    let rows = (0..6).map(|arc| {
        format!(
            "900000{arc},900000{},100,{}\n",
            arc + 1,
            ["A St", "B St", "C St", "D St", "E St", "E St"][arc]
        )
    });
    let folder = Folder::with(
        "n.csv",
        format!("from,to,length,street\n{}", String::from_iter(rows)).replace("9000000", "Depot"),
    );
    let solve = "ipbp solve n.csv --from Depot --to 9000006 --joint-cost 1";
    let text = folder.output(&format!("{solve} --capacity 600"));
    assert!(
        text.contains("along A St, B St, C St, D St, E St\n")
            && text.contains("Depot  E St, 200 from D St"),
        "{text}"
    );
    assert!(folder.output(&format!("{solve} --capacity 300")).contains("C St / D St (joint 1)"));
    folder.write("n.csv", folder.read("n.csv").replace("9000003", "Pit"));
    assert!(folder.output(&format!("{solve} --capacity 300")).contains("Pit    C St / D St"));
    folder.write("n.csv", "from,to,length\nDepot,9000003,300\n9000003,9000006,300\n");
    assert!(folder.output(&format!("{solve} --capacity 300")).contains("9000003 (joint 1)"));
    folder.write("xy.csv", "node,x,y\nDepot,1000,0\n9000003,1300,0\n9000006,1600,0\n");
    folder.write("at.csv", "name,x,y\nMH-7,1300,0\n");
    assert!(
        folder
            .output(&format!("{solve} --capacity 300 --nodes xy.csv --joints-at at.csv"))
            .contains("MH-7 (joint 1)")
    );
}

#[test]
fn pieces_are_rounded_up_as_far_as_they_still_fit() {
    let folder = Folder::with("n.csv", "from,to,length\na,b,249.91234\nb,c,250.08123\n");
    for (capacity, loads) in [
        ("600", ["250", "250.1"]),
        ("500.01", ["249.92", "250.09"]),
        ("499.99357", ["249.91234", "250.08123"]),
    ] {
        let solve = format!("ipbp solve n.csv --from a --to c --capacity {capacity}");
        assert_eq!(column(&folder.output(&format!("{solve} --format csv")), "load"), loads);
        assert_eq!(folder.json(&solve)["path"]["arcs"][0]["load"], 249.91234);
    }
}

#[test]
fn rounded_pieces_are_never_short_and_never_overfill() {
    let (folder, mut random) = (Folder::new(), fastrand::Rng::with_seed(23));
    // In billionths, so that the sums are exact.
    let exact = |text: &str| {
        let (whole, places) = text.split_once('.').unwrap_or((text, ""));
        format!("{whole}{places:0<9}").parse::<u64>().unwrap()
    };
    for _ in 0..40 {
        let sizes =
            Vec::from_iter((0..random.usize(1..6)).map(|_| random.u64(1_000..900_000_000) * 1000));
        let kerf = random.u64(0..4);
        let slack = 10u64.pow(random.u32(0..10)) - 1;
        let capacity =
            sizes.iter().sum::<u64>() + (sizes.len() as u64 - 1) * kerf * 1_000_000_000 + slack;
        folder.write(
            "i.csv",
            format!("size\n{}", String::from_iter(sizes.iter().map(|size| format!("{size}e-9\n")))),
        );
        let table = folder.output(&format!(
            "ipbp pack i.csv --capacity {capacity}e-9 --kerf {kerf} --format csv"
        ));
        for (item, size) in column(&table, "item").iter().zip(column(&table, "size")) {
            let wanted = sizes[item.parse::<usize>().unwrap()];
            assert!((wanted..=wanted + wanted / 100).contains(&exact(&size)), "{table}");
        }
        assert!(exact(column(&table, "cut_at").last().unwrap()) <= capacity, "{table}");
    }
}

#[test]
fn marks_count_the_trim_and_each_kerf() {
    let folder = Folder::with("i.csv", "name,length (mm),qty\nrail,1000,2\npost,1500,1\n");
    let pack = "ipbp pack i.csv --capacity 4m --kerf 3mm --trim 10mm";
    assert!(folder.output(pack).contains("cut at 10 (trim), 1510, 2513, 3516\n"));
    assert_eq!(
        column(&folder.output(&format!("{pack} --format csv")), "cut_at"),
        ["1510", "2513 | 3516"]
    );
    folder.output(&format!("{pack} -o plan.xlsx"));
    assert_eq!(
        cells(&sheet(&folder, "plan.xlsx", "Cut list"), "cut at (mm)"),
        [1510.0, 2513.0, 3516.0]
    );
    folder.write("i.csv", "weight (kg),qty\n10,2\n");
    assert!(!folder.output("ipbp pack i.csv --capacity 50").contains("cut at"));
    folder.write("i.csv", "size,qty\n1,1000000000000\n");
    assert!(
        folder
            .output("ipbp pack i.csv --capacity 1e12 -o - -o plan.xlsx")
            .contains("999999999999 more at every 1")
    );
}

#[test]
fn a_workbook_has_numbers_and_the_users_columns_as_text() {
    let folder = Folder::with(
        "i.csv",
        "name,length (mm),Job,Angle\n=1+1,2000,007,45\n@x,1000,=SUM(A1),22.5\n",
    );
    folder.output("ipbp pack i.csv --capacity 6m -o plan.xlsx");
    let list = sheet(&folder, "plan.xlsx", "Cut list");
    assert_eq!([cells(&list, "item"), cells(&list, "Job")], [["=1+1", "@x"], ["007", "=SUM(A1)"]]);
    assert_eq!(
        [cells(&list, "size (mm)"), cells(&list, "Angle")],
        [[2000.0, 1000.0], [45.0, 22.5]]
    );
    assert_eq!(cells(&sheet(&folder, "plan.xlsx", "Leftovers"), "size (mm)"), [6000.0, 3000.0]);

    folder.output("ipbp solve fixtures/examples/cable.csv --undirected --from Substation --to 'Mill Lane' --capacity 500 -o plan.xlsx");
    assert_eq!(cells(&sheet(&folder, "plan.xlsx", "Pulling schedule"), "ground"), ["verge"]);
    folder.write("r.csv", "from,to,qty,Owner\nSubstation,Chapel,2,Ann\nChapel,School,1,Bo\n");
    folder.output("ipbp solve fixtures/examples/cable.csv --routes r.csv --capacity 500 --no-joints --arc-rate 2 -o plan.xlsx");
    assert_eq!(cells(&sheet(&folder, "plan.xlsx", "Routes"), "Owner"), ["Ann", "Ann", "Bo"]);
    assert_eq!(cells(&sheet(&folder, "plan.xlsx", "Trenches"), "cost"), [476.0, 452.0]);
}

#[test]
fn leftovers_read_back_from_a_workbook() {
    let folder = Folder::new();
    folder.output(&format!("{GATE} --leftovers rest.xlsx; {GATE} --leftovers rest.csv"));
    let totals =
        |file: &str| folder.json(&format!("ipbp inspect {file} --as stock"))["totals"].clone();
    assert_eq!(totals("rest.xlsx"), totals("rest.csv"));
}

#[test]
fn an_ending_of_another_format_is_refused_before_the_search() {
    let folder = Folder::with("q.csv", "from,to\nSubstation,Chapel\n");
    for option in ["-o plan.pdf", "-o plan.XLS", "--leftovers rest.ods"] {
        folder.assert_says(&format!("{GATE} {option}"), 2, &["json, csv, html, xlsx"]);
    }
    folder.assert_says("ipbp batch fixtures/examples/cable.csv q.csv -o plans.xlsx", 2, &["JSON"]);
    folder.assert_says(&format!("{GATE} -o a.csv -o ./a.csv"), 2, &["twice"]);
    folder.assert_says(&format!("{GATE} -o a -o b --format csv"), 2, &["--format"]);
    assert_eq!(folder.output("ls"), "fixtures\nq.csv\n");
    folder.output(&format!("{GATE} -o plan.out -o plan.json"));
    assert!(
        folder.read("plan.out").starts_with("8 bars") && folder.read("plan.json").starts_with('{')
    );
}

#[test]
fn a_supervised_search_stops_when_its_input_closes() {
    let job = "ipbp solve fixtures/generated/town.geojson --undirected --routes fixtures/generated/addresses.csv --joint-cost 600 \
        --stock fixtures/examples/drums.csv --arc-rates fixtures/examples/digging.csv --time-limit inf --supervised";
    let wait = "until grep -qs '^progress: cost' log; do sleep 0.1; done";
    assert_eq!(
        Folder::new().json(&format!("({wait}) | {job} 2> log"))["stop_reason"],
        "interrupted"
    );
}

#[test]
fn a_computed_share_is_never_cut_as_a_fraction() {
    let folder = Folder::with("i.csv", "size\n100\n50\n");
    folder.write("n.csv", "from,to,length,load\nA,B,37,100\n");
    for line in [
        "pack i.csv --capacity 100 --oversize split --allowance 3%",
        "solve n.csv --from A --to B --capacity 60 --joint-cost 1 --joint-every 19",
    ] {
        let text = folder.output(&format!("ipbp {line}"));
        assert!(!text.contains('/'), "{text}");
    }
}

#[test]
fn a_split_load_has_its_joints_and_an_unnamed_stretch_its_length() {
    let folder = Folder::with("n.csv", "from,to,length,street\nA,B,20,High St\nB,C,250,\n");
    let table = folder.output("ipbp solve n.csv --from B --to C --capacity 100 --oversize split --joint-cost 1 --format csv");
    assert_eq!(column(&table, "from_place"), ["B", "100 past B towards C", "200 past B towards C"]);
    assert!(
        folder
            .output("ipbp solve n.csv --from A --to C --capacity 300 --joint-cost 1")
            .contains("along High St, 250 unnamed")
    );
}

#[test]
fn a_column_of_the_users_is_all_numbers_or_all_text() {
    let folder = Folder::with("i.csv", "size,Rate,Code\n2,12.50,7\n1,7.25,07\n");
    folder.output("ipbp pack i.csv --capacity 6 -o plan.xlsx");
    let list = sheet(&folder, "plan.xlsx", "Cut list");
    assert_eq!(cells(&list, "Rate"), [12.5, 7.25]);
    assert_eq!(cells(&list, "Code"), ["7", "07"]);
}
