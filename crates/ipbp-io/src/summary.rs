//! What was read from an input, for the user to hold against what they know of it.

use std::collections::BTreeMap;
use std::fmt;

use ipbp_graph::read::internal::Findings;
use ipbp_graph::{Quantity, Units};
use serde::{Deserialize, Serialize};
use serde_json::Number;

use crate::error::{Result, invalid};
use crate::notice::{Notice, Topic};
use crate::words::{amount_with_unit, count_of, printable};

/// The text names no more unused columns than these.
const MOST_UNUSED_SHOWN: usize = 8;

/// How one input was read: its columns and their roles, its totals, and each guess.
/// It displays as a few lines, and serialises as their fields.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Summary {
    file: String,
    /// What it was read as: `items`, `network`, `stock` and so on.
    input: String,
    columns: Vec<ColumnUse>,
    unused_columns: Vec<String>,
    rows: u64,
    rows_left_out: u64,
    totals: BTreeMap<String, Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reference_system: Option<String>,
    /// The rows and the totals in words.
    contents: Vec<String>,
    guesses: Vec<String>,
    remarks: Vec<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct ColumnUse {
    role: String,
    header: String,
    unit: Option<String>,
}

impl Summary {
    /// `row` is the word for one of the input's records.
    pub(crate) fn new(file: &str, input: &str, row: &str, findings: &Findings) -> Self {
        let notes = |wanted: bool| {
            findings
                .notes
                .iter()
                .filter(|note| note.1 == wanted)
                .map(|note| note.0.clone())
                .collect()
        };
        let columns = findings.columns.iter().map(|(role, header, unit)| ColumnUse {
            role: (*role).to_owned(),
            header: header.clone(),
            unit: unit.map(|unit| unit.to_string()),
        });
        let left_out =
            (findings.left_out > 0).then(|| format!(" and {} left out", findings.left_out));
        Self {
            file: file.to_owned(),
            input: input.to_owned(),
            columns: columns.collect(),
            unused_columns: findings.unused.clone(),
            rows: findings.rows,
            rows_left_out: findings.left_out,
            totals: BTreeMap::new(),
            reference_system: findings.system.clone(),
            contents: vec![count_of(findings.rows, row) + &left_out.unwrap_or_default()],
            guesses: notes(true),
            remarks: notes(false),
        }
    }

    /// Adds a total that is a count of something.
    pub(crate) fn counting(mut self, count: u64, noun: &str) -> Self {
        self.totals.insert(format!("{noun}s").replace(' ', "_"), count.into());
        self.saying(count_of(count, noun))
    }

    /// Adds a total that is an amount.
    pub(crate) fn measuring(mut self, name: &str, amount: &Quantity, units: Units) -> Self {
        let whole = amount.floor().filter(|_| amount.is_integer()).map(Number::from);
        self.totals.extend(
            whole
                .or(Number::from_f64(amount.to_f64()))
                .map(|number| (name.replace(' ', "_"), number)),
        );
        self.saying(format!("{name} {}", amount_with_unit(amount, units)))
    }

    pub(crate) fn saying(mut self, words: String) -> Self {
        self.contents.push(words);
        self
    }

    /// With `--strict`, a guess is an error.
    pub(crate) fn checked(self, is_strict: bool) -> Result<Self> {
        if is_strict && !self.guesses.is_empty() {
            return Err(invalid!(
                "{}: --strict takes no guess: {}",
                self.file,
                self.guesses.join(". Also, ")
            ));
        }
        Ok(self)
    }

    /// The choices that could be wrong. Each names the option that settles it.
    pub fn guesses(&self) -> &[String] {
        &self.guesses
    }

    /// Its guesses and remarks, for programs that show no summary.
    pub(crate) fn notices(&self) -> Vec<Notice> {
        let is_beside = !matches!(self.input.as_str(), "items" | "network" | "rates");
        let ignored = (is_beside && !self.unused_columns.is_empty())
            .then(|| format!("these columns were ignored: {}", self.unused()));
        let notes = self.guesses.iter().chain(&self.remarks).chain(&ignored);
        notes.map(|note| Topic::Input.notice(format!("{}: {note}", self.file))).collect()
    }

    /// Whether a notice only repeats what this says.
    pub fn covers(&self, notice: &Notice) -> bool {
        let message = notice.to_string();
        message.starts_with(&self.file)
            && self.notices().iter().any(|own| own.to_string() == message)
    }

    fn unused(&self) -> String {
        let shown = self
            .unused_columns
            .iter()
            .take(MOST_UNUSED_SHOWN)
            .map(|header| format!("\"{header:.40}\""));
        Vec::from_iter(
            shown.chain((self.unused_columns.len() > MOST_UNUSED_SHOWN).then(|| "…".to_owned())),
        )
        .join(", ")
    }

    /// Its first line, and the others.
    pub(crate) fn lines(&self) -> (String, Vec<String>) {
        let column = |ColumnUse { role, header, unit }: &ColumnUse| {
            format!(
                "{role} = \"{header:.60}\"{}",
                unit.as_ref().map(|unit| format!(" in {unit}")).unwrap_or_default()
            )
        };
        let columns = Some(Vec::from_iter(self.columns.iter().map(column)).join(", "))
            .filter(|text| !text.is_empty());
        let unused = (!self.unused_columns.is_empty())
            .then(|| format!("these were ignored: {}", self.unused()));
        let guesses = self.guesses.iter().map(|guess| format!("guess: {guess}"));
        let details =
            columns.into_iter().chain(unused).chain(guesses).chain(self.remarks.iter().cloned());
        let contents =
            Vec::from_iter(self.contents.iter().chain(&self.reference_system).map(String::as_str));
        (format!("{}, as {}: {}", self.file, self.input, contents.join(", ")), details.collect())
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (first, details) = self.lines();
        write!(f, "Read {}", printable(&first))?;
        details.iter().try_for_each(|line| write!(f, "\n  {}", printable(line)))
    }
}

/// Everything that a job has read and assumed so far.
#[derive(Clone, Debug, Default)]
pub(crate) struct Journal {
    pub summaries: Vec<Summary>,
    pub notices: Vec<Notice>,
}

impl Journal {
    pub fn add(&mut self, summary: Summary) {
        self.notices.extend(summary.notices());
        self.summaries.push(summary);
    }
}
