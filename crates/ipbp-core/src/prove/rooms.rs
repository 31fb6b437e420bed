//! The room that is left in the bins of a mix, as pieces are cut from them.

/// Each amount of room with the number of bins that have it, largest first.
/// A bin that is not started yet and the rest of one that is are alike.
#[derive(Clone, Debug, Default)]
pub(super) struct Rooms(pub Vec<(u64, u64)>);

impl Rooms {
    pub fn new(sizes: Vec<(u64, u64)>) -> Self {
        let mut rooms = Self::default();
        sizes.into_iter().for_each(|(room, count)| rooms.add(room, count));
        rooms
    }

    pub fn add(&mut self, room: u64, count: u64) {
        match self.0.binary_search_by(|other| room.cmp(&other.0)) {
            Ok(position) => self.0[position].1 = self.0[position].1.saturating_add(count),
            Err(position) => self.0.insert(position, (room, count)),
        }
    }

    /// `None` if fewer bins have just this room.
    pub fn remove(&mut self, room: u64, count: u64) -> Option<()> {
        let position = self.0.iter().position(|other| other.0 == room)?;
        self.0[position].1 = self.0[position].1.checked_sub(count)?;
        if self.0[position].1 == 0 {
            self.0.remove(position);
        }
        Some(())
    }

    /// So many more pieces need only that many bins, and the roomiest serve best.
    pub fn keep_for(&mut self, mut pieces: u64, smallest_piece: u64) {
        self.0.retain_mut(|(room, count)| {
            *count = pieces.min(*count);
            pieces -= *count;
            *count > 0 && *room >= smallest_piece
        });
    }

    pub fn worth(&self, of_room: impl Fn(u64) -> u64) -> u128 {
        let each =
            self.0.iter().map(|&(room, count)| u128::from(of_room(room)) * u128::from(count));
        each.fold(0, u128::saturating_add)
    }

    /// For 16 amounts of room, how many bins have at least that much.
    pub fn sketch(&self, capacity: u64) -> Sketch {
        // Most rests are small, so the amounts lie closer together there. They are in 256ths of a bin.
        const AMOUNTS: [u64; 16] =
            [0, 4, 8, 12, 16, 22, 28, 36, 46, 60, 80, 104, 128, 160, 200, 256];
        let (mut counts, mut rooms, mut count) = ([0; 16], self.0.iter().peekable(), 0u64);
        for (nth, amount) in AMOUNTS.into_iter().enumerate().rev() {
            while let Some(&(_, more)) = rooms.next_if(|own| own.0 >= capacity / 256 * amount) {
                count = count.saturating_add(more);
            }
            counts[nth] = count.min(255) as u8;
        }
        Sketch(counts)
    }

    /// Whether each of the other's rooms can be matched with one of its own that is no smaller.
    pub fn covers(&self, other: &Self) -> bool {
        let (mut own, mut spare) = (self.0.iter().peekable(), 0u64);
        other.0.iter().all(|&(room, count)| {
            while let Some(&(_, more)) = own.next_if(|own| own.0 >= room) {
                spare = spare.saturating_add(more);
            }
            spare.checked_sub(count).map(|left| spare = left).is_some()
        })
    }
}

/// A summary of some rooms, by which most pairs are quickly told apart.
#[derive(Clone, Copy)]
pub(super) struct Sketch([u8; 16]);

impl Sketch {
    /// It is true wherever [`Rooms::covers`] is.
    #[inline]
    pub fn may_cover(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).fold(true, |all, (own, other)| all & (own >= other))
    }
}
