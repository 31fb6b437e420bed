//! Plans in the form that the searches trade.

use std::cmp::Reverse;

use foldhash::HashMap;
use ipbp_binpack::internal::{Budget, TypePicker};
use ipbp_binpack::{Instance, Packing, StockInstance, first_fit_decreasing};
use ipbp_graph::ArcId;

use crate::control::Control;
use crate::pricing::corridors::{Paths, instance};
use crate::pricing::loads::unpack;
use crate::pricing::scale::ScaledJob;
use crate::pricing::stock::{Cost, Mix};
use crate::tuning::PACKING_PER_PIECE;

/// A stretch of a route that is cut as one, or one arc that is split. Its weight may be zero.
#[derive(Clone, Debug)]
pub(crate) struct Piece {
    pub route: usize,
    /// The route's load up to its end.
    pub end: u64,
    pub whole_bins: u64,
    /// What it puts into a shared bin.
    pub size: u64,
}

/// Paths through the network that are cut into pieces, ready to be packed.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cargo {
    pub paths: Paths,
    /// They are in the order of the routes, and then of travel.
    pub pieces: Vec<Piece>,
    pub whole_bins: u64,
}

#[derive(Clone, Debug)]
pub(crate) struct Bin {
    pub bin_type: usize,
    /// The positions of its pieces in the cargo.
    pub pieces: Vec<usize>,
}

/// A cargo in bins of the stock.
#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub cargo: Cargo,
    /// The shared bins. The rest of the mix is the whole bins of split arcs.
    pub bins: Vec<Bin>,
    pub mix: Mix,
    pub cost: Cost,
}

impl Cargo {
    /// Each arc is a piece.
    pub fn of_arcs(job: &ScaledJob<'_>, paths: Paths) -> Self {
        let mut cargo = Self::default();
        for path in paths {
            let advance = |sum: &mut u64, &arc: &ArcId| {
                *sum += job.load(arc);
                Some(*sum)
            };
            let ends = Vec::from_iter(path.iter().scan(0, advance));
            cargo.add_route(job, path, ends);
        }
        cargo
    }

    /// Adds the next route. `ends` has its load up to the end of each piece.
    pub fn add_route(
        &mut self,
        job: &ScaledJob<'_>,
        path: Vec<ArcId>,
        ends: impl IntoIterator<Item = u64>,
    ) {
        let mut start = 0;
        for end in ends {
            let weight = job.loads.weight_of(end - start);
            let (whole_bins, size) = unpack(weight.expect("a piece fits a bin"), job.capacity());

            self.pieces.push(Piece { route: self.paths.len(), end, whole_bins, size });
            self.whole_bins += whole_bins;
            start = end;
        }
        debug_assert_eq!(start, job.path_load(&path));
        self.paths.push(path);
    }

    /// Makes a walk a simple path, and moves the ends of its pieces to that.
    /// A piece can only get lighter by losing a loop. One that ended on the loop now ends where that began.
    pub fn without_loops(
        job: &ScaledJob<'_>,
        route: usize,
        walk: &[ArcId],
        ends: &[u64],
    ) -> (Vec<ArcId>, Vec<u64>) {
        // The number of the path's arcs up to each of its nodes, and their load.
        let mut up_to = HashMap::default();
        up_to.insert(job.routes[route].source, (0, 0));
        let (mut path, mut moved) = (Vec::new(), Vec::<u64>::new());
        let (mut ends, mut walked, mut lost) = (ends.iter().peekable(), 0, 0);
        for &arc in walk {
            walked += job.load(arc);
            moved.extend(
                std::iter::from_fn(|| ends.next_if(|&&end| end <= walked)).map(|end| end - lost),
            );
            if let Some(&(arcs, load)) = up_to.get(&job.head(arc)) {
                path.drain(arcs..).for_each(|arc| _ = up_to.remove(&job.head(arc)));
                moved.iter_mut().for_each(|end| *end = load.min(*end));
                lost = walked - load;
            } else {
                path.push(arc);
                up_to.insert(job.head(arc), (path.len(), walked - lost));
            }
        }
        (path, moved)
    }

    /// The pieces, for the packer of equal bins. The whole bins are left out.
    pub fn instance(&self, job: &ScaledJob<'_>) -> Instance {
        instance(job.capacity(), self.pieces.iter().map(|piece| (piece.size, 1)))
    }

    /// The pieces, for the packer of a stock or of one mix. A last item stands for the whole bins.
    pub fn stock_instance(&self, job: &ScaledJob<'_>, mix: Option<&Mix>) -> Option<StockInstance> {
        let types = job.stock.types.iter().enumerate();
        let types = types.map(|(nth, bin)| mix.map_or(*bin, |mix| bin.limited_to(mix.bins[nth])));
        let pieces = self.pieces.iter().map(|piece| (piece.size, 1));
        StockInstance::new(types, pieces.chain([(job.capacity(), self.whole_bins)])).ok()
    }

