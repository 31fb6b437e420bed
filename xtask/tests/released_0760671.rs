//! A program written against the release at commit 0760671. It stands for users' programs, so
//! never change it: if it no longer compiles or passes, the change that did that is a break.

use std::time::Duration;

type Outcome = Result<(), Box<dyn std::error::Error>>;

#[test]
fn graph() -> Outcome {
    use ipbp_graph::*;

    let third: Quantity = "1/3".parse()?;
    let sum: Quantity = [third.clone(), &third * &2.into()].into_iter().sum();
    assert!(
        sum.is_integer() && !sum.is_zero() && (sum.floor(), third.ceil()) == (Some(1), Some(1))
    );
    assert_eq!(Quantity::from_exact("0.5")?, Quantity::try_from(0.5)?);
    assert_eq!(Quantity::common_denominator([&third]).checked_div(&3.into()), Some(sum.clone()));
    assert_eq!(
        (&sum + &Quantity::power_of_ten(1)).checked_sub(&sum).map(|ten| ten.to_f64()),
        Some(10.0)
    );
    assert_eq!("6m".parse::<Quantity>(), Err(NumberError::Malformed));

    let mut builder = NetworkBuilder::new();
    let start: NodeId = builder.add_node("a")?;
    builder.add_arc("a", "b", 2)?.with_id("r")?.with_shape(&[[0.0, 0.0], [1.0, 1.0]]).two_way();
    builder.add_loaded_arc("b", "c", 3, &third)?.endpoint_only("c")?;
    assert_eq!(builder.arc_count(), 2);
    assert_eq!(builder.clone().undirected().clone().build().graph().arc_count(), 4);
    let mut network = builder.build();
    let point: Point = [0.0, 0.0];
    network.set_position(start, point);
    let step = Step { arc: 0, from: 0, to: 1 };
    assert_eq!(
        (network.step(0), network.arc_index(2), network.arc_id(0)),
        (Some(step), 0, Some("r"))
    );
    assert!(network.is_two_way(0) && network.has_loads() && network.is_endpoint_only(2));
    assert!(network.has_endpoint_only_nodes() && network.line(step).is_some());
    assert_eq!(
        (network.node("b"), network.node_name(1), network.node_label(1)),
        (Some(1), Some("b"), None)
    );
    assert_eq!((network.position(0), network.loads().get(1)), (Some(point), Some(third.clone())));
    let copy: petgraph::graph::DiGraph<String, usize> = network.to_petgraph(|index| index);
    assert_eq!(Network::from_petgraph(&copy, |_| (1.into(), 1.into()))?.node_count(), 3);

    let mut column = Column::default();
    column.push(&third)?;
    assert_eq!(
        (column.len(), column.is_empty(), column.step()),
        (1, false, Some(column.largest()))
    );
    let gauge: Gauge<'_> = network.lengths().gauge(&third, &0.into(), Rounding::Up);
    assert_eq!((gauge.get(0), column.gauge(&1.into(), &0.into(), Rounding::Down).get(0)), (1, 0));

    let graph = Digraph::new(3, [(0, 1), (1, 2)])?;
    assert_eq!(Digraph::new(1, [(0, 1)]).err(), Some(BuildError::UnknownNode(1)));
    assert_eq!(
        (graph.outgoing(0).next(), graph.incoming(0).len()),
        (Some(Link { arc: 0, node: 1 }), 0)
    );
    assert_eq!((graph.node_count(), graph.ends(1)), (3, graph.arcs().last()));
    let paths: ShortestPaths<'_> =
        Dijkstra::from(&graph, 0).until(2).within(9).run(|_: ArcId| Some(1));
    assert_eq!(
        (paths.distance(2), paths.path(2), paths.settled().len()),
        (Some(2), Some(vec![0, 1]), 3)
    );
    assert!(Dijkstra::to(&graph, 2).run_or_stop(|_| None, || false).is_some());
    use limits::*;
    let counts: [usize; 4] = [MAX_NODES, MAX_ARCS, MAX_NAME_BYTES, MAX_NESTING];
    let bytes: [u64; 4] =
        [MAX_RECORD_BYTES, MAX_DECOMPRESSED_BYTES, MAX_EXPANSION, MAX_WORKBOOK_BYTES];
    assert!(
        !counts.contains(&0) && !bytes.contains(&0) && MAX_DIGITS.min(MAX_EXPONENT as u32) >= 38
    );
    Ok(())
}

