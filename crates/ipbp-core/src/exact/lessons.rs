//! Prices that rule out a path, and with it as many others as they can.
//!
//! A depth-first search meets many paths that fail for the same early choice. So once an LP has ruled
//! out a path, more LPs look for the shortest start of it that no path can finish within the bins.

use std::sync::Arc;

use ipbp_binpack::Instance;
use ipbp_graph::ArcId;

use super::path_lp::{PathLp, Resolution, pool_of};
use crate::model::plan::PriceStep;
use crate::search::control::Stop;
use crate::search::corridor::Corridor;
use crate::search::pricing::Priced;
use crate::search::tuning::LP_TOLERANCE;
use crate::search::warm_start::WarmStart;

/// Prices that only just rule a path out would rule out few others. So an LP goes on until its
/// gap is this share of the margin.
const GAP_OF_MARGIN: f64 = 0.3;

/// The path in hand, and the bisection over its starts.
struct Lesson {
    path: Vec<ArcId>,
    /// The numbers of arcs in the starts that are still in doubt, ascending.
    depths: Vec<usize>,
    /// The LP that is running, and the position of its start among `depths`.
    lp: Option<(PathLp, usize)>,
    learnt: Option<PriceStep>,
}

pub(super) struct Lessons {
    corridor: Arc<Corridor>,
    pool: Instance,
    bins: u64,
    resolution: Resolution,
    guide: Priced,
    warm_start: Arc<WarmStart>,
    /// The longest start that an LP has failed to rule out.
    hopeful: Vec<ArcId>,
    lesson: Option<Lesson>,
    pub work: u64,
}

impl Lessons {
    /// Its prices hold in all of `corridor`, as the guide's must.
    pub fn new(
        corridor: &Arc<Corridor>,
        bins: u64,
        resolution: Resolution,
        guide: &Priced,
        warm_start: &Arc<WarmStart>,
    ) -> Self {
        Self {
            corridor: Arc::clone(corridor),
            pool: pool_of(corridor),
            bins,
            resolution,
            guide: guide.clone(),
            warm_start: Arc::clone(warm_start),
            hopeful: Vec::new(),
            lesson: None,
            work: 0,
        }
    }

    /// Takes up a path. `depths` are the lengths of the starts that are worth an LP, ascending.
    pub fn begin(&mut self, path: &[ArcId], mut depths: Vec<usize>) {
        let shared = path.iter().zip(&self.hopeful).take_while(|(own, other)| own == other).count();
        depths.retain(|&depth| shared < depth && depth < path.len());
        depths.push(path.len());
        self.lesson = Some(Lesson { path: path.to_vec(), depths, lp: None, learnt: None });
    }

    pub fn is_busy(&self) -> bool {
        self.lesson.is_some()
    }

    /// Does one round of an LP. If that ends the lesson, it returns any prices that were learnt.
    pub fn advance(&mut self, stop: Stop<'_>) -> Option<PriceStep> {
        let mut lesson = self.lesson.take()?;
        let Some((mut lp, position)) = lesson.lp.take().or_else(|| self.next_lp(&lesson, stop))
        else {
            return lesson.learnt;
        };
        let before = lp.work();
        lp.round(stop);
        self.work += lp.work() - before;

        let (bins, value) = (self.bins as f64, lp.best.fractional_bins());
        let is_settled = lp.is_done
            || lp.ceiling() <= bins + LP_TOLERANCE
            || lp.ceiling() - value < GAP_OF_MARGIN * (value - bins);
        if !is_settled {
            lesson.lp = Some((lp, position));
        } else {
            self.warm_start = Arc::new(lp.warm_start());
            if lp.best.bins() > self.bins {
                lesson.depths.truncate(position);
                lesson.learnt = Some(lp.best.step);
            } else {
                self.hopeful = lesson.path[..lesson.depths[position]].to_vec();
                lesson.depths.drain(..=position);
            }
        }
        self.lesson = Some(lesson);
        None
    }

    /// Sees the lesson through.
    pub fn finish(&mut self, stop: Stop<'_>) -> Option<PriceStep> {
        let mut learnt = None;
        while self.is_busy() && !stop() {
            learnt = self.advance(stop);
        }
        learnt
    }

    /// The LP for the whole path, and after that for the middle one of the starts in doubt.
    fn next_lp(&mut self, lesson: &Lesson, stop: Stop<'_>) -> Option<(PathLp, usize)> {
        let last = lesson.depths.len().checked_sub(1)?;
        let position = if lesson.learnt.is_none() { last } else { last / 2 };
        let part = Arc::new(self.corridor.starting_with(&lesson.path[..lesson.depths[position]]));
        let lp =
            PathLp::new(&part, &self.pool, self.resolution, &self.guide, &self.warm_start, stop)?;
        self.work += lp.work() + self.corridor.search_work();
        Some((lp, position))
    }
}
