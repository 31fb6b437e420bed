//! Counting work, so that searches can take turns in a way that no clock affects.

/// Asked now and then whether to stop.
pub(crate) type Stop<'a> = &'a (dyn Fn() -> bool + Sync);

/// An allowance of work. A unit is roughly a nanosecond on a current processor.
pub struct Budget<'a> {
    /// The work so far.
    pub spent: u64,
    limit: u64,
    /// The stop rule.
    pub stop: Stop<'a>,
}

impl<'a> Budget<'a> {
    /// An allowance of `limit`.
    pub fn new(limit: u64, stop: Stop<'a>) -> Self {
        Self { spent: 0, limit, stop }
    }

    /// Counts work that was done.
    pub fn spend(&mut self, work: u64) {
        self.spent = self.spent.saturating_add(work);
    }

    /// Whether it is used up, or stopped.
    pub fn is_over(&self) -> bool {
        self.spent >= self.limit || (self.stop)()
    }
}
