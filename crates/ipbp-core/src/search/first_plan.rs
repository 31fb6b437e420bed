//! The plan that every algorithm starts from: the shortest path, packed by first-fit decreasing.

use std::sync::Arc;

use ipbp_graph::ArcId;

use crate::search::control::Control;
use crate::search::measure::Measure;
use crate::search::packed_path::PackedPath;
use crate::search::reach::Reach;
use crate::search::shortest::cheapest_path;

pub(crate) struct FirstPlan<'a> {
    pub shortest: PackedPath,
    /// The path of least weight, if it is another and keeps the limit.
    pub lightest: Option<PackedPath>,
    /// The search by weight, whatever the length.
    pub reach: Arc<Reach<'a>>,
}

/// `None` if no path keeps the limit. It is never cut short.
pub(crate) fn first_plan<'a>(
    measure: &'a Measure<'a>,
    control: &Control<'_>,
) -> Option<FirstPlan<'a>> {
    let graph = measure.problem.network.graph();
    let ends = measure.problem.ends();
    let lightest = || Reach::by_weight(measure);
    let length = |arc| measure.weight(arc).map(|_| measure.length(arc));
    let shortest = || cheapest_path(graph, ends, length, &|| false);
    let (reach, shortest) = if measure.weight_is_length {
        (lightest(), None)
    } else {
        control.join(lightest, shortest)
    };
    let reach = Arc::new(reach?);
    let lightest = reach.cheapest_path();

    let pack = |path: &[ArcId]| {
        let length = measure.path_length(path);
        measure
            .limit
            .is_none_or(|limit| length <= limit)
            .then(|| measure.cargo(path).first_fit_decreasing())
    };
    Some(match shortest {
        Some((shortest, _)) => {
            FirstPlan { shortest: pack(&shortest)?, lightest: pack(&lightest), reach }
        }
        None => FirstPlan { shortest: pack(&lightest)?, lightest: None, reach },
    })
}
