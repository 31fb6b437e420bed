//! The master LP of the column generation. It looks for the prices with the best bound.
//!
//! It has a column for each way to fill a bin, found by knapsack, and for each way to lay a route,
//! found by pricing. It is solved as its dual, in which the prices are the variables.

use std::sync::Arc;

use ipbp_binpack::Instance;

use super::equal_lp::EqualLp;
use super::stock_lp::MixedLp;
use crate::pricing::corridors::Corridors;
use crate::pricing::duals::Duals;
use crate::pricing::stock::Mix;
use crate::run::round::Round;
use crate::run::state::WarmStart;
use crate::tuning::LP_TOLERANCE;

/// Prices that only just rule a mix out would rule out little else. So a test goes on until its
/// gap is this share of the margin.
const GAP_OF_MARGIN: f64 = 0.3;

/// How fine an LP is: the grid cells to a bin, and the knots of its prices.
#[derive(Clone, Copy)]
pub(crate) struct Resolution {
    pub cells: u64,
    pub knots: usize,
}

/// What an LP starts from. Its prices will hold for all of `pool`, as the round's duals must.
pub(crate) struct Start<'a> {
    pub corridors: &'a Arc<Corridors>,
    pub pool: &'a Instance,
    pub resolution: Resolution,
    pub warm_start: &'a WarmStart,
}

pub(crate) enum Master {
    /// The paper's problem needs prices only up to half a bin, and no worth for a bin.
    Equal(Box<EqualLp>),
    Mixed(Box<MixedLp>),
}

impl Master {
    /// `None` if it was stopped, or if some route has no path within its limit.
    pub fn new(round: &Round<'_>, start: &Start<'_>) -> Option<Self> {
        Some(if round.run.job.is_papers_problem() {
            Self::Equal(Box::new(EqualLp::new(round, start)?))
        } else {
            Self::Mixed(Box::new(MixedLp::new(round, start)?))
        })
    }

    /// Solves the restricted LP once, and adds the columns that its prices call for.
    pub fn iterate(&mut self, round: &Round<'_>) {
        match self {
            Self::Equal(lp) => lp.iterate(round),
            Self::Mixed(lp) => lp.iterate(round),
        }
    }

    /// The best prices that it has found, if any. They hold in its corridors.
    pub fn best(&self) -> Option<&Duals> {
        match self {
            Self::Equal(lp) => Some(&lp.best),
            Self::Mixed(lp) => lp.best.as_ref(),
        }
    }

    /// About how many largest bins its bound can still rise by. It is zero once the LP is done.
    pub fn gap(&self) -> f64 {
        match self {
            Self::Equal(lp) => lp.gap(),
            Self::Mixed(lp) => lp.gap(),
        }
    }

    /// Turns from the least cost to the question whether one mix can hold the routes.
    pub fn aim_at(&mut self, mix: &Mix) {
        if let Self::Mixed(lp) = self {
            lp.aim_at(mix);
        }
    }

    /// Whether that question is settled. The mix is ruled out if the best prices leave it no slack.
    pub fn has_tested(&self, mix: &Mix) -> bool {
        match self {
            Self::Equal(lp) => {
                let margin = -lp.best.slack_in_bins(mix);
                lp.gap() == 0.0
                    || margin + lp.gap() <= LP_TOLERANCE
                    || lp.gap() < GAP_OF_MARGIN * margin
            }
            Self::Mixed(lp) => lp.is_done,
        }
    }

    /// The columns that matter now.
    pub fn warm_start(&self) -> WarmStart {
        match self {
            Self::Equal(lp) => lp.warm_start(),
            Self::Mixed(lp) => lp.warm_start(),
        }
    }

    pub fn work(&self) -> u64 {
        match self {
            Self::Equal(lp) => lp.work(),
            Self::Mixed(lp) => lp.work,
        }
    }
}
