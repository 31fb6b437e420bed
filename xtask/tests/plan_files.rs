//! Plan files as programs read and make them.

use ipbp_core::{
    Allowance, Column, JobBin, JobPiece, JobPlan, JobProblem, Joints, Oversize, Quantity, Route,
    Solver, StockRow, Wanted,
};
use ipbp_io::{
    Job, NetworkInput, Options, PlanFile, Reading, Report, ReportFormat, Source, Status, verify,
};

const ROADS: &str = "id,from,to,length (m)\nr,a,b,300\ns,b,c,300\nt,c,d,400\n";

fn source(name: &str, text: &str) -> Source {
    Source::bytes(name, text.as_bytes())
}

fn roads() -> NetworkInput {
    NetworkInput::read(&source("roads.csv", ROADS), &Reading::default()).unwrap()
}

fn written(plan: &PlanFile, input: Option<&NetworkInput>, format: ReportFormat) -> String {
    let mut out = Vec::new();
    Report::new(plan, input).write(format, &mut out).unwrap();
    String::from_utf8(out).unwrap()
}

fn stored(plan: &PlanFile) -> PlanFile {
    PlanFile::read(&source("plan.json", &written(plan, None, ReportFormat::Json))).unwrap()
}

fn solved(job: &JobProblem<'_>) -> JobPlan {
    Solver::new().solve_job(job).unwrap().solution().unwrap().plan.clone()
}

fn row(size: u64, cost: u64, material: usize) -> StockRow {
    let mut row = StockRow::new(size, cost);
    row.material = Some(material);
    row
}

/// The file must give back the plan's bins, and verify against `input` with the plan's certificate.
fn assert_same_plan(file: &PlanFile, job: &JobProblem<'_>, plan: &JobPlan, input: &Source) {
    let file = stored(file);
    let bins = file.bins().unwrap().into_iter().map(|bin| {
        JobBin::new(bin.row, bin.repeat, bin.pieces.into_iter().map(|(piece, _)| piece).collect())
    });
    assert_eq!(bins.collect::<Vec<_>>(), plan.bins);
    let verdict = verify(input, &file).unwrap();
    let certified = ipbp_core::verify::job(job, plan).unwrap().certified_bound.unwrap();
    assert!(verdict.is_valid() && !certified.is_zero(), "{verdict}");
    assert_eq!(
        serde_json::to_value(&verdict).unwrap()["certified_bound"].as_f64(),
        Some(certified.to_f64())
    );
    assert_eq!(file.cost(), Some(plan.cost(job)));
}

#[test]
fn a_plan_of_the_first_format_gives_its_route_and_bins() {
    let (input, mut options) = (roads(), Options::default());
    (options.from, options.to) = (Some("b".into()), Some("d".into()));
    (options.capacity, options.allowance) = (Some("800".parse().unwrap()), "10".parse().unwrap());
    let plan = Job::route(&input, &options).unwrap().solve(&options.solver()).unwrap();
    let [route] = &plan.routes()[..] else { panic!("there is one route") };
    let arcs: Vec<_> = route.arcs.iter().map(|arc| (arc.index, arc.id, arc.from, arc.to)).collect();
    assert_eq!(arcs, [(1, Some("s"), "b", "c"), (2, Some("t"), "c", "d")]);
    assert_eq!((route.length, route.arcs[1].length), (&700.into(), &400.into()));
    let [bin] = &plan.bins().unwrap()[..] else { panic!("there is one bin") };
    assert_eq!((bin.row, bin.repeat, bin.offcut), (0, 1, Some(&80.into())));
    let last = JobPiece::Pull { route: 0, steps: 1..2, whole_bin: false };
    assert!(bin.pieces.len() == 2 && bin.pieces.contains(&(last, &410.into())));

    let json = written(&plan, None, ReportFormat::Json).replace("\"arc\": 2", "\"arc\": 0");
    let error = PlanFile::read(&source("plan.json", &json)).unwrap().bins().unwrap_err();
    assert!(error.to_string().contains("bin 1 holds a piece"), "{error}");
}

#[test]
fn a_plan_for_routes_becomes_a_file_that_verifies() {
    let input = roads();
    let mut routes = [Route::new(0, 3), Route::new(1, 3), Route::new(0, 1)];
    (routes[0].material, routes[1].material, routes[2].material) = (usize::MAX, 4, usize::MAX);
    routes[1].max_length = Some(700.into());
    let stock =
        vec![row(900, 1, 9), row(750, 8, 4), row(1100, 12, usize::MAX), row(450, 4, usize::MAX)];
    for joints in [Joints::AtEveryNode, Joints::Costing(2.into()), Joints::Forbidden] {
        let wanted = Wanted::Routes { network: input.network(), routes: &routes, joints };
        let mut job = JobProblem::new(wanted, stock.clone());
        (job.kerf, job.trim) = (1.into(), 2.into());
        job.allowance = Allowance::Percent("1/3".parse().unwrap());
        let plan = solved(&job);
        let file = PlanFile::from_job(&job, &plan, Some(&input)).unwrap();
        assert_same_plan(&file, &job, &plan, &source("roads.csv", ROADS));
        assert!(
            file.bins().unwrap().iter().all(|bin| (bin.material == Some("4")) == (bin.row == 1))
        );
        for format in [ReportFormat::Text, ReportFormat::Html] {
            assert!(written(&file, Some(&input), format).contains("750 m"), "{format}");
        }
        for other in [None, Some(&roads())] {
            let error = PlanFile::from_job(&job, &plan, other).unwrap_err();
            assert!(error.to_string().contains("the job's network"), "{error}");
        }
    }
}

#[test]
fn a_plan_for_items_becomes_a_file_that_verifies() {
    let sizes: Column = [60u64, 250, 45].into_iter().collect();
    let wanted = Wanted::Items { sizes: &sizes, quantities: &[3, 1], materials: &[7, 7] };
    let mut job = JobProblem::new(wanted, vec![row(100, 5, 7), row(50, 2, 0)]);
    job.oversize = Oversize::Split;
    let plan = solved(&job);
    let table = source("items.csv", "size,quantity,material\n60,3,7\n250,1,7\n45,1,0\n");
    assert_same_plan(&PlanFile::from_job(&job, &plan, None).unwrap(), &job, &plan, &table);
}

#[test]
fn a_plan_from_no_search_is_reported_as_it_is_or_rejected() {
    let sizes: Column = [60u64].into_iter().collect();
    let wanted = Wanted::Items { sizes: &sizes, quantities: &[2], materials: &[] };
    let job = JobProblem::new(wanted, vec![StockRow::new(100, 5)]);
    let pieces = |count| vec![JobPiece::Item { item: 0, count, whole_bin: false }];
    let mut plan = JobPlan::default();
    plan.bins = vec![JobBin::new(0, 2, pieces(1))];
    let file = PlanFile::from_job(&job, &plan, None).unwrap();
    assert_eq!((file.status(), file.cost()), (Status::Feasible, Some(Quantity::from(10))));
    assert!(file.routes().is_empty());
    assert!(written(&file, None, ReportFormat::Text).contains("at most 100.00% from optimal.\n"));

    plan.bins = vec![JobBin::new(0, 1, pieces(2))];
    let error = PlanFile::from_job(&job, &plan, None).unwrap_err();
    assert!(error.to_string().contains("over capacity"), "{error}");
}
