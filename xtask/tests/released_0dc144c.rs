//! A program written against the release at commit 0dc144c. It stands for users' programs, so
//! never change it: if it no longer compiles or passes, the change that did that is a break.

use std::time::Duration;

type Outcome = Result<(), Box<dyn std::error::Error>>;

const ROADS: &str = "id,from,to,length (m)\nr,a,b,300\ns,b,c,300\nt,c,d,400\nu,a,d,900\n";

fn stored(name: &str) -> ipbp_io::Source {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../fixtures/stored/");
    ipbp_io::Source::file(format!("{folder}{name}"))
}

#[test]
fn graph() -> Outcome {
    use ipbp_graph::read::{DecimalMark, Format, ReadOptions, ReadingRules};
    use ipbp_graph::{Measured, Unit};

    let size: Measured = "1.5 km".parse()?;
    assert_eq!(size.in_unit(Some(Unit::METRE)), Some(1500.into()));
    assert_eq!((size.units.unit, size.amount), (Unit::named("km"), "3/2".parse()?));
    let mut options = ReadOptions::default();
    assert_eq!(options.rules, ReadingRules::Second);
    (options.input_format, options.decimal) = (Some(Format::GeoPackage), Some(DecimalMark::Comma));
    (options.layer, options.ways, options.snap) = (Some("roads".into()), None, Some(0.5));
    assert_ne!(options.input_format, Some(Format::Osm));
    Ok(())
}

#[test]
fn binpack() -> Outcome {
    use ipbp_binpack::{BinType, Solver, StockInstance, StockSolution, StopReason};

    let types = [BinType::new(100, 10), BinType::new(60, 4).limited_to(1)];
    assert_eq!((types[1].capacity, types[1].cost, types[1].quantity), (60, 4, Some(1)));
    let instance = StockInstance::new(types, [(55, 2), (45, 1)])?;
    let solution: StockSolution = Solver::new().polish(true).solve_stock(&instance);
    assert_eq!((solution.cost(), solution.lower_bound()), (Some(14), Some(14)));
    assert!(solution.certified_bound().is_some_and(|bound| bound <= 14));
    assert_eq!(solution.stop_reason(), StopReason::Optimal);
    let patterns = solution.packing().ok_or("no packing")?.patterns();
    assert_eq!(patterns.iter().map(|pattern| pattern.bin_type()).sum::<usize>(), 1);
    Ok(())
}

#[test]
fn core_routes() -> Outcome {
    use ipbp_core::*;

    let mut builder = NetworkBuilder::new();
    builder.add_arc("a", "b", 300)?.add_arc("b", "c", 300)?.add_arc("c", "d", 400)?;
    let network = builder.build();
    let mut routes = [Route::new(0, 3), Route::new(0, 1)];
    (routes[0].max_length, routes[0].material) = (Some(1000.into()), 0);
    assert_eq!((routes[1].source, routes[1].target), (0, 1));
    let stock = vec![StockRow::new(700, 7), StockRow::new(400, 5)];
    let job_with = |joints| {
        JobProblem::new(
            Wanted::Routes { network: &network, routes: &routes, joints },
            stock.clone(),
        )
    };

    let job = job_with(Joints::Costing(2.into()));
    assert_eq!((job.routes().len(), job.joint_cost(), job.materials()), (2, 2.into(), vec![0]));
    assert_eq!((job.rows_for(0).count(), job.usable_size(1)), (2, 400.into()));
    assert_eq!(job.rules_for(0).capacity, 700.into());
    let watch = |progress: Progress| assert!(progress.costs.is_none_or(|costs| costs[0] >= 0.0));
    let solver = Solver::new().time_limit(Duration::from_secs(60)).polish(true).parallel(false);
    let solution: Box<JobSolution> = match solver.on_progress(&watch).solve_job(&job)? {
        JobOutcome::Solved(solution) => solution,
        JobOutcome::Infeasible(_) | JobOutcome::Unknown(_) => return Err("no plan".into()),
    };
    assert_eq!((&solution.cost, solution.stop_reason), (&16.into(), StopReason::Optimal));
    assert!(solution.shortest_lengths == [1000.into(), 300.into()] && !solution.is_rounded);
    let plan: &JobPlan = &solution.plan;
    assert_eq!((plan.bin_count(), plan.joints(), plan.cost(&job)), (2, vec![1, 0], 16.into()));
    assert_eq!((&plan.lower_bound, plan.paths[0].len()), (&16.into(), 3));
    let verified: verify::JobVerified = verify::job(&job, plan)?;
    assert!(verified.certified_bound.is_some_and(|bound| bound <= verified.cost));
    assert_eq!(&serde_json::from_str::<JobPlan>(&serde_json::to_string(plan)?)?, plan);

    let pull = |route, steps| JobPiece::Pull { route, steps, whole_bin: false };
    let mut own = JobPlan::default();
    own.paths = plan.paths.clone();
    own.bins = vec![
        JobBin::new(0, 1, vec![pull(0, 0..2)]),
        JobBin::new(0, 1, vec![pull(0, 2..3), pull(1, 0..1)]),
    ];
    assert_eq!(verify::job(&job, &own)?.cost, 16.into());
    own.bins[0].row = 1;
    assert!(matches!(verify::job(&job, &own), Err(verify::Rejection::Overfull { bin: 0, .. })));

    let uncut = job_with(Joints::Forbidden);
    let outcome = Solver::new().solve_job(&uncut)?;
    assert!(matches!(outcome, JobOutcome::Infeasible(Obstacle::TooLarge { route: 0, .. })));
    assert!(verify::no_path(&uncut, 0)? && !verify::no_path(&uncut, 1)?);
    let outcome = Solver::new().solve_job(&job_with(Joints::AtEveryNode))?;
    assert_eq!(outcome.solution().ok_or("no plan")?.cost, 14.into());
    Ok(())
}