    /// With a packing of either instance.
    pub fn packed(self, job: &ScaledJob<'_>, packing: &Packing) -> Option<Layout> {
        let pieces = |pattern: &ipbp_binpack::Pattern| {
            let items = pattern.items().iter().map(|&(item, _)| item);
            items.filter(|&item| item < self.pieces.len()).collect()
        };
        let bins = packing.patterns().iter().map(pieces).collect();
        Layout::new(job, self, bins)
    }

    /// For a stock it chooses each bin's type greedily too. `None` if the stock runs out.
    pub fn first_fit_decreasing(self, job: &ScaledJob<'_>) -> Option<Layout> {
        if job.stock.is_equal() {
            let packing = first_fit_decreasing(&self.instance(job));
            return self.packed(job, &packing);
        }
        let packer = ipbp_binpack::Solver::new().work_limit(0);
        let solution = packer.solve_stock(&self.stock_instance(job, None)?);
        self.packed(job, solution.packing()?)
    }

    /// Packs at as little cost as the exact packer finds with this much work.
    pub fn pack(
        self,
        job: &ScaledJob<'_>,
        control: &Control<'_>,
        work: u64,
        budget: &mut Budget<'_>,
    ) -> Option<Layout> {
        let packer = control.packer(budget.stop).work_limit(work);
        budget.spend(PACKING_PER_PIECE * self.pieces.len() as u64);
        if job.stock.is_equal() {
            let solution = packer.solve(&self.instance(job));
            return self.packed(job, solution.packing());
        }
        let solution = packer.solve_stock(&self.stock_instance(job, None)?);
        budget.spend(solution.work());
        self.packed(job, solution.packing()?)
    }

    /// A route of n pieces has n − 1.
    fn joints(&self) -> u64 {
        let parts = |piece: &Piece| piece.whole_bins + u64::from(piece.size > 0);
        let routes = self.pieces.chunk_by(|a, b| a.route == b.route);
        routes.map(|pieces| pieces.iter().map(parts).sum::<u64>().saturating_sub(1)).sum()
    }
}

impl Layout {
    /// Gives each group of pieces the cheapest bin that holds it. `None` if the stock is too small.
    pub fn new(job: &ScaledJob<'_>, cargo: Cargo, groups: Vec<Vec<usize>>) -> Option<Self> {
        let size = |&piece: &usize| cargo.pieces[piece].size;
        let mut loaded: Vec<(u64, Vec<usize>)> = Vec::new();
        for mut pieces in groups {
            pieces.retain(|piece| size(piece) > 0);
            loaded.extend((!pieces.is_empty()).then(|| (pieces.iter().map(size).sum(), pieces)));
        }
        debug_assert_eq!(
            loaded.iter().map(|(_, pieces)| pieces.len()).sum::<usize>(),
            cargo.pieces.iter().filter(|piece| piece.size > 0).count(),
            "each piece is in one bin"
        );
        // The fullest bins must choose first.
        loaded.sort_by_key(|&(load, _)| Reverse(load));
        let mut picker = TypePicker::new(&job.stock.types);
        let mut mix = Mix { bins: vec![0; job.stock.types.len()], joints: cargo.joints() };
        let mut whole_bins = cargo.whole_bins;
        while whole_bins > 0 {
            let (bin_type, count) = picker.take(job.capacity(), whole_bins)?;
            mix.bins[bin_type] += count;
            whole_bins -= count;
        }
        let mut bins = Vec::new();
        for (load, pieces) in loaded {
            let (bin_type, _) = picker.take(load, 1)?;
            mix.bins[bin_type] += 1;
            bins.push(Bin { bin_type, pieces });
        }
        Some(Self { cost: job.stock.cost(&mix), cargo, bins, mix })
    }

    /// The pieces of each shared bin.
    pub fn groups(&self) -> Vec<Vec<usize>> {
        self.bins.iter().map(|bin| bin.pieces.clone()).collect()
    }

    /// The length of all its routes.
    pub fn length(&self, job: &ScaledJob<'_>) -> u64 {
        self.cargo.paths.iter().map(|path| job.path_length(path)).fold(0, u64::saturating_add)
    }

    /// Whether it keeps each route's limit, and that on them all.
    pub fn keeps_limits(&self, job: &ScaledJob<'_>) -> bool {
        job.routes.iter().zip(&self.cargo.paths).all(|(route, path)| job.keeps_limit(route, path))
            && job.total_limit.is_none_or(|limit| self.length(job) <= limit)
    }
}

/// The cheaper of two plans. The first wins a tie.
pub(crate) fn cheaper(first: Option<Layout>, second: Option<Layout>) -> Option<Layout> {
    first.into_iter().chain(second).min_by_key(|layout| layout.cost)
}
