//! What a reader collects, and the finished result.

use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use super::error::{ReadError, quoted};
use super::input::Input;
use super::options::ReadOptions;
use crate::builder::NetworkBuilder;
use crate::literal::Literal;
use crate::network::Network;
use crate::quantity::Quantity;

/// The query that an instance file holds beside its network.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct StoredQuery {
    /// The name of the node to start at.
    pub from: Option<String>,
    /// The name of the node to end at.
    pub to: Option<String>,
    /// The size of a bin.
    pub capacity: Option<Quantity>,
    /// The limit on the path's length.
    pub max_length: Option<Quantity>,
}

/// A network and what else its file said.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NetworkFile {
    /// The network.
    pub network: Network,
    /// The file's own query, as far as it has one.
    pub query: StoredQuery,
    /// What was assumed or passed over. Show these to the user.
    pub notices: Vec<String>,
    line_runs: Vec<(usize, u64)>,
}

impl NetworkFile {
    /// The line of the arc with this index, in the formats that have one arc a line.
    pub fn line_of(&self, index: usize) -> Option<u64> {
        let run = self.line_runs.partition_point(|&(first, _)| first <= index).checked_sub(1)?;
        let (first, line) = self.line_runs[run];
        (index < self.network.arc_count()).then(|| line + (index - first) as u64)
    }
}

#[derive(Default)]
pub(super) struct Draft {
    pub builder: NetworkBuilder,
    pub query: StoredQuery,
    /// The first arc and the line of each run of arcs on consecutive lines.
    line_runs: Vec<(usize, u64)>,
}

impl Draft {
    /// Records that the next arc is on this line.
    #[inline]
    pub fn next_arc_is_on(&mut self, line: u64) {
        let index = self.builder.arc_count();
        if self
            .line_runs
            .last()
            .is_none_or(|&(first, start)| start + (index - first) as u64 != line)
        {
            self.line_runs.push((index, line));
        }
    }

    pub fn finish(
        mut self,
        input: &Input<'_>,
        options: &ReadOptions,
    ) -> Result<NetworkFile, ReadError> {
        if self.builder.attributes.names.len() == 0 {
            return Err(ReadError::new("the file holds no arcs"));
        }
        if options.undirected {
            self.builder.undirected();
        }
        let (network, mut notices) = (self.builder.build(), input.notices());
        notices.extend(lookalikes(&network).map(|[first, second]| {
            format!(
                "{}: {} and {} are two nodes; spell them alike if they are one",
                input.name(),
                quoted(first),
                quoted(second)
            )
        }));
        Ok(NetworkFile { network, query: self.query, notices, line_runs: self.line_runs })
    }
}

/// Two names that differ only in letter case, in the form of their letters, or in a final full stop.
/// People type such names, so only networks of a size that people type are searched.
fn lookalikes(network: &Network) -> Option<[&str; 2]> {
    const MOST_TYPED_NODES: usize = 5000;
    let mut seen = HashMap::new();
    let names = (0..network.node_count())
        .take_while(|_| network.node_count() <= MOST_TYPED_NODES)
        .filter_map(|node| network.node_name(node));
    names.filter(|name| name.chars().filter(|c| c.is_alphabetic()).count() > 1).find_map(|name| {
        let folded: String =
            name.trim_end_matches('.').nfkc().flat_map(char::to_lowercase).collect();
        seen.insert(folded, name).map(|earlier| [earlier, name])
    })
}

/// Parses a number of the input, with `role` naming it in an error.
#[inline]
pub(super) fn number(role: &str, text: &str) -> Result<Literal, ReadError> {
    Literal::parse(text).map_err(|error| match text {
        "" => ReadError::new(format!("the {role} is missing")),
        _ => ReadError::new(format!("the {role} {} {error}", quoted(text))),
    })
}

/// Parses a count in a header, which is checked against `limit` and never allocated for.
pub(super) fn declared_count(what: &str, text: &str, limit: usize) -> Result<usize, ReadError> {
    match text.parse::<u128>() {
        Ok(count) if count <= limit as u128 => Ok(count as usize),
        Ok(count) => Err(ReadError::new(format!(
            "the header declares {count} {what}, and the limit is {limit}"
        ))),
        Err(_) => Err(ReadError::new(format!(
            "the number of {what}, {}, is not a whole number",
            quoted(text)
        ))),
    }
}
