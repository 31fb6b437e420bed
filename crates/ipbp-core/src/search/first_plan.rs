//! The plan that every algorithm starts from: the shortest path, packed by first-fit decreasing.

use ipbp_graph::ArcId;

use crate::search::control::Control;
use crate::search::measure::Measure;
use crate::search::packed_path::PackedPath;
use crate::search::shortest::cheapest_path;

pub(crate) struct FirstPlan {
    pub shortest: PackedPath,
    /// The path of least weight, if it is another and keeps the limit.
    pub lightest: Option<PackedPath>,
    /// The path of least weight, whatever its length.
    pub lightest_arcs: Vec<ArcId>,
    /// The least weight of a path, in bins, rounded up.
    pub volume_bound: u64,
}

/// `None` if no path keeps the limit. It is never cut short.
pub(crate) fn first_plan(measure: &Measure<'_>, control: &Control<'_>) -> Option<FirstPlan> {
    let graph = measure.problem.network.graph();
    let ends = measure.problem.ends();
    let lightest = || cheapest_path(graph, ends, |arc| measure.weight(arc), &|| false);
    let length = |arc| measure.weight(arc).map(|_| measure.length(arc));
    let shortest = || cheapest_path(graph, ends, length, &|| false);
    let (lightest, shortest) = if measure.weight_is_length {
        (lightest(), None)
    } else {
        control.join(lightest, shortest)
    };
    let (lightest, least_weight) = lightest?;

    let pack = |path: &[ArcId]| {
        let length = measure.path_length(path);
        measure
            .limit
            .is_none_or(|limit| length <= limit)
            .then(|| measure.cargo(path).first_fit_decreasing())
    };
    let volume_bound = least_weight.div_ceil(measure.capacity());
    Some(match shortest {
        Some((shortest, _)) => FirstPlan {
            shortest: pack(&shortest)?,
            lightest: pack(&lightest),
            lightest_arcs: lightest,
            volume_bound,
        },
        None => FirstPlan {
            shortest: pack(&lightest)?,
            lightest: None,
            lightest_arcs: lightest,
            volume_bound,
        },
    })
}
