//! Fewer changes of bin along a path, in the same bins.

/// The steps that the swaps, and then the complete search, may take.
const MOST_SWAPS_TRIED: u64 = 200_000;
const MOST_NODES: u64 = 20_000;

/// With more pieces than this, the complete search would not get far.
const MOST_SEARCHED: usize = 24;

struct Pieces<'a> {
    sizes: &'a [u64],
    /// Whether each piece follows the one before it on the same route.
    follows: &'a [bool],
}

/// Moves pieces between bins so that neighbours share one more often. `bins` has each piece's bin.
/// A bin may end up empty.
pub(crate) fn fewer_changes(
    sizes: &[u64],
    follows: &[bool],
    capacities: &[u64],
    bins: &mut Vec<usize>,
) {
    let pieces = Pieces { sizes, follows };
    pieces.swap(capacities, bins);
    if sizes.len() <= MOST_SEARCHED {
        let fewest = (0..sizes.len()).map(|piece| pieces.change_before(bins, piece)).sum();
        let mut search = Search {
            pieces,
            rooms: capacities.to_vec(),
            bins: Vec::new(),
            best: bins,
            fewest,
            nodes: 0,
        };
        search.descend(0);
    }
}

impl Pieces<'_> {
    fn change_before(&self, bins: &[usize], piece: usize) -> usize {
        usize::from(
            piece > 0
                && piece < bins.len()
                && self.follows[piece]
                && bins[piece] != bins[piece - 1],
        )
    }

    /// The changes next to either of two pieces.
    fn changes_at(&self, bins: &[usize], a: usize, b: usize) -> usize {
        let mut places = [a, a + 1, b, b + 1];
        places.sort_unstable();
        places.chunk_by(|a, b| a == b).map(|same| self.change_before(bins, same[0])).sum()
    }

    /// Brings pieces into their neighbours' bins, alone or in exchange for another.
    fn swap(&self, capacities: &[u64], bins: &mut [usize]) {
        let (mut rooms, mut members) = (capacities.to_vec(), vec![Vec::new(); capacities.len()]);
        for (piece, &bin) in bins.iter().enumerate() {
            rooms[bin] -= self.sizes[piece];
            members[bin].push(piece);
        }
        let (mut tried, mut has_gained) = (0, true);
        while std::mem::take(&mut has_gained) && tried < MOST_SWAPS_TRIED {
            for (piece, neighbour) in
                (1..bins.len()).flat_map(|piece| [(piece, piece - 1), (piece - 1, piece)])
            {
                let (from, to) = (bins[piece], bins[neighbour]);
                tried += 1 + members[to].len() as u64;
                let mut gains = |other: &Option<usize>| {
                    let (size, partner) =
                        (other.map_or(0, |other| self.sizes[other]), other.unwrap_or(piece));
                    if self.sizes[piece] > rooms[to] + size
                        || size > rooms[from] + self.sizes[piece]
                    {
                        return false;
                    }
                    let before = self.changes_at(bins, piece, partner);
                    (bins[partner], bins[piece]) = (from, to);
                    let gains = self.changes_at(bins, piece, partner) < before;
                    if !gains {
                        (bins[partner], bins[piece]) = (to, from);
                    }
                    gains
                };
                let mut others = [None].into_iter().chain(members[to].iter().copied().map(Some));
                let Some(other) = (from != to && tried < MOST_SWAPS_TRIED)
                    .then(|| others.find(&mut gains))
                    .flatten()
                else {
                    continue;
                };
                for (moved, from, to) in
                    other.map(|other| (other, to, from)).into_iter().chain([(piece, from, to)])
                {
                    members[from].retain(|&member| member != moved);
                    members[to].push(moved);
                }
                let size = other.map_or(0, |other| self.sizes[other]);
                rooms[to] = rooms[to] + size - self.sizes[piece];
                rooms[from] = rooms[from] + self.sizes[piece] - size;
                has_gained = true;
            }
        }
    }
}

struct Search<'a> {
    pieces: Pieces<'a>,
    rooms: Vec<u64>,
    /// The bins of the pieces so far.
    bins: Vec<usize>,
    best: &'a mut Vec<usize>,
    fewest: usize,
    nodes: u64,
}

impl Search<'_> {
    fn descend(&mut self, changes: usize) {
        let piece = self.bins.len();
        let Some(&size) = self.pieces.sizes.get(piece) else {
            self.fewest = changes;
            return self.best.clone_from(&self.bins);
        };
        let current = self.bins.last().copied();
        for bin in
            current.into_iter().chain((0..self.rooms.len()).filter(|&bin| Some(bin) != current))
        {
            self.nodes += 1;
            // Bins with equal room are alike, but for the one that is in use.
            let has_twin = Some(bin) != current
                && (0..bin)
                    .any(|other| Some(other) != current && self.rooms[other] == self.rooms[bin]);
            if self.rooms[bin] < size || has_twin || self.nodes > MOST_NODES {
                continue;
            }
            self.bins.push(bin);
            let changes = changes + self.pieces.change_before(&self.bins, piece);
            if changes < self.fewest {
                self.rooms[bin] -= size;
                self.descend(changes);
                self.rooms[bin] += size;
            }
            self.bins.pop();
        }
    }
}
