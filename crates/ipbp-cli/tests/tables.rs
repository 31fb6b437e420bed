//! The summary of what was read, how to correct it, and tables as people write them.

mod support;

use serde_json::{Value, json};
use support::Folder;

/// The totals of a table of items, and its guesses.
#[track_caller]
fn items(text: &str) -> (Value, String) {
    let summary = Folder::with("i.csv", text).json("ipbp inspect i.csv --as items");
    (
        json!([summary["totals"]["pieces"], summary["totals"]["total"]]),
        summary["guesses"].to_string(),
    )
}

fn with_stock(items: &str, stock: &str) -> Folder {
    let folder = Folder::with("i.csv", items);
    folder.write("s.csv", stock);
    folder
}

const PACK: &str = "ipbp pack i.csv --stock s.csv";

#[test]
fn a_report_opens_with_what_was_read() {
    let folder = Folder::with(
        "i.csv",
        "Part,Cut Length (mm),Qty,Note\na,3500,2,x\nb,2500,1,y\nTotal,9500,3,\n",
    );
    let pack = "ipbp pack i.csv --capacity 6m";
    let ran = folder.run(pack);
    let expected = "Read i.csv, as items: 2 rows and 1 left out, 3 pieces, total 9500 mm
  size = \"Cut Length (mm)\" in mm, quantity = \"Qty\", name = \"Part\"
  these were ignored: \"Note\"
  guess: \"Cut Length (mm)\" was taken for the size; --size-column names another column
  line 4 was left out, since \"Total\" marks it as a total
";
    assert_eq!((ran.read, ran.stderr), (format!("{expected}\n"), String::new()));
    assert_eq!(folder.output("ipbp inspect i.csv"), expected);
    for elsewhere in ["--format json", "--format csv", "--output plan.txt"] {
        assert_eq!(folder.run(&format!("{pack} {elsewhere}")).stderr, expected);
    }
    assert_eq!(folder.run(&format!("{pack} --quiet")).read, "");
    assert_eq!(folder.json(pack)["read"][0]["totals"], json!({"pieces": 3, "total": 9500}));
    assert!(folder.output(&format!("{pack} --format html")).contains("3 pieces, total 9500 mm"));
}

#[test]
fn inspect_tells_the_tables_apart() {
    for (file, role) in [
        ("cable.csv", "network"),
        ("village.osm", "network"),
        ("plant-cables.csv", "routes"),
        ("rack.csv", "stock"),
        ("gate-order.csv", "items"),
    ] {
        assert_eq!(
            Folder::new().json(&format!("ipbp inspect fixtures/examples/{file}"))["input"],
            role
        );
    }
}

#[test]
fn headers_and_totals_are_read_in_ten_languages() {
    for (header, total) in [
        ("Pos.;Länge [mm];Stk.", "Gesamtlänge"),
        ("Repère;Longueur (mm);Qté", "Total général"),
        ("Pieza;Largo;Cant.", "Suma"),
        ("Peça;Comprimento;Qtde", "Soma"),
        ("Pezzo;Lunghezza;Q.tà", "Totale"),
        ("Merk;Lengte mm;Aantal", "Totaal"),
        ("Nazwa;Długość;Ilość", "Razem"),
        ("Наименование;Длина, мм;Кол-во", "Итого:"),
        ("编号;长度（毫米）;数量", "合计"),
        ("品名;長さ;本数", "合計"),
    ] {
        let read = items(&format!("{header}\nA;3500;3\nB;2400;1\n{total};12900;4\n"));
        assert_eq!(read, (json!([4, 12_900]), "[]".to_owned()), "{header}");
    }
}