#[test]
fn core_items() -> Outcome {
    use ipbp_core::*;

    let sizes: Column = [55u64, 40, 30].into_iter().collect();
    let wanted = Wanted::Items { sizes: &sizes, quantities: &[2, 1, 3], materials: &[0, 0, 1] };
    let mut offcut = StockRow::new(60, 0);
    (offcut.quantity, offcut.material) = (Some(1), Some(0));
    let mut job = JobProblem::new(wanted, vec![StockRow::new(100, 10), offcut]);
    (job.trim, job.kerf, job.oversize) = (1.into(), 1.into(), Oversize::Error);
    job.allowance = Allowance::Fixed(1.into());
    let outcome = Solver::new().pack_job(&job, Packer::Auto)?;
    let mut plan = outcome.solution().ok_or("no plan")?.plan.clone();
    assert_eq!(verify::job(&job, &plan)?.cost, 20.into());
    let count = |piece: &JobPiece| match *piece {
        JobPiece::Item { item: _, count, whole_bin: _ } => count,
        JobPiece::Pull { route: _, steps: _, whole_bin: _ } => 0,
    };
    let pieces = |bin: &JobBin| bin.repeat * bin.pieces.iter().map(count).sum::<u64>();
    assert_eq!(plan.bins.iter().map(pieces).sum::<u64>(), 6);

    // A proof that a program has stored field by field is the same proof.
    let restore = |proof: &MaterialProof| {
        let argument = match &proof.argument {
            Argument::Priced(stored) => {
                let mut valuation: Valuation = stored.clone();
                valuation.prices = Valuation::new(stored.prices.clone()).prices;
                valuation.load_scale = stored.load_scale.clone();
                valuation.length_scale = stored.length_scale.clone();
                valuation.cost_scale = stored.cost_scale.clone();
                valuation.worths = Vec::<u64>::clone(&stored.worths);
                valuation.least = Vec::<u64>::clone(&stored.least);
                valuation.joint_price = stored.joint_price;
                Argument::Priced(valuation)
            }
            Argument::EqualBins(certificate) => Argument::EqualBins(certificate.clone()),
            other => other.clone(),
        };
        MaterialProof::new(proof.material, proof.bound.clone(), argument)
    };
    plan.certificate = plan.certificate.iter().map(restore).collect();
    assert_eq!(verify::job(&job, &plan)?.certified_bound, Some(20.into()));

    job.stock[0].quantity = Some(1);
    assert!(matches!(Solver::new().solve_job(&job), Err(Error::SharedRow(0))));
    (job.stock[0].material, job.stock[0].quantity) = (Some(1), None);
    let JobOutcome::Infeasible(Obstacle::TooLittleStock { material: 0, proof: Some(proof) }) =
        Solver::new().solve_job(&job)?
    else {
        return Err("the stock is not proved short".into());
    };
    assert!(verify::too_little_stock(&job, &proof)?);
    Ok(())
}