#[test]
fn readers() -> Outcome {
    use ipbp_graph::read::*;

    let mut options = ReadOptions::default();
    options.input_format = Format::from_file_name("a.csv");
    options.decimal = Some(DecimalMark::Comma);
    options.undirected = true;
    (options.encoding, options.sheet, options.load_column) = (None, None, None);
    [options.from_column, options.to_column, options.length_column] =
        ["a", "b", "c"].map(|name| Some(name.into()));
    let input = Input::new("a;b;c\nu;v;1,5\n".as_bytes(), "roads", &options)?;
    assert_eq!((input.name(), input.format().name(), input.preview().len()), ("roads", "csv", 14));
    let mut file: NetworkFile = read_network(input, &options)?;
    let StoredQuery { from, to, capacity, max_length, .. } = &file.query;
    assert!(
        from.as_ref().or(to.as_ref()).is_none()
            && capacity.as_ref().or(max_length.as_ref()).is_none()
    );
    assert_eq!((file.line_of(0), &file.notices), (Some(2), &Vec::<String>::new()));

    let plain = ReadOptions::default();
    let open = |text: &'static str| Input::new(text.as_bytes(), "t.csv", &plain);
    assert!(read_positions(open("node,x,y\nu,1,2\n")?, &mut file.network)?.is_empty());
    let fields = [
        Field::text(&["name"]).required().positional(),
        Field::number(&["n"]).chosen_by("--n", None),
    ];
    let error: ReadError =
        read_table(&mut open("name,n\nx,2\n")?, &fields, &plain, |row: &Row<'_>| {
            row.check()?;
            assert!(row.has(1) && !row.has_other_cells() && row.text(0) == row.required_text(0)?);
            Err(ReadError::new(row.number(1)?.to_string()).at_line(row.line()).in_file("t.csv"))
        })
        .unwrap_err();
    assert_eq!((error.line(), error.cause()), (Some(2), "2"));
    let mut lines = open("x\n")?;
    lines.for_each_line(|_, _| Ok(()))?;
    assert!(
        lines.notices().is_empty() && lines.into_text().is_ok() && Input::open("", &plain).is_err()
    );
    let formats = [
        Format::Table,
        Format::Xlsx,
        Format::Json,
        Format::GeoJson,
        Format::GraphMl,
        Format::Tntp,
        Format::Dimacs,
    ];
    assert_eq!(formats.map(Format::name).concat(), "csvxlsxjsongeojsongraphmltntpdimacs");
    Ok(())
}

#[test]
fn rsp() -> Outcome {
    use ipbp_rsp::{ArcId, Count, Digraph, Error, Halt, NodeId, Outcome, Search, Table, Walk};

    let graph = Digraph::new(3, [(0, 1), (1, 2), (0, 2)])?;
    let target: NodeId = 2;
    let search = Search::new(&graph, 0, target, &[1, 1, 5]).cost_limit(9).memory_limit(1 << 20);
    let walk: Walk = match search.clone().limit(&[3, 3, 1], 5).stop_when(&|| false).cheapest()? {
        Outcome::Found(walk) => walk,
        Outcome::Infeasible | Outcome::Halted(Halt::Stopped | Halt::MemoryLimit) => panic!(),
        Outcome::Halted(_) => panic!(),
    };
    let arcs: &[ArcId] = walk.arcs();
    assert_eq!((walk.cost(), walk.without_loops(&graph)), (5, arcs.to_vec()));
    let counted = search.class([0], Count::Exactly(1)).weighted_class([(1, 2)], Count::AtMost(2));
    let table: Table = counted.cheapest_by_counts()?;
    assert_eq!((table.walks()[0].counts(), table.halt()), (&[1, 2][..], None));
    assert_eq!(Search::new(&graph, 0, 7, &[1, 1, 5]).cheapest(), Err(Error::UnknownNode(7)));
    Ok(())
}

