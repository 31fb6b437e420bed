//! One search of the whole network, kept so that later corridors need none of their own.

use ipbp_binpack::Prices;
use ipbp_graph::{ArcId, Dijkstra, ShortestPaths};

use super::control::{Control, Halted, Stop};
use super::corridor::{BYTES_PER_ARC, Corridor, for_near_arcs};
use super::measure::Measure;
use super::pricing::Priced;
use crate::model::outcome::StopReason;
use crate::model::plan::PriceStep;

/// The least cost from the source to each node that is nearer than the target.
pub(crate) struct Reach<'a> {
    measure: &'a Measure<'a>,
    /// Its prices hold for every arc.
    pub priced: Priced,
    /// Whether each arc costs its weight.
    pub is_by_weight: bool,
    paths: ShortestPaths<'a>,
}

impl<'a> Reach<'a> {
    /// `None` if there is no path. It is never cut short.
    pub fn by_weight(measure: &'a Measure<'a>) -> Option<Self> {
        let step = PriceStep::new(Prices::volume(measure.capacity()), 0);
        let reach = Self::search(measure, &step, |arc| measure.weight(arc), &|| false)?;
        Some(Self { is_by_weight: true, ..reach })
    }

    /// `None` if it was stopped, or if there is no path.
    pub fn at(measure: &'a Measure<'a>, step: &PriceStep, stop: Stop<'_>) -> Option<Self> {
        Self::search(measure, step, measure.costs(step), stop)
    }

    fn search(
        measure: &'a Measure<'a>,
        step: &PriceStep,
        cost: impl Fn(ArcId) -> Option<u64>,
        stop: Stop<'_>,
    ) -> Option<Self> {
        let (graph, [source, target]) = (measure.problem.network.graph(), measure.problem.ends());
        let paths = Dijkstra::from(graph, source).until(target).run_or_stop(cost, stop)?;
        let priced = Priced { step: step.clone(), least: paths.distance(target)? };
        Some(Self { measure, priced, is_by_weight: false, paths })
    }

    pub fn cheapest_path(&self) -> Vec<ArcId> {
        self.paths.path(self.measure.problem.target).unwrap_or_default()
    }

    /// Calls `found` with each arc on a walk that costs at most `slack` more than the cheapest, and
    /// with a lower bound on how much more. A few arcs around the target may be on no such walk.
    pub fn for_near_arcs(
        &self,
        slack: u64,
        control: &Control<'_>,
        found: impl FnMut(ArcId, u64),
    ) -> Halted {
        let problem = self.measure.problem;
        for_near_arcs(
            problem.network.graph(),
            problem.ends(),
            |node| Some(self.paths.distance(node).unwrap_or(self.priced.least)),
            self.measure.costs(&self.priced.step),
            slack,
            control,
            found,
        )
    }

    /// A corridor that holds the path of every plan with this many bins.
    pub fn corridor(&self, bins: u64, control: &Control<'_>) -> Halted<Corridor> {
        let measure = self.measure;
        let budget = if self.is_by_weight {
            measure.most_weight(bins)
        } else {
            self.priced.step.budget(bins)
        };
        let (mut origins, most) = (Vec::new(), control.memory_limit / BYTES_PER_ARC);
        if let Some(slack) = budget.checked_sub(self.priced.least) {
            self.for_near_arcs(slack, control, |arc, _| {
                if origins.len() <= most {
                    origins.push(arc);
                }
            })?;
        }
        if origins.len() > most {
            return Err(StopReason::MemoryLimit);
        }
        origins.sort_unstable();
        Ok(Corridor::of_arcs(measure, origins))
    }
}
