//! Which part of a run found what, and where the time went.

use std::time::Duration;

use crate::control::Control;
use crate::model::outcome::Event;

#[derive(Clone, Default)]
pub(crate) struct Log {
    pub events: Vec<Event>,
    times: Vec<(&'static str, Duration)>,
}

impl Log {
    pub fn add_time(&mut self, part: &'static str, spent: Duration) {
        match self.times.iter_mut().find(|(name, _)| *name == part) {
            Some((_, total)) => *total += spent,
            None => self.times.push((part, spent)),
        }
    }

    /// Ends the events with each part's time, if the caller wants any.
    pub fn close(&mut self, control: &Control<'_>) {
        self.times.retain(|_| control.explains);
        self.events.extend(self.times.drain(..).map(|(name, spent)| Event::Time { name, spent }));
    }
}