#[test]
fn the_size_is_the_length_to_cut() {
    for (text, guess) in [
        ("Frame cut list\nPart,Cut Length (mm)\nTop rail A,3500\nLeg left C,2500\n", "Cut Length"),
        ("Cut Length\n3499 1/2\n2500 1/2\n", "Cut Length"),
        ("length qty\n3000 2\n", "[]"),
        ("Length:,6000\n\nPart,Length,Qty\na,3000,2\n", "[]"),
        ("Weight,Cut Length,Qty\n12.4,3000,2\n", "though \\\"Weight"),
        ("Gewicht;Schnittlänge;Gesamtlänge;Anzahl\n12;3000;6000;2\n", "Schnittlänge"),
        ("Size,Length,Qty\n12,3000,2\n", "though \\\"Size"),
        ("Weight (kg/m),Mass,Qty\n12,3000,2\n", "[]"),
        ("Part,Length\nA,3500\nB,2500\n,6000\n", "left out as a total"),
        ("Part,Length,Qty\nA,3500,1\nB,2500,1\n,,2\n", "left out as a total"),
        ("Part,Length,Qty\nA,3000,2\nTotal pieces: 2,,\n", "[]"),
        ("Nr,Length,Lkm\n1,3500,4\n2,2500,2\n", "though \\\"Lkm\\\" could be the quantity"),
    ] {
        let (totals, guesses) = items(text);
        assert!(
            totals == json!([2, 6000]) && guesses.contains(guess),
            "{text}: {totals} {guesses}"
        );
    }
    assert_eq!(items("Part,Length\nA,1\nB,2\n,3\nC,4\n").0, json!([4, 10]));
    let folder = Folder::with("i.csv", "Cut Length,Bar Length\n10,20\n");
    folder.assert_says(
        "ipbp inspect i.csv",
        2,
        &["\"Cut Length\" and \"Bar Length\" could both be"],
    );
}

#[test]
fn each_guess_is_an_error_until_its_option_settles_it() {
    for (text, option) in [
        ("Cut Length,Qty\n35,2\n", "--size-column 'Cut Length'"),
        ("length,n\n35,7\n20,2\n", "--quantity-column n"),
        ("length,n\n35,7\n20,2\n", "--column items.quantity="),
        ("length,Thickness\n35,1.5\n20,2.5\n", "--one-material"),
        ("length;qty\n3,5;2\n", "--decimal comma"),
        ("35\n", "--size-column 1"),
    ] {
        let (folder, line) =
            (Folder::with("i.csv", text), "ipbp pack i.csv --capacity 100 --strict");
        folder.assert_says(line, 2, &["i.csv", option.split(' ').next().unwrap()]);
        folder.output(&format!("{line} {option}"));
    }
    let folder = Folder::with("i.csv", "size\n1\n");
    folder.assert_says(
        "ipbp pack i.csv --column stock.colour=x",
        2,
        &["the roles in stock are size, cost"],
    );
    folder.assert_says("ipbp pack i.csv --column size", 2, &["TABLE.ROLE=HEADER"]);
}

#[test]
fn options_come_from_a_file_and_the_command_line_wins() {
    let folder = Folder::with("i.csv", "Pituus,Muu,Qty\n3000,10,2\n");
    std::fs::create_dir(folder.path("shop")).unwrap();
    folder.write("shop/rack.csv", "size,cost\n6000,7\n");
    folder.write(
        "shop/o.toml",
        "stock = 'rack.csv'\nkerf = 0.5\nundirected = true\n[column]\nitems.size = 'Pituus'\n",
    );
    let plan = |more: &str| folder.json(&format!("ipbp pack i.csv --options shop/o.toml {more}"));
    assert_eq!(
        [&plan("")["cost"], &plan("--kerf 0")["cost"], &plan("--size-column Muu")["cost"]],
        [14, 7, 7]
    );
    assert_eq!(plan("--capacity 7000")["bin_count"], 1);
    for (text, words) in [
        ("\nkref = 3", "line 2: there is no option"),
        ("kerf = 'x'", "line 1: invalid value"),
        ("strict = 1", "true or false"),
        ("kerf = ", "line 1"),
    ] {
        folder.write("o.toml", text);
        folder.assert_says("ipbp pack i.csv --options o.toml", 2, &["o.toml", words]);
    }
}

