//! The plan file as JSON: read strictly, and written with one arc or piece on a line.

use std::io::{self, Read, Write};

use ipbp_graph::read::{ReadError, ReadOptions};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use serde_json::ser::Formatter;

use super::file::{FORMAT, JOB_FORMATS, PlanFile};
use crate::error::{Result, invalid};
use crate::source::Source;

const MAX_PLAN_BYTES: u64 = 1 << 30;

/// Lists and objects that are nested deeper than this stay on one line.
const DEEPEST_BROKEN: usize = 3;

#[derive(Default)]
struct PlanFormatter {
    depth: usize,
    has_members: bool,
}

impl PlanFormatter {
    fn open<W: Write + ?Sized>(&mut self, out: &mut W, bracket: &[u8]) -> io::Result<()> {
        (self.depth, self.has_members) = (self.depth + 1, false);
        out.write_all(bracket)
    }

    fn member<W: Write + ?Sized>(&mut self, out: &mut W, is_first: bool) -> io::Result<()> {
        self.has_members = true;
        match (self.depth <= DEEPEST_BROKEN, is_first) {
            (true, _) => write!(
                out,
                "{}\n{:indent$}",
                if is_first { "" } else { "," },
                "",
                indent = 2 * self.depth
            ),
            (false, true) => Ok(()),
            (false, false) => out.write_all(b", "),
        }
    }

    fn close<W: Write + ?Sized>(&mut self, out: &mut W, bracket: &[u8]) -> io::Result<()> {
        self.depth -= 1;
        if std::mem::replace(&mut self.has_members, true) && self.depth < DEEPEST_BROKEN {
            write!(out, "\n{:indent$}", "", indent = 2 * self.depth)?;
        }
        out.write_all(bracket)
    }
}

impl Formatter for PlanFormatter {
    fn begin_array<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.open(out, b"[")
    }

    fn begin_array_value<W: Write + ?Sized>(
        &mut self,
        out: &mut W,
        is_first: bool,
    ) -> io::Result<()> {
        self.member(out, is_first)
    }

    fn end_array<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.close(out, b"]")
    }

    fn begin_object<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.open(out, b"{")
    }

    fn begin_object_key<W: Write + ?Sized>(
        &mut self,
        out: &mut W,
        is_first: bool,
    ) -> io::Result<()> {
        self.member(out, is_first)
    }

    fn begin_object_value<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        out.write_all(b": ")
    }

    fn end_object<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.close(out, b"}")
    }
}

/// Read first, so that a plan from a later release is named as such.
#[derive(Deserialize)]
struct Head {
    format: Option<String>,
    #[serde(default)]
    query: Value,
}

impl PlanFile {
    /// Reads a stored plan of any format version. It is not checked: see [`verify`](crate::verify).
    pub fn read(source: &Source) -> Result<Self> {
        let name = source.name();
        let mut text = String::new();
        let mut stream = source.open(&ReadOptions::default())?.into_text()?.take(MAX_PLAN_BYTES);
        stream.read_to_string(&mut text).map_err(|error| ReadError::from(error).in_file(name))?;
        if text.len() as u64 == MAX_PLAN_BYTES {
            return Err(invalid!(
                "{name}: the plan is larger than the limit of {} GiB",
                MAX_PLAN_BYTES >> 30
            ));
        }
        let unreadable = |error: serde_json::Error| {
            invalid!("{name}, line {}: this is not a readable plan: {error}", error.line())
        };
        let head: Head = serde_json::from_str(&text).map_err(unreadable)?;
        match head.format.as_deref() {
            Some(format) if format == FORMAT || JOB_FORMATS.contains(&format) => {}
            Some(other) => {
                return Err(invalid!(
                    "{name}: the format is \"{other:.60}\", and this release reads \"{FORMAT}\" to \"{}\"",
                    JOB_FORMATS[JOB_FORMATS.len() - 1]
                ));
            }
            None => {
                return Err(invalid!(
                    "{name}: this is not a plan, for it has no \"format\"; the input comes first and the plan second"
                ));
            }
        }
        let mut unknown = std::collections::BTreeSet::new();
        let mut parser = serde_json::Deserializer::from_str(&text);
        let note =
            |place: serde_ignored::Path<'_>| _ = unknown.insert(field_name(&place.to_string()));
        let mut plan: Self = serde_ignored::deserialize(&mut parser, note).map_err(unreadable)?;
        plan.unknown_fields = unknown.into_iter().collect();

        if plan.query.capacity.is_some() != plan.query.stock.is_empty() {
            return Err(invalid!("{name}: its query must have either a capacity or a stock"));
        }
        // A rule that is passed over would have the plan checked for another job.
        let known = serde_json::to_value(&plan.query).map_err(unreadable)?;
        let mut rules = head.query.as_object().into_iter().flatten();
        if let Some((rule, _)) =
            rules.find(|(rule, value)| !value.is_null() && known.get(rule).is_none())
        {
            return Err(invalid!(
                "{name}: its query has the rule \"{rule:.60}\", which this release does not know"
            ));
        }
        Ok(plan)
    }

    pub(crate) fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        self.serialize(&mut serde_json::Serializer::with_formatter(
            &mut *out,
            PlanFormatter::default(),
        ))?;
        writeln!(out)
    }
}

/// `bins.colour` for the place `bins.?.3.colour`.
fn field_name(place: &str) -> String {
    let is_name = |step: &&str| *step != "?" && step.parse::<usize>().is_err();
    place.split('.').filter(is_name).collect::<Vec<_>>().join(".")
}