#[test]
fn binpack() -> Outcome {
    use ipbp_binpack::parts::{FamilyLp, Member, Repacker};
    use ipbp_binpack::*;

    let instance = Instance::new(100, [(51, 3), (20, 2)])?;
    assert_eq!(Instance::new(instance.capacity(), [(101, 1)]).err(), Some(Error::Oversize(0)));
    let packing: Packing = first_fit_decreasing(&instance);
    let pattern: &Pattern = &packing.patterns()[0];
    assert_eq!(
        (packing.bin_count(), pattern.items(), pattern.repeat()),
        (3, &[(0, 1), (1, 2)][..], 1)
    );
    let bound: Bound = lower_bound(&instance);
    let prices = bound.prices();
    assert_eq!(*prices, Prices::new(prices.cells(), prices.knots().to_vec(), prices.bin_price()));
    assert_eq!(
        (Prices::volume(100).price(7, 100), Prices::fekete_schepers(100, 1).price(7, 100)),
        (7, 0)
    );
    let scheme: Approximation = aptas(&instance, MAX_INVERSE_EPSILON.min(3), &|| false)?;
    assert!(scheme.is_guaranteed() && scheme.packing().bin_count() >= bound.bins());

    let solver = Solver::new().seed(1).threads(1).work_limit(u64::MAX).memory_limit(1 << 24);
    let solver = solver.stop_when(&|| false).on_progress(&|_: u64, _: u64| ());
    let solution: Solution = solver.solve(&instance);
    assert_eq!(
        (solution.packing().bin_count(), solution.lower_bound(), solution.certified().bins()),
        (3, 3, 3)
    );
    assert_eq!(solution.stop_reason(), StopReason::Optimal);
    assert_eq!(solver.fits_with_work(&instance, 2).0, Fit::No);
    match solver.fits(&instance, 3) {
        Fit::Yes(packing) => assert_eq!(packing.bin_count(), 3),
        Fit::No | Fit::Unknown => panic!(),
    }

    let mut member = Member::default();
    (member.sizes, member.whole_bins, member.excess) = (vec![51; 3], 0, 0.0);
    let mut lp = FamilyLp::new(&instance, 100, 10, &member.sizes)?;
    lp.add(&member);
    while lp.round(&|| false, |_: &Prices, _: f64| Some(member.clone())) {}
    assert!((lp.ceiling() - 3.0).abs() < 0.01 && lp.work() > 0);

    let mut repacker = Repacker::new(100, [[(0, 60)], [(1, 40)], [(2, 9)]], 0);
    repacker.remove(2);
    repacker.add(3, 100, repacker.plain_weight(100));
    repacker.reweigh(|_, plain| plain);
    repacker.aim_for(2);
    repacker.step(0.1);
    assert_eq!(
        (repacker.weights().count(), repacker.packing().map(|bins| bins.len())),
        (3, Some(2))
    );
    assert!(repacker.work() > 0);
    Ok(())
}

