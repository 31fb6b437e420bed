//! Giving each field its column.

use super::error::{ReadError, quoted};
use super::field::{Field, listed};
use super::vocabulary::{is_term, mentions};

/// Where a file has each field.
#[derive(Clone, Default)]
pub(super) struct Located {
    pub columns: Vec<Option<usize>>,
    /// For each field, what was assumed in choosing its column.
    pub doubts: Vec<Option<String>>,
}

/// Whether every required field has a column under one of its own names.
pub(super) fn has_exact_names(fields: &[Field], headers: &[&str]) -> bool {
    fields.iter().all(|field| !field.required || !field.matches(headers).is_empty())
}

/// A column that the user has chosen has that role alone, unless it is the only one for an amount of the same kind.
pub(super) fn locate(fields: &[Field], headers: &[&str]) -> Result<Located, ReadError> {
    let choosers = || {
        fields
            .iter()
            .filter(|field| field.chosen.is_some() && !field.is_minor && !field.has_older_rules)
    };
    let reserved = Vec::from_iter(choosers().flat_map(|field| field.matches(headers)));
    let may_share = !choosers().any(|field| field.role() == "material");
    match locate_beside(fields, headers, &reserved) {
        Err(_) if !reserved.is_empty() && may_share => locate_beside(fields, headers, &[]),
        located => located,
    }
}

/// Gives out the columns with exact names first, and then those with near ones.
fn locate_beside(
    fields: &[Field],
    headers: &[&str],
    reserved: &[usize],
) -> Result<Located, ReadError> {
    let open = Vec::from_iter(
        headers
            .iter()
            .enumerate()
            .map(|(column, &header)| if reserved.contains(&column) { "" } else { header }),
    );
    let exact = |field: &Field| {
        field.exact_column(if field.chosen.is_some() || field.is_minor { headers } else { &open })
    };
    let mut columns: Vec<_> = fields.iter().map(exact).collect::<Result<_, _>>()?;
    refuse_double_choice(fields, &columns, headers)?;
    let mut doubts = vec![None; fields.len()];
    for (position, field) in fields.iter().enumerate().filter(|(_, field)| field.chosen.is_none()) {
        let is_taken = |column: usize| {
            let mut owners = fields.iter().zip(&columns);
            owners.any(|(owner, taken)| *taken == Some(column) && !owner.is_minor)
        };
        let free = Vec::from_iter((0..headers.len()).filter(|&column| !is_taken(column)));
        (columns[position], doubts[position]) = choose(field, headers, columns[position], &free)?;
    }
    match fields.iter().zip(&columns).find(|(field, column)| field.required && column.is_none()) {
        Some((field, _)) => Err(field.missing(headers)),
        None => Ok(Located { columns, doubts }),
    }
}

/// Only amounts can be one column, as a length that is also the load or the cost.
fn refuse_double_choice(
    fields: &[Field],
    columns: &[Option<usize>],
    headers: &[&str],
) -> Result<(), ReadError> {
    let is_choice =
        |field: &Field| field.chosen.is_some() && !field.is_minor && !field.has_older_rules;
    let numbers = fields.iter().zip(columns).filter(|(field, _)| is_choice(field) && field.numeric);
    for (count, column) in numbers.clone().filter(|(field, _)| !field.has_units && !field.is_money)
    {
        let other =
            numbers.clone().find(|(other, own)| *own == column && !std::ptr::eq(*other, count));
        if let Some(((other, _), column)) = other.zip(*column) {
            let header = quoted(headers[column]);
            return Err(ReadError::new(format!(
                "{header} was chosen for both the {} and the {}",
                other.role(),
                count.role()
            )));
        }
    }
    Ok(())
}

/// A field's column, given the one with its `exact` name and those that are `free`, and any doubt about it.
fn choose(
    field: &Field,
    headers: &[&str],
    exact: Option<usize>,
    free: &[usize],
) -> Result<(Option<usize>, Option<String>), ReadError> {
    let mut rivals = Vec::from_iter(
        free.iter().filter_map(|&column| Some((field.nearness(headers[column])?, column))),
    );
    rivals.sort_unstable();
    let is_length = |&(_, column): &(usize, usize)| mentions(headers[column], "length");
    let length = rivals
        .iter()
        .find(|rival| field.meanings.contains(&"length") && is_length(rival))
        .map(|rival| headers[rival.1]);
    let (mut exact, mut passed_over) = (exact, None);
    match exact.zip(length) {
        // Beside a length, a size is a cross-section, unless it is spelt as the manual spells it.
        Some((column, _))
            if is_term(headers[column], "weight")
                || (is_term(headers[column], "size") && headers[column] != "size") =>
        {
            passed_over = exact.take();
            rivals.sort_by_key(|rival| !is_length(rival));
        }
        _ => {}
    }
    let column = match rivals[..] {
        _ if exact.is_some() => exact,
        [(rank, first), (next_rank, second), ..]
            if rank == next_rank && field.required && !field.is_minor =>
        {
            return Err(field.conflict(headers[first], headers[second]));
        }
        [(_, nearest), ..] => Some(nearest),
        [] => free.iter().copied().find(|&column| field.is_last_resort(headers[column])),
    };
    let Some(taken) = column.filter(|_| !field.is_minor) else { return Ok((column, None)) };
    let others = passed_over
        .into_iter()
        .chain(rivals.iter().map(|rival| rival.1))
        .filter(|&other| other != taken);
    let taken = format!("{} was taken for the {}", quoted(headers[taken]), field.role());
    let doubt = match listed(others.map(|other| headers[other])).as_str() {
        "" if exact.is_some() => None,
        "" => Some(taken + &field.hint("names another column")),
        others => Some(format!("{taken}, though {others} could be it{}", field.hint("chooses"))),
    };
    Ok((column, doubt))
}
