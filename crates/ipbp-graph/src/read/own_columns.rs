//! The columns of a table that have no role, which reports hand back with each piece.

/// A longer table is no planner's schedule, and keeps none.
#[cfg(feature = "csv")]
const MOST_ROWS: usize = 100_000;

/// The headers of those columns, and their cells row by row.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct OwnColumns {
    titles: Vec<String>,
    rows: Vec<Vec<Box<str>>>,
}

impl OwnColumns {
    /// Keeps the cells of the row with this position.
    #[cfg(feature = "csv")]
    #[inline]
    pub fn keep(&mut self, position: usize, row: &super::Row<'_>) {
        if position <= MOST_ROWS {
            self.keep_within_limit(position, row);
        }
    }

    #[cfg(feature = "csv")]
    #[inline(never)]
    fn keep_within_limit(&mut self, position: usize, row: &super::Row<'_>) {
        if position == MOST_ROWS {
            *self = Self::default();
        }
        if position >= MOST_ROWS || !row.has_other_cells() {
            return;
        }
        let titles = row.other_cells().skip(self.titles.len());
        self.titles.extend(titles.map(|(title, _)| title.to_owned()));
        self.rows.resize(position, Vec::new());
        self.rows.push(row.other_cells().map(|(_, cell)| cell.into()).collect());
    }

    /// The position and the header of each column that has a header.
    pub fn titles(&self) -> impl Iterator<Item = (usize, &str)> {
        self.titles.iter().map(String::as_str).enumerate().filter(|(_, title)| !title.is_empty())
    }

    /// A cell, which is empty if the row lacks it.
    pub fn cell(&self, row: usize, column: usize) -> &str {
        self.rows.get(row).and_then(|cells| cells.get(column)).map_or("", |cell| cell)
    }
}
