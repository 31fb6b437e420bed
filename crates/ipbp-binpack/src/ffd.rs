//! First-fit decreasing.

use crate::demand::{Cut, Demand, Layout};
use crate::instance::{Instance, Packing};
use crate::stock::Stock;

/// Packs by first-fit decreasing, which uses at most 11/9 OPT + 6/9 bins, and at most 3/2 OPT.
///
/// It takes O(n log n) time for n items, and makes O(n) patterns whatever the quantities.
///
/// ```
/// use ipbp_binpack::{Instance, first_fit_decreasing};
///
/// let instance = Instance::new(10, [(6, 1_000_000_000), (4, 1_000_000_000)])?;
/// let packing = first_fit_decreasing(&instance);
/// assert_eq!(packing.patterns()[0].items(), [(0, 1), (1, 1)]);
/// assert_eq!(packing.bin_count(), 1_000_000_000);
/// # Ok::<(), ipbp_binpack::Error>(())
/// ```
pub fn first_fit_decreasing(instance: &Instance) -> Packing {
    instance.packing(&ffd(&instance.demand))
}

/// Filling one bin at a time with the largest pieces that fit gives first fit's very bins,
/// and lets a bin be repeated for as long as its pieces last.
pub(crate) fn ffd(demand: &Demand) -> Layout {
    let mut stock = Stock::new(demand.clone());
    let mut layout = Layout::default();
    let mut largest = 0;
    while let Some(class) = stock.largest_within(largest, demand.capacity) {
        largest = class;
        let cut = fill(&mut stock, largest, demand.capacity);
        let repeat = stock.demand.most_repeats(&cut);
        stock.demand.remove(&cut, repeat);
        layout.push(cut, repeat);
    }
    layout
}

/// What first fit puts into `room` from the classes from `start` on.
fn fill(stock: &mut Stock, mut start: usize, mut room: u64) -> Cut {
    let mut cut = Cut::new();
    while let Some(class) = stock.largest_within(start, room) {
        let size = stock.demand.sizes[class];
        let count = stock.demand.counts[class].min(room / size);
        cut.push((class, count));
        room -= count * size;
        start = class + 1;
    }
    cut
}

/// Adds the pieces of `small` by first fit: into the bins of `layout`, then into new ones.
/// They must be of later classes than those in the bins.
pub(crate) fn top_up(layout: Layout, small: Demand) -> Layout {
    let mut stock = Stock::new(small);
    let mut topped = Layout::default();
    for (cut, mut repeat) in layout.cuts {
        let room = stock.demand.capacity - crate::demand::total(&cut, &stock.demand.sizes);
        while repeat > 0 {
            let extra = fill(&mut stock, 0, room);
            let times = if extra.is_empty() {
                repeat
            } else {
                stock.demand.most_repeats(&extra).min(repeat)
            };
            stock.demand.remove(&extra, times);
            topped.push([cut.as_slice(), &extra].concat(), times);
            repeat -= times;
        }
    }
    topped.joined(ffd(&stock.demand))
}
