//! What was assumed or passed over.

use std::fmt;

use serde::{Deserialize, Serialize};

/// What a [`Notice`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Topic {
    /// How a file was read.
    Input,
    /// How an option was taken.
    Options,
    /// Something that showed in solving or checking.
    Result,
    /// What a report's format has no place for.
    Report,
    /// It comes from a stored plan, which keeps the message alone.
    Stored,
}

/// Something that the user should be told. It displays as its message.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "String", into = "String")]
pub struct Notice {
    topic: Topic,
    message: String,
}

impl Notice {
    /// What it is about.
    pub fn topic(&self) -> Topic {
        self.topic
    }
}

impl Topic {
    pub(crate) fn notice(self, message: impl Into<String>) -> Notice {
        Notice { topic: self, message: message.into() }
    }
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl From<String> for Notice {
    fn from(message: String) -> Self {
        Topic::Stored.notice(message)
    }
}

impl From<Notice> for String {
    fn from(notice: Notice) -> Self {
        notice.message
    }
}
