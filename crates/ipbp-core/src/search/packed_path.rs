//! A packed path in the form that the searches trade.

use ipbp_binpack::{Instance, Packing, first_fit_decreasing};
use ipbp_graph::ArcId;

use crate::model::plan::Piece;
use crate::model::problem::{Error, MAX_WHOLE_BINS, Problem};
use crate::search::measure::{Measure, unpack};

/// A path in the network, with its weights, ready to be packed.
pub(crate) struct Cargo {
    arcs: Vec<ArcId>,
    pub whole_bins: u64,
    /// An item for each arc.
    pub instance: Instance,
}

/// A path in the network, and its bins.
#[derive(Clone, Debug)]
pub(crate) struct PackedPath {
    pub arcs: Vec<ArcId>,
    /// The arcs in each bin, apart from the whole bins of split arcs.
    pub bins: Vec<Vec<ArcId>>,
    pub bin_count: u64,
}

/// Sizes that come from [`unpack`] always make a valid instance.
pub(crate) fn instance(capacity: u64, items: impl IntoIterator<Item = (u64, u64)>) -> Instance {
    Instance::new(capacity, items)
        .expect("the measure keeps sizes within the capacity, and that within the packer's limit")
}

impl Measure<'_> {
    pub fn cargo(&self, path: &[ArcId]) -> Cargo {
        Cargo::new(self.capacity(), path.iter().map(|&arc| (arc, self.weight(arc).unwrap_or(0))))
    }
}

impl Cargo {
    pub fn new(capacity: u64, path: impl IntoIterator<Item = (ArcId, u64)>) -> Self {
        let (arcs, parts): (Vec<_>, Vec<_>) =
            path.into_iter().map(|(arc, weight)| (arc, unpack(weight, capacity))).unzip();
        Self {
            arcs,
            whole_bins: parts.iter().map(|part| part.0).sum(),
            instance: instance(capacity, parts.iter().map(|part| (part.1, 1))),
        }
    }

    pub fn packed(&self, packing: &Packing) -> PackedPath {
        let bins = packing
            .patterns()
            .iter()
            .map(|pattern| pattern.items().iter().map(|&(item, _)| self.arcs[item]).collect());
        PackedPath {
            arcs: self.arcs.clone(),
            bins: bins.collect(),
            bin_count: self.whole_bins + packing.bin_count(),
        }
    }

    pub fn first_fit_decreasing(&self) -> PackedPath {
        self.packed(&first_fit_decreasing(&self.instance))
    }
}

impl PackedPath {
    /// Each arc that is in a shared bin, ascending, with the position of that bin.
    pub fn bin_of_each_arc(&self) -> Vec<(ArcId, usize)> {
        let bins = self.bins.iter().enumerate();
        let mut pairs: Vec<_> =
            bins.flat_map(|(bin, arcs)| arcs.iter().map(move |&arc| (arc, bin))).collect();
        pairs.sort_unstable();
        pairs
    }

    /// The bins in the order in which the path first needs them, each in the order of travel.
    pub fn pieces(&self, problem: &Problem<'_>) -> Result<Vec<Vec<Piece>>, Error> {
        if self.bin_count - self.bins.len() as u64 > MAX_WHOLE_BINS {
            return Err(Error::TooManyWholeBins);
        }
        let bin_of = self.bin_of_each_arc();
        let mut numbers = vec![None; self.bins.len().max(1)];
        let mut bins: Vec<Vec<Piece>> = Vec::new();
        for &arc in &self.arcs {
            let index = problem.network.arc_index(arc);
            let load = problem.network.loads().get(index).unwrap_or_default();
            if load.is_zero() {
                continue;
            }
            let whole_bins = if problem.rules.oversize == crate::Oversize::Split {
                problem.rules.split(&load).0
            } else {
                0
            };
            bins.extend((0..whole_bins).map(|_| vec![Piece::WholeBin(index)]));
            // A load that was rounded down to nothing is in no bin yet. The exact check decides whether this one takes it.
            let bin = bin_of
                .binary_search_by_key(&arc, |entry| entry.0)
                .map_or(numbers.len() - 1, |found| bin_of[found].1);
            let number = *numbers[bin].get_or_insert(bins.len());
            bins.resize(bins.len().max(number + 1), Vec::new());
            bins[number].push(Piece::Load(index));
        }
        Ok(bins)
    }
}
