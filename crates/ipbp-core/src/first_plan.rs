//! The plan that every algorithm starts from: the shortest path, packed by first-fit decreasing.

use ipbp_graph::{ArcId, Dijkstra};

use crate::control::Control;
use crate::measure::Measure;
use crate::problem::Problem;
use crate::route::Route;

pub(crate) struct FirstPlan {
    pub shortest: Route,
    /// The path of least weight, if it is another and keeps the limit.
    pub lightest: Option<Route>,
    /// The least weight of a path, in bins, rounded up.
    pub volume_bound: u64,
}

impl Problem<'_> {
    /// The cheapest path from the source to the target, and its cost.
    pub(crate) fn cheapest_path(
        &self,
        cost: impl FnMut(ArcId) -> Option<u64>,
    ) -> Option<(Vec<ArcId>, u64)> {
        let paths = Dijkstra::from(self.network.graph(), self.source).until(self.target).run(cost);
        paths.path(self.target).zip(paths.distance(self.target))
    }
}

/// `None` if no path keeps the limit. It is never cut short.
pub(crate) fn first_plan(measure: &Measure<'_>, control: &Control<'_>) -> Option<FirstPlan> {
    let lightest = || measure.problem.cheapest_path(|arc| measure.weight(arc));
    let shortest =
        || measure.problem.cheapest_path(|arc| measure.weight(arc).map(|_| measure.length(arc)));
    let (lightest, shortest) = if measure.weight_is_length {
        (lightest(), None)
    } else {
        control.join(lightest, shortest)
    };
    let (lightest, least_weight) = lightest?;

    let pack = |path: &[ArcId]| {
        let length = path.iter().fold(0u64, |sum, &arc| sum.saturating_add(measure.length(arc)));

        measure
            .limit
            .is_none_or(|limit| length <= limit)
            .then(|| measure.cargo(path).first_fit_decreasing())
    };
    let volume_bound = least_weight.div_ceil(measure.capacity());
    Some(match shortest {
        Some((shortest, _)) => {
            FirstPlan { shortest: pack(&shortest)?, lightest: pack(&lightest), volume_bound }
        }
        None => FirstPlan { shortest: pack(&lightest)?, lightest: None, volume_bound },
    })
}
