//! Benders cuts: prices that rule out a path for a mix, and with it as many other paths as they can.
//!
//! A depth-first search meets many paths that fail for the same early choice. So once an LP has ruled
//! out a path, more LPs look for the shortest start of it that no path can finish within the mix.

use std::sync::Arc;

use ipbp_binpack::Instance;
use ipbp_graph::ArcId;

use crate::bound::master::{Master, Resolution, Start};
use crate::pricing::corridors::Corridors;
use crate::pricing::duals::Duals;
use crate::pricing::stock::Mix;
use crate::run::round::Round;
use crate::run::state::WarmStart;

/// The path in hand, and the bisection over its starts.
struct Bisection {
    path: Vec<ArcId>,
    /// The numbers of arcs in the starts that are still in doubt, ascending.
    depths: Vec<usize>,
    /// The LP that is running, and the position of its start among `depths`.
    lp: Option<(Master, usize)>,
    cut: Option<Duals>,
}

/// A cut's prices hold in all the corridors. Its routes' bounds hold only for the start that it is for.
pub(super) struct CutGenerator {
    corridors: Arc<Corridors>,
    pool: Instance,
    mix: Mix,
    resolution: Resolution,
    warm_start: Arc<WarmStart>,
    /// The longest start that an LP has failed to rule out.
    hopeful: Vec<ArcId>,
    bisection: Option<Bisection>,
    pub work: u64,
}

impl CutGenerator {
    pub fn new(round: &Round<'_>, mix: &Mix, resolution: Resolution) -> Self {
        Self {
            corridors: Arc::clone(round.corridors),
            pool: round.corridors.pool(round.run.job),
            mix: mix.clone(),
            resolution,
            warm_start: Arc::clone(&round.run.warm_start),
            hopeful: Vec::new(),
            bisection: None,
            work: 0,
        }
    }

    /// Takes up a path. `depths` are the lengths of the starts that are worth an LP, ascending.
    pub fn begin(&mut self, path: &[ArcId], mut depths: Vec<usize>) {
        let shared = path.iter().zip(&self.hopeful).take_while(|(own, other)| own == other).count();
        depths.retain(|&depth| shared < depth && depth < path.len());
        depths.push(path.len());
        self.bisection = Some(Bisection { path: path.to_vec(), depths, lp: None, cut: None });
    }

    pub fn is_busy(&self) -> bool {
        self.bisection.is_some()
    }

    /// Does one iteration of an LP. If that ends the bisection, it returns the cut, if there is one.
    pub fn advance(&mut self, round: &Round<'_>) -> Option<Duals> {
        let mut bisection = self.bisection.take()?;
        let Some((mut lp, position)) =
            bisection.lp.take().or_else(|| self.next_lp(round, &bisection))
        else {
            return bisection.cut;
        };
        let before = lp.work();
        lp.iterate(round);
        self.work += lp.work() - before;

        if !lp.has_tested(&self.mix) {
            bisection.lp = Some((lp, position));
        } else {
            self.warm_start = Arc::new(lp.warm_start());
            if let Some(cut) = lp.best().filter(|duals| duals.slack(&self.mix).is_none()) {
                bisection.depths.truncate(position);
                bisection.cut = Some(cut.clone());
            } else {
                self.hopeful = bisection.path[..bisection.depths[position]].to_vec();
                bisection.depths.drain(..=position);
            }
        }
        self.bisection = Some(bisection);
        None
    }

    /// Sees the bisection through.
    pub fn finish(&mut self, round: &Round<'_>) -> Option<Duals> {
        let mut cut = None;
        while self.is_busy() && !(round.stop)() {
            cut = self.advance(round);
        }
        cut
    }

    /// The LP for the whole path, and after that for the middle one of the starts in doubt.
    fn next_lp(&mut self, round: &Round<'_>, bisection: &Bisection) -> Option<(Master, usize)> {
        let last = bisection.depths.len().checked_sub(1)?;
        let position = if bisection.cut.is_none() { last } else { last / 2 };
        let part =
            Arc::new(self.corridors.starting_with(&bisection.path[..bisection.depths[position]]));
        let start = Start {
            corridors: &part,
            pool: &self.pool,
            resolution: self.resolution,
            warm_start: &self.warm_start,
        };
        let mut lp = Master::new(round, &start)?;
        lp.aim_at(&self.mix);
        self.work += lp.work() + self.corridors.search_work();
        Some((lp, position))
    }
}