#[test]
fn core() -> Outcome {
    use ipbp_core::{Outcome, *};

    let mut builder = NetworkBuilder::new();
    builder.add_arc("u", "a", 51)?.add_arc("a", "b", 51)?.add_arc("b", "v", 51)?;
    let built: Result<_, BuildError> = builder.add_arc("u", "v", 200);
    built?;
    let network: Network = builder.build();
    let mut rules = BinRules::new(100);
    (rules.kerf, rules.allowance, rules.oversize) =
        (Quantity::from(0), Allowance::Percent(0.into()), Oversize::Split);
    assert_eq!(rules.split(&rules.with_allowance(&150.into())), (1, 50.into()));
    assert_eq!(rules.offcut(1, &rules.capacity), Some(0.into()));
    let target: NodeId = 3;
    let problem = Problem::new(&network, 0, target, rules.clone()).with_max_length(200);
    assert_eq!((problem.oversize_arcs().count(), problem.length_of([0, 1])), (1, 102.into()));

    let watch = |progress: Progress| {
        assert!(progress.lower_bound <= progress.bins && progress.choices_done <= progress.choices)
    };
    let solver = Solver::new().time_limit(Duration::from_secs(60)).memory_limit(1 << 24).seed(1);
    let solver = solver.parallel(false).explain(true).stop_when(&|| false).on_progress(&watch);
    for algorithm in
        [Algorithm::Auto, Algorithm::ThreeHalves, Algorithm::Aptas(2), Algorithm::AptasAsPrinted(2)]
    {
        let solution: Solution = match solver.solve(&problem, algorithm)? {
            Outcome::Solved(solution) => *solution,
            Outcome::Infeasible(_) | Outcome::Unknown => panic!(),
        };
        assert_eq!(
            (solution.guarantee, solution.stop_reason),
            (Guarantee::Optimal, StopReason::Optimal)
        );
        assert_eq!((solution.shortest_path_bins, solution.is_rounded), (3, false));
        assert!(solution.events.iter().any(|event| match event {
            Event::Candidate { fate, .. } => *fate == Fate::Packed(2),
            Event::WinningChoice { groups, .. } =>
                groups.iter().all(|Group { count, .. }| *count > 0),
            Event::Stage { .. } | Event::SkippedFrom(_) | Event::Choices { .. } => false,
            _ => false,
        }));
        let Plan { path, bins, lower_bound, certificate, .. } = solution.plan;
        assert_eq!(path, [Step { arc: 3, from: 0, to: 3 }]);
        assert!(bins.concat().iter().all(|piece| match piece {
            Piece::Load(arc) | Piece::WholeBin(arc) => *arc == piece.arc(),
        }));
        let steps = certificate
            .steps
            .iter()
            .map(|step| PriceStep::new(Prices::clone(&step.prices), step.limit_price));
        let certificate = Certificate::new(
            certificate.bound,
            certificate.load_scale.clone(),
            certificate.length_scale.clone(),
            steps.collect(),
        );
        let plan = Plan::new(path, bins, lower_bound, certificate);
        let verified: verify::Verified = verify::plan(&problem, &plan)?;
        assert!(
            plan.is_optimal() && verified.is_optimal() && verified.bin_count == plan.bin_count()
        );
    }
    assert_eq!(verify::infeasibility(&problem), Err(verify::Rejection::NotInfeasible));
    assert!(matches!(
        solver.solve(&problem, Algorithm::Aptas(MAX_INVERSE_EPSILON + 1)),
        Err(Error::Packing(_))
    ));
    let outcome = solver.solve(&problem.with_max_length(1), Algorithm::Auto)?;
    assert!(
        outcome.solution().is_none()
            && matches!(outcome, Outcome::Infeasible(NoPlan { is_unreachable: false, .. }))
    );

    let mut sizes = Column::default();
    sizes.push(&150.into())?;
    let order = Order::new(&sizes, &[MAX_WHOLE_BINS], rules);
    assert_eq!((order.quantity(0), order.oversize_items().count()), (MAX_WHOLE_BINS, 1));
    for packer in [Packer::Auto, Packer::FirstFitDecreasing, Packer::Aptas(2)] {
        let Cutting { list, .. } = solver.pack(&order, packer)?;
        let copy = |pattern: &Pattern| Pattern::new(pattern.cuts.clone(), pattern.repeat);
        let list = CutList::new(
            list.patterns.iter().map(copy).collect(),
            list.lower_bound,
            list.certificate,
        );
        assert!(list.patterns.iter().all(|pattern| match pattern.cuts[0] {
            Cut::Pieces { item, count: _ } | Cut::WholeBin(item) => item == 0,
        }));
        assert!(
            list.is_optimal()
                && verify::cut_list(&order, &list)?.certified_bound == Some(list.bin_count())
        );
    }
    Ok(())
}