#[test]
fn io_routes() -> Outcome {
    use ipbp_io::*;

    let roads = Source::bytes("roads.csv", ROADS.as_bytes());
    let mut options = Options::default();
    options.reading.undirected = true;
    (options.reading.from_column, options.reading.to_column) =
        (Some("from".into()), Some("to".into()));
    (options.reading.input_format, options.reading.decimal) =
        (Some(InputFormat::Csv), Some(Decimal::Point));
    options.routes = Some(Source::bytes("routes.csv", "name,from,to\nX,a,d\nY,b,a\n".as_bytes()));
    options.stock = Some(Source::bytes("drums.csv", "size,price\n720,7\n410,5\n".as_bytes()));
    (options.joint_cost, options.no_joints, options.no_polish) = (Some(2.into()), false, false);
    (options.kerf, options.trim, options.allowance) =
        ("10 cm".parse()?, "1".parse()?, "1%".parse::<Allowance>()?);
    (options.max_length, options.min_offcut) =
        (Some("2 km".parse::<Measured>()?), Some("5".parse()?));
    (options.algorithm, options.enumeration) = (Algorithm::Auto, Enumeration::Pruned);
    (options.time_limit, options.memory_limit) = (Duration::from_secs(60), 512);
    (options.oversize, options.seed, options.explain) = (Some(Oversize::Skip), 1, true);

    let mut network = NetworkInput::read(&roads, &options.reading)?;
    assert_eq!((network.network().node_count(), roads.name()), (4, "roads.csv"));
    assert!(Job::route(&network, &options)?.check_format(ReportFormat::Geojson).is_err());
    let nodes = "node,x,y\na,8,50\nb,8.004,50\nc,8.008,50\nd,8.008,50.004\n";
    network.read_positions(&Source::bytes("nodes.csv", nodes.as_bytes()))?;
    let job = Job::route(&network, &options)?;
    let solver: Solver<'static> = options.solver();
    let plan: PlanFile = job.solve(&solver)?;
    assert_eq!((plan.status(), plan.reason(), plan.bin_count()), (Status::Optimal, None, Some(2)));
    assert_eq!((plan.cost(), plan.lower_bound()), (Some(Quantity::from(16)), Some(16.into())));
    assert!(
        plan.notices().starts_with(job.notices()) && job.notices().starts_with(network.notices())
    );
    assert!(job.notices().iter().any(|notice: &Notice| notice.topic() == Topic::Options));

    for (name, mark) in [
        ("text", "720"),
        ("csv", "route"),
        ("html", "<svg"),
        ("geojson", "LineString"),
        ("dot", "digraph"),
    ] {
        let (format, mut out) = (name.parse::<ReportFormat>()?, Vec::new());
        job.check_format(format)?;
        job.report(&plan).with_colour(false).write(format, &mut out)?;
        assert!(String::from_utf8(out)?.contains(mark), "{format}");
    }
    let (report, mut rest) = (Report::new(&plan, Some(&network)), Vec::new());
    report.write_leftovers(&mut rest)?;
    assert!(
        String::from_utf8(rest)?.contains("410") && report.notices(ReportFormat::Json).is_empty()
    );

    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("released_0dc144c.json");
    assert_eq!(ReportFormat::of_file(&path), ReportFormat::Json);
    report.save(&path)?;
    let mut read = PlanFile::read(&Source::file(&path))?;
    read.set_input_format(InputFormat::Csv);
    let verdict: Verdict = verify(&roads, &read)?;
    assert!(verdict.is_valid() && verdict.to_string().starts_with(verdict.summary()));
    assert!(
        verdict.notices().is_empty() && verdict.unchecked().iter().any(|field| field == "seed")
    );
    assert_eq!(serde_json::to_value(&read)?["format"], "ipbp-plan/2");

    assert!(Destination::file(&path, [&Source::file(&path)]).is_err());
    let destination = Destination::file(&path, [&roads])?;
    assert!(
        !destination.is_standard_output()
            && !destination.is_same_as(&Destination::standard_output())
    );
    destination.write(|out| out.write_all(b"{}"))?;
    assert!(matches!(PlanFile::read(&Source::file(&path)), Err(Error::Invalid(_))));
    std::fs::remove_file(&path)?;
    assert!(matches!(PlanFile::read(&Source::file(&path)), Err(Error::Read(_))));
    Ok(())
}

