//! The cut list as CSV.

use std::io::{self, Write};

use super::view::View;
use crate::words::decimal;

/// Spreadsheets run a cell that starts like a formula. A leading apostrophe keeps it text.
fn inert(text: &str) -> String {
    let is_number = text.strip_prefix('-').is_some_and(|digits| {
        !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
    });
    if text.starts_with(['=', '+', '-', '@', '\t', '\r']) && !is_number {
        format!("'{text}")
    } else {
        text.to_owned()
    }
}

/// One row for each piece of a route. For items, one row for each item of a pattern.
pub fn write(view: &View<'_>, out: &mut dyn Write) -> io::Result<()> {
    // Rows go through a buffer, so that a failed write comes back as the I/O error that it is.
    let mut table = csv::Writer::from_writer(Vec::new());
    let is_route = view.plan.path.is_some();
    let titles = if is_route {
        ["bin", "arc", "id", "from", "to", "load", "offset"]
    } else {
        ["pattern", "repeat", "item", "name", "count", "size", "offset"]
    };
    let has_parts = view.has_parts();
    table.write_record(titles.into_iter().chain(has_parts.then_some("part")))?;
    for (number, bin) in (1u64..).zip(view.plan.all_bins()) {
        for (piece, offset) in view.offsets(bin) {
            let index = piece.index().unwrap_or_default().to_string();
            let middle = match view.arc_of(piece) {
                Some(arc) => [
                    index,
                    inert(arc.id.as_deref().unwrap_or_default()),
                    inert(&arc.from),
                    inert(&arc.to),
                ],
                None => [
                    bin.times().to_string(),
                    index,
                    inert(&view.label(piece)),
                    piece.times().to_string(),
                ],
            };
            table.write_record(
                [number.to_string()]
                    .into_iter()
                    .chain(middle)
                    .chain([decimal(piece.amount()), decimal(&offset)])
                    .chain(
                        has_parts
                            .then(|| piece.part.map(|part| part.to_string()).unwrap_or_default()),
                    ),
            )?;
        }
    }
    out.write_all(&table.into_inner().map_err(csv::IntoInnerError::into_error)?)
}