#[test]
fn a_stock_is_read_as_a_yard_lists_it() {
    let order = "Size,length (m),qty\n10,400,1\n12,400,1\n";
    for (stock, options, cost) in [
        ("Size,length,cost\n10,500,90\n12,500,50\n", "--material-column Size", 140),
        (
            "Kind,length,cost\n10,500,90\n12,500,50\n",
            "--material-column Size --column stock.material=Kind",
            140,
        ),
        ("Length,Remaining,cost\n1000,450,10\n", "--column stock.size=Remaining", 20),
        ("Reel No,Length\nR-1,900\nR-2,450\n", "--stock-quantity 1", 900),
        ("length,price\n1000,\"$1,250.00\"\n500,$700\n", "", 1250),
        ("Länge;Preis (€/m)\n1000;2\n450;2,1\n", "", 1890),
        ("length (km),price per 100 m\n1,200\n", "", 2000),
        ("length,price\n1000,2 EUR/m\n", "", 2000),
    ] {
        assert_eq!(
            with_stock(order, stock).json(&format!("{PACK} {options}"))["cost"],
            cost,
            "{stock}"
        );
    }
    for (stock, options, exit, words) in [
        ("Reel No,Length\nR-1,500\n", "", 2, "--stock-quantity 1"),
        ("length,price\n500,$7\n900,€9\n", "", 2, "line 3: this cost is in €"),
        ("length,price/kg\n500,7\n", "", 2, "for each kg"),
        (
            "length,price\n500,7\n",
            "--material-column Size",
            0,
            "no column \"Size\", so each row serves every material",
        ),
    ] {
        with_stock(order, stock).assert_says(&format!("{PACK} {options}"), exit, &[words]);
    }
}

#[test]
fn a_plan_verifies_where_a_chosen_material_is_all_alike() {
    let folder = Folder::with("i.csv", "size,length\n12,60\n12,60\n");
    folder.output("ipbp pack i.csv --capacity 100 --material-column size -o p.json");
    assert!(folder.output("ipbp verify i.csv p.json").contains("2 bins"));
}

#[test]
fn routes_have_their_own_columns_and_quantities() {
    let folder = Folder::with("n.csv", "Von,Nach,Länge,Load (kg/m)\na,b,60,15\n");
    folder.write("r.csv", "Cable,Panel,Motor,Qty\nW1,a,b,3\nW2,a,b,0\n");
    let plan = folder.json("ipbp solve n.csv --routes r.csv --capacity 100 --column routes.from=Panel --column routes.to=Motor");
    assert_eq!(json!([plan["bin_count"], plan["routes"][2]["name"]]), json!([3, "W1 (3)"]));
}

#[test]
fn leftovers_read_back_under_the_options_that_wrote_them() {
    let folder = with_stock(
        "Gauge;length (m)\nTräger;2,375\n",
        "Gauge;Rack;Bought;Rest (cm);€/m;Qty\nTräger;B7;6 m;480;2,5;1\nTräger;=C1;6 m;600;3;unlimited\n",
    );
    let options = "--decimal comma --encoding utf-8 --material-column Gauge --column stock.size='Rest (cm)' --column stock.cost=€/m --stock-quantity 1";
    assert_eq!(folder.json(&format!("{PACK} {options} --leftovers left.csv"))["cost"], 12);
    assert_eq!(
        folder.read("left.csv"),
        "\u{feff}Gauge;Rack;Bought;Rest (cm);€/m;Qty;name\nTräger;'=C1;6 m;600;3;unlimited;\nTräger;B7;6 m;2,425 m;0;1;offcut\n"
    );
    assert_eq!(folder.json(&format!("ipbp pack i.csv --stock left.csv {options}"))["cost"], 0);
}

#[test]
fn plans_of_the_second_rules_verify_and_the_difference_is_told() {
    let folder = Folder::new();
    let files = [
        "weight.csv",
        "sum.csv",
        "tee.geojson",
        "ampere.geojson",
        "proposed.osm",
        "lambert.geojson",
    ];
    for file in files {
        let line =
            format!("cd fixtures/stored/v2/second-rules; ipbp verify {file} {file}.plan.json");
        assert!(
            folder
                .assert_says(&line, 0, &["read the file differently"])
                .stdout
                .starts_with("valid")
        );
    }
}

#[test]
fn what_is_left_of_a_reel_is_no_count_and_is_not_passed_over() {
    for header in ["Qty (m)", "Available (m)", "Remaining (m)", "Restlänge"] {
        let folder =
            with_stock("length (m)\n400\n", &format!("Reel No,Length (m),{header}\nR1,500,320\n"));
        let pack = format!("{PACK} --stock-quantity 1");
        folder.assert_says(&pack, 2, &[header, "Length (m)", "--column stock.size"]);
        assert_eq!(
            folder.run(&format!("{pack} --column 'stock.size={header}'")).exit,
            2,
            "400 m fits no reel"
        );
        assert_eq!(
            folder.json(&format!("{pack} --column 'stock.size=Length (m)'"))["bin_count"],
            1
        );
    }
}