#[test]
fn io_items_batches_and_tradeoffs() -> Outcome {
    use ipbp_io::*;

    let order = Source::bytes("order.csv", "cut (mm),n,kind\n600,3,x\n400,1,y\n".as_bytes());
    let mut reading = Reading::default();
    (reading.size_column, reading.quantity_column) = (Some("cut (mm)".into()), Some("n".into()));
    reading.material_columns = vec!["kind".into()];
    let items = Items::read(&order, &reading)?;
    assert_eq!((items.iter().next(), items.capacity()), (Some((600.into(), 3)), None));
    let mut options = Options::default();
    options.capacity = Some("1 m".parse()?);
    let job = Job::pack(&items, &options)?;
    assert!(job.notices().starts_with(items.notices()));
    let plan = job.solve(&options.solver())?;
    assert!(plan.bin_count() == Some(4) && verify(&order, &plan)?.is_optimal_by_certificate());

    let network =
        NetworkInput::read(&Source::bytes("roads.csv", ROADS.as_bytes()), &Reading::default())?;
    let queries = Source::bytes("queries.csv", "from,to\na,d\nd,a\na,z\n".as_bytes());
    let (batch, solver) = (Batch::read(&queries, &options)?, options.solver());
    assert!(batch.row_count() == 3 && batch.notices().is_empty());
    let answers: Vec<Answer> =
        (0..4).filter_map(|row| batch.answer(row, &network, Some(&solver))).collect();
    let has_plan = |plan: &PlanFile| match plan.status() {
        Status::Optimal | Status::Feasible => true,
        Status::Infeasible | Status::Unknown => false,
    };
    // A bin of 1 m holds no arc.
    let found: Vec<_> = answers.iter().map(|answer| answer.plan().ok().map(has_plan)).collect();
    assert_eq!(found, [Some(false), Some(false), None]);
    assert_eq!(serde_json::to_value(&answers[2])?["status"], "error");

    let chains = "from,to,length\nu,a,51\na,b,51\nb,v,51\nu,c,100\nc,v,100\n";
    let network =
        NetworkInput::read(&Source::bytes("net.csv", chains.as_bytes()), &Reading::default())?;
    (options.from, options.to, options.capacity) =
        (Some("u".into()), Some("v".into()), Some("100".parse()?));
    let tradeoff = Tradeoff::find(&network, &options, &solver)?;
    let plans: Vec<_> =
        tradeoff.plans().map(|(plan, is_proved)| (plan.bin_count(), is_proved)).collect();
    assert_eq!((plans, tradeoff.reason()), (vec![(Some(2), true), (Some(3), true)], None));
    let mut table = Vec::new();
    tradeoff.write(ReportFormat::Csv, &mut table)?;
    assert_eq!(String::from_utf8(table)?.lines().count(), 3);
    Ok(())
}

/// `verdicts.json` has what that release's `verify` said of each plan that its `ipbp` wrote.
#[test]
fn stored_plans_verify_with_their_certificates() -> Outcome {
    use ipbp_io::{PlanFile, Report, ReportFormat, verify};
    use serde_json::Value;

    let verdicts: Vec<Value> =
        serde_json::from_str(include_str!("../../fixtures/stored/0dc144c/verdicts.json"))?;
    for expected in &verdicts {
        let file = |field: &str| {
            stored(&format!("0dc144c/{}", expected[field].as_str().unwrap_or_default()))
        };
        let plan = PlanFile::read(&file("plan"))?;
        let verdict = verify(&file("input"), &plan)?;
        let found = serde_json::to_value(&verdict)?;
        for field in ["valid", "bin_count", "cost", "certified_bound"] {
            assert_eq!(found[field], expected[field], "{field} of {}: {verdict}", expected["plan"]);
        }
        let is_confirmed = verdict.summary().contains("confirmed that none exists");
        assert_eq!(expected["none_exists"], is_confirmed, "{}: {verdict}", expected["plan"]);
        let mut text = Vec::new();
        Report::new(&plan, None).write(ReportFormat::Text, &mut text)?;
        assert_eq!(text.starts_with(b"no plan"), !verdict.is_valid(), "{}", expected["plan"]);
    }
    assert_eq!(verdicts.len(), 29);
    Ok(())
}
