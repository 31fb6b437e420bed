//! What the command says of how it read a job, and where its output goes.

mod support;

use serde_json::json;
use support::Folder;

const FIRST_RULES: &str = "fixtures/stored/v1/first-rules";

#[test]
fn a_plan_from_the_first_rules_verifies_and_the_difference_is_told() {
    let folder = Folder::new();
    let mut checked = 0;
    for entry in std::fs::read_dir(folder.path(FIRST_RULES)).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        let Some((stem, _)) = name.split_once('.').filter(|_| !name.contains(".plan.")) else {
            continue;
        };
        let line = format!("ipbp verify {FIRST_RULES}/{name} {FIRST_RULES}/{stem}.plan.json");
        assert!(
            folder
                .assert_says(&line, 0, &["read the file differently"])
                .stdout
                .starts_with("valid")
        );
        checked += 1;
    }
    assert_eq!(checked, 10);
    let unchanged =
        "ipbp verify - fixtures/stored/v1/plans/prices.json < fixtures/stored/v1/mixed.csv";
    assert_eq!(folder.assert_says(unchanged, 0, &[]).stderr, "");
}

#[test]
fn the_second_rules_give_the_right_answers_for_those_files() {
    let folder = Folder::new();
    let pack =
        |file: &str| folder.json(&format!("ipbp pack {FIRST_RULES}/{file}"))["bin_count"].clone();
    assert_eq!(pack("total.csv --capacity 12000"), 1);
    assert_eq!(pack("commas.csv --capacity 6000 --decimal comma"), 1);
    assert_eq!(pack("hidden.xlsx --capacity 10"), 1);
    let input = format!("{FIRST_RULES}/junction.geojson");
    let query = "--undirected --from 0,0 --to 0.002,0.002 --capacity 500";
    let plan = folder.json(&format!("ipbp solve {input} {query}"));
    let first = &plan["path"]["arcs"][0];
    assert_eq!(
        json!([plan["path"]["length"], first["index"], first["part"]]),
        json!([443.788, 1, 0])
    );
    folder.write("plan.json", plan.to_string());
    folder.output(&format!("ipbp verify {input} plan.json"));
}

#[test]
fn one_way_is_mentioned_only_where_it_could_matter() {
    let solve = "ipbp solve n.csv --from a --to d --capacity 100";
    let chain = "from,to,length\na,b,51\nb,c,51\nc,d,51\n";
    assert_eq!(Folder::with("n.csv", chain).assert_says(solve, 0, &[]).stderr, "");
    let folder = Folder::with("n.csv", format!("{chain}d,a,90\n"));
    folder.assert_says(solve, 0, &["--undirected gives 1 bin"]);
    folder.assert_says(&format!("{solve} --max-length 95"), 1, &["--undirected gives 1 bin"]);
    folder.write("n.csv", "from,to,length\na,b,1\nc,d,1\n");
    folder.assert_says(solve, 1, &["in 2 pieces"]);
}

#[test]
fn options_and_reports_use_the_files_unit() {
    let folder = Folder::with("i.csv", "Part No,Length,Qty\nrail,5' 3 1/2\",4\npost,10'-6\",2\n");
    let text = folder.output("ipbp pack i.csv --capacity 20ft --kerf 1/8in");
    assert!(text.contains("3 bins of 20' 0\"") && text.contains("5' 3 1/2\" (rail)"), "{text}");
    assert_eq!(folder.json("ipbp pack i.csv --capacity 6096mm")["query"]["capacity"], "240");
    folder.assert_says("ipbp pack i.csv --capacity 240", 0, &["--capacity was read in in"]);
    folder.assert_says("ipbp pack i.csv --capacity 2t", 2, &["cannot be converted"]);
    folder.write("i.csv", "size,kind\n4,x\n");
    folder.assert_says("ipbp pack i.csv --capacity 6m", 2, &["does not say what unit"]);
    assert_eq!(
        folder.json("ipbp pack i.csv --capacity 6 --name-column kind")["bins"][0]["items"][0]["name"],
        "x"
    );
}

#[test]
fn what_is_assumed_of_items_is_said() {
    let says = |file: &str, text: &str, words: &[&str]| {
        Folder::with(file, text)
            .assert_says(&format!("ipbp pack {file} --capacity 99"), 0, words)
            .stderr
    };
    says("i.csv", "Size,Length\n12,50\n", &["\"Size\" could be it", "--size-column"]);
    says("i.txt", "2\n30\n20\n18\n", &["BPPLIB", "--input-format"]);
    says("i.csv", "12,5\n", &["size, quantity", "--decimal comma"]);
    says("i.csv", "name,size\na,1\nb,2\n,3\n", &["line 4", "total"]);
    assert_eq!(says("i.csv", "name,length,qty\nTotal station bracket,12,5\n", &[]), "");
}

#[test]
fn output_is_written_through_descriptors_pipes_and_dangling_links() {
    let folder = Folder::with("i.csv", "size\n4\n");
    let pack = "ipbp pack i.csv --capacity 6 --quiet --output";
    for (place, redirection) in
        [("/dev/stdout", ">>"), ("/dev/stderr", "2>>"), ("/dev/fd/7", "7>>")]
    {
        folder.write("log", "kept\n");
        folder.output(&format!("{pack} {place} {redirection} log"));
        assert!(folder.read("log").starts_with("kept\n1 bin"), "{place}");
    }
    folder.output(&format!("(echo before; {pack} /dev/stdout; echo after) > log"));
    assert!(
        folder.read("log").starts_with("before\n1 bin")
            && folder.read("log").ends_with("end.\nafter\n")
    );
    assert!(folder.output(&format!("mkfifo pipe; {pack} pipe & cat pipe")).starts_with("1 bin"));
    folder.output(&format!("ln -s target.txt link; {pack} link; test -L link"));
    assert!(folder.read("target.txt").starts_with("1 bin"));
}

#[test]
fn a_point_is_put_on_its_nearest_line_unless_it_is_far_off() {
    let folder = Folder::with("r.csv", "from,to\n\"8.00001,50\",17\n");
    let solve = "ipbp solve fixtures/examples/village.osm --capacity 800";
    folder.assert_says(
        &format!("{solve} --from 8.00001,50 --to 17"),
        0,
        &["put on the nearest line, 0.1 m away"],
    );
    folder.assert_says(&format!("{solve} --routes r.csv"), 0, &["put on the nearest line"]);
    folder.assert_says(
        &format!("{solve} --from 7.99999,50 --to 17"),
        0,
        &["the node \"1\", 0.7 m away"],
    );
    folder.assert_says(
        &format!("{solve} --from 50,8.00001 --to 17"),
        2,
        &["swapped, so try 8.00001,50"],
    );
    folder.assert_says(
        "ipbp solve fixtures/examples/cable.csv --from 1,2 --to Barn",
        2,
        &["--nodes"],
    );
    let page = folder.output(&format!("{solve} --from 1 --to 17 --format html"));
    assert!(
        page.contains("OpenStreetMap contributors")
            && page.contains("High Street")
            && page.contains("data-unit=\"m\"")
    );
}