#[test]
fn single_reels_are_never_unlimited_in_silence() {
    for stock in
        ["Drum,Length,Price\nD-1041,5,9\n", "Reel No,Length,Qty\nR1,5,\n", "Batch,Length\nA,5\n"]
    {
        with_stock("length\n4\n4\n", stock).assert_says(
            &format!("{PACK} --strict"),
            2,
            &["--stock-quantity"],
        );
    }
    with_stock("length\n4\n", "name,length,price\nK500,500,9\n")
        .output(&format!("{PACK} --strict"));
}

#[test]
fn a_bar_schedules_other_numbers_are_named() {
    for (table, word) in [
        ("Mark,Length,No. of members,No. of bars\nA,2500,4,6\n", "multiplied"),
        ("Mark,Length,Total Qty\nA,250,1200\nB,80,300\n", "--quantity-column"),
        ("Mark,Ø,Length,Qty\nA,12,2500,4\nB,16,800,3\n", "--material-column"),
        ("Mark,Bar,Length,Qty\nA,T12,2500,4\nB,T16,800,3\n", "--material-column"),
        ("Pos\tLänge [mm]\n1\t1.250\n2\t800\n", "--decimal"),
    ] {
        assert!(items(table).1.contains(word), "{table}");
    }
}

#[test]
fn subtotals_notes_units_and_wide_digits() {
    for (table, totals) in [
        (
            "Part,Length,Qty\nA,500,2\nB,300,1\n,1300,3\nC,100,1\nD,200,1\n,300,2\n,1600,5\n",
            json!([5, 1600]),
        ),
        ("Part,Length,Qty,Notes\nA,500,2,total\nB,400,3,\n", json!([5, 2200])),
        ("Mark,Length,Unit,Qty\nA,2.5,m,2\nB,800,mm,3\n", json!([5, 7.4])),
        ("Mark,Length,Unit,Qty\nA,2500,kg,2\n", json!([2, 5000])),
        ("名称,長さ,数量\nA,１８５０,２\n", json!([2, 3700])),
    ] {
        assert_eq!(items(table).0, totals, "{table}");
    }
    let folder = Folder::with("n.csv", "from,to,length,unit\nA,B,5,km\nB,C,5,m\nA,C,50,m\n");
    assert_eq!(
        folder.json("ipbp solve n.csv --from A --to C --capacity 100")["path"]["nodes"],
        json!(["A", "C"])
    );
    let folder = with_stock("length (mm)\n4\n", "length,price,qty\nmm,$,-\n6,9,1\n");
    assert_eq!(folder.json(PACK)["cost"], 9);
}

#[test]
fn a_columns_number_never_makes_a_header_of_data() {
    let folder = Folder::with("i.csv", "A,500,2\nB,300,1\n");
    let summary = folder.json("ipbp inspect i.csv --size-column 2 --quantity-column 3");
    assert_eq!(summary["totals"], json!({"pieces": 3, "total": 1300}));
    folder.write("i.csv", "Part,Length,Qty\nA,500,2\nB,300,1\n");
    folder.assert_says("ipbp inspect i.csv --size-column 2", 2, &["\"Length\""]);
    folder.assert_says("ipbp inspect i.csv --size-column Qty --quantity-column Qty", 2, &["both"]);
}

#[test]
fn a_mistyped_kind_of_way_is_named() {
    let inspect = "ipbp inspect fixtures/examples/village.osm --ways";
    assert!(
        Folder::new()
            .output(&format!("{inspect} 'highway!=fotway'"))
            .contains("highway=fotway, which no way has")
    );
    Folder::new().assert_says(&format!("{inspect} highway=residental"), 2, &["highway=residental"]);
}

#[test]
fn files_stored_under_the_third_rules_open() {
    let (folder, within) = (Folder::new(), "cd fixtures/stored/v3/third-rules; ipbp");
    assert!(
        folder
            .output(&format!("{within} verify order.csv order.json"))
            .starts_with("valid, and optimal")
    );
    assert_eq!(
        folder.json(&format!("{within} inspect order.csv"))["remarks"].as_array().unwrap().len(),
        1
    );
    let stock = folder.json(&format!("{within} inspect leftovers.csv --as stock --decimal comma"));
    assert_eq!(stock["totals"], json!({"bins": 4, "on_hand": 19.088}));
}
