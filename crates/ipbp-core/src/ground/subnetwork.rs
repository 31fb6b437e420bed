//! The engine's part: the routes, the joints and the bins within some streets that are paid for.

use foldhash::HashMap;
use ipbp_graph::{Column, NetworkBuilder, NodeId, Step};

use super::design::{Design, Paths};
use crate::control::Control;
use crate::model::job::{JobProblem, Route, Wanted};
use crate::model::job_plan::{JobBin, JobOutcome, JobPiece};
use crate::model::problem::{Error, MAX_WHOLE_BINS};
use crate::solver::Solver;

/// Solves the job on the arcs with these indices alone, as if they cost nothing.
/// The plan is for the whole network. Its certificate, and any obstacle, are not.
pub(super) fn solve_on(
    design: &Design<'_>,
    arcs: &[usize],
    control: &Control<'_>,
) -> Result<JobOutcome, Error> {
    const TAKEN: &str = "the whole network has taken these names and numbers";
    let (exact, network) = (design.exact, design.reference.network);
    let mut builder = NetworkBuilder::new();
    let (mut nodes, mut numbers) = (Vec::new(), HashMap::<NodeId, NodeId>::default());
    let mut number = |builder: &mut NetworkBuilder, node: NodeId| {
        *numbers.entry(node).or_insert_with(|| {
            let name = nodes.len().to_string();
            nodes.push(node);
            if network.is_endpoint_only(node) {
                builder.endpoint_only(&name).expect(TAKEN);
            }
            builder.add_node(&name).expect(TAKEN)
        })
    };
    let renumbered = |route: &Route| Route {
        source: number(&mut builder, route.source),
        target: number(&mut builder, route.target),
        ..route.clone()
    };
    let routes = Vec::from_iter(exact.routes().iter().map(renumbered));
    for step in arcs.iter().filter_map(|&arc| network.step(arc)) {
        let ends = [step.from, step.to].map(|node| number(&mut builder, node));
        builder.add_copy(network, step.arc, ends);
    }
    let joint_nodes = exact
        .joint_nodes
        .map(|own| Vec::from_iter(own.iter().filter_map(|node| numbers.get(node).copied())));
    let part = builder.build();
    let wanted = Wanted::Routes { network: &part, routes: &routes, joints: exact.joints().clone() };
    let job = JobProblem {
        wanted,
        joint_nodes: joint_nodes.as_deref(),
        arc_costs: None,
        ..exact.clone()
    };

    let mut outcome = Solver::within(control).solve_job(&job)?;
    if let JobOutcome::Solved(solution) = &mut outcome {
        for step in solution.plan.paths.iter_mut().flatten() {
            *step = Step { arc: arcs[step.arc], from: nodes[step.from], to: nodes[step.to] };
        }
    }
    Ok(outcome)
}

/// Packs the load of each street of some paths once, under the first route that takes it.
pub(super) fn pack_shared(
    design: &Design<'_>,
    paths: &Paths,
    control: &Control<'_>,
) -> Result<JobOutcome, Error> {
    let (exact, job) = (design.exact, design.reference);
    let (mut owners, mut is_owned) = (Vec::new(), vec![false; design.ground.len()]);
    for (demand, path) in design.demands.iter().zip(paths) {
        for (step, &arc) in path
            .iter()
            .enumerate()
            .filter(|&(_, &arc)| !std::mem::replace(&mut is_owned[design.street(arc)], true))
        {
            let load = exact.loads().get(job.network.arc_index(arc)).filter(|load| !load.is_zero());
            owners.extend(load.map(|load| (demand.position, step, load)));
        }
    }
    let sizes: Column = owners.iter().map(|(.., load)| load).collect();
    let materials = vec![job.material; owners.len()];
    let wanted = Wanted::Items { sizes: &sizes, quantities: &[], materials: &materials };
    let order = JobProblem {
        wanted,
        max_piece: None,
        arc_costs: None,
        shared_loads: false,
        ..exact.clone()
    };

    let mut outcome = Solver::within(control).solve_job(&order)?;
    let JobOutcome::Solved(solution) = &mut outcome else { return Ok(outcome) };
    if solution.plan.bin_count() > MAX_WHOLE_BINS + owners.len() as u64 {
        return Err(Error::TooManyWholeBins);
    }
    let pull = |piece: &JobPiece| {
        let &JobPiece::Item { item, whole_bin, .. } = piece else {
            unreachable!("an order has no pulls")
        };
        JobPiece::Pull {
            route: owners[item].0,
            steps: owners[item].1..owners[item].1 + 1,
            whole_bin,
        }
    };
    let each = |bin: &JobBin| {
        std::iter::repeat_n(
            JobBin::new(bin.row, 1, bin.pieces.iter().map(pull).collect()),
            bin.repeat as usize,
        )
    };
    solution.plan.bins = solution.plan.bins.iter().flat_map(each).collect();
    solution.plan.paths = vec![Vec::new(); exact.routes().len()];
    design
        .demands
        .iter()
        .zip(paths)
        .for_each(|(demand, path)| solution.plan.paths[demand.position] = job.steps(path));
    Ok(outcome)
}
