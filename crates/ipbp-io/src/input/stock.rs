//! A table of the bins that there are.

use ipbp_graph::Measured;
use ipbp_graph::read::internal::{has_word, is_term, mentions};
use ipbp_graph::read::{Field, ReadError, Row};

use super::items::whole_quantity;
use super::materials;
use super::side_table::{SideTable, any_text, check_currency, price};
use super::stock_layout::StockLayout;
use super::unused::Unused;
use crate::error::{Result, invalid};
use crate::options::{Rate, Reading, Supply};
use crate::source::Source;
use crate::summary::Summary;
use crate::words::without_formula_guard;

const SIZE: usize = 0;
const COST: usize = 1;
const QUANTITY: usize = 2;
const NAME: usize = 3;
const MATERIAL: usize = 4;

#[derive(Debug)]
pub struct StockTable {
    pub name: String,
    pub rows: Vec<StockLine>,
    pub summary: Summary,
    /// `None` for a table that the usual columns say all of.
    pub layout: Option<StockLayout>,
}

#[derive(Debug)]
pub struct StockLine {
    pub line: u64,
    pub name: Option<String>,
    pub material: Option<String>,
    pub size: Measured,
    /// That of one bin, unless it is for a unit.
    pub cost: Option<Rate>,
    pub quantity: Option<u64>,
}

fn fields(reading: &Reading, materials: Vec<Field>) -> Vec<Field> {
    let fields = vec![
        Field::measure(&["size", "length", "capacity", "stock_length", "stock_size"])
            .near(&["length", "len", "size", "capacity"])
            .meaning(&["length", "size"])
            .required()
            .positional(),
        Field::money(&["cost", "price", "unit_cost", "unit_price"])
            .near(&["cost", "price"])
            .meaning(&["cost"])
            .positional(),
        Field::number(&["quantity", "qty", "count", "available", "in_stock", "on_hand"])
            .near(&["quantity", "qty", "pcs", "pieces", "available"])
            .meaning(&["quantity", "supply"])
            .positional(),
        Field::text(&["name", "label", "id"])
            .near(&["drum", "reel", "description"])
            .meaning(&["reel", "name"])
            .minor(),
    ];
    [reading.choose("stock", fields), materials].concat()
}

/// Whether a column names single reels, as `Reel No` and `Serial` do. `Drum` alone may name kinds, but those have prices.
fn numbers_reels(header: &str, has_costs: bool) -> bool {
    let is_reel = has_word(header, "reel") || mentions(header, "reel");
    let is_number =
        has_word(header, "number") || mentions(header, "number") || header.contains('#');
    mentions(header, "serial") || (is_reel && is_number) || (is_term(header, "reel") && !has_costs)
}

/// `supply` is the quantity of the rows that have none.
pub fn read_stock(
    source: &Source,
    reading: &Reading,
    supply: Option<Supply>,
) -> Result<StockTable> {
    // The material comes from the stock's own choice of columns, else from the job's, else from the usual ones.
    let own = Vec::from_iter(reading.columns_for("stock", "material").map(str::to_owned));
    let named = if own.is_empty() { &reading.material_columns } else { &own };
    let chosen = Vec::from_iter(named.iter().map(|name| materials::chosen_field(name)));
    let usual = own.is_empty().then(|| materials::fields(&Reading::default()));
    let sets = Vec::from_iter(
        (!named.is_empty())
            .then_some(chosen)
            .into_iter()
            .chain(usual)
            .map(|own| fields(reading, own)),
    );
    let material_fields = MATERIAL..sets.iter().map(Vec::len).max().unwrap_or(0);

    let (mut layout, mut unused, mut currency) =
        (None::<StockLayout>, Unused::default(), String::new());
    let (mut has_quantities, mut reel_column, mut size_header) = (false, None, String::new());
    let mut table = SideTable::read_any(source, reading, &sets, |row| {
        row.check()?;
        let line = stock_line(row, materials::name_in(row, material_fields.clone()), supply)?;
        check_currency(row.text(COST), &mut currency)?;
        unused.watch(row);
        has_quantities |= !row.text(QUANTITY).is_empty();
        let layout = layout.get_or_insert_with(|| {
            size_header = row.header(SIZE).unwrap_or_default().to_owned();
            let is_free = |&(column, _): &(usize, &String)| {
                row.position(SIZE) != Some(column) && row.position(COST) != Some(column)
            };
            let titles = row.whole().0.iter().enumerate().filter(is_free).map(|(_, title)| title);
            reel_column =
                titles.into_iter().find(|title| numbers_reels(title, row.has(COST))).cloned();
            let material = material_fields.clone().find_map(|field| row.position(field));
            StockLayout::new(
                row.whole().0,
                [
                    row.position(SIZE),
                    row.position(COST),
                    row.position(QUANTITY),
                    row.position(NAME),
                    material,
                ],
            )
        });
        layout.add(row.whole().1, &line.size, line.cost.as_ref());
        Ok(line)
    })?;
    if table.rows.is_empty() {
        return Err(invalid!("{}: the table holds no stock", table.name));
    }
    if reading.column("stock", "size").is_none() {
        const CHOICE: &str = "--column stock.size=HEADER chooses";
        if let Some(other) = unused.remainders(true) {
            return Err(invalid!(
                "{}: \"{size_header}\" or {other} could be the length that is there to cut; \
                 {CHOICE}",
                table.name
            ));
        }
        table.findings.guesses(unused.remainders(false).map(|other| {
            format!(
                "\"{size_header}\" was taken for the size, though {other} could be what is left \
                 of it; {CHOICE}"
            )
        }));
    }
    if !has_quantities && supply.is_none() {
        if let Some(header) = reel_column {
            return Err(invalid!(
                "{}: \"{header}\" could number single reels, or name kinds of which there are any \
                 number, and no column gives a quantity; say --stock-quantity 1 or \
                 --stock-quantity unlimited",
                table.name
            ));
        }
        note_supply(&mut table, &unused, reading);
    }
    unused.note_units(&mut table.findings);
    let has_named = table.set == 0 && !named.is_empty();
    if !has_named && !named.is_empty() {
        let lacks = format!("it has no column \"{}\"", named.join("\" with \""));
        if table.rows.iter().any(|row| row.material.is_some()) {
            table.findings.remark(format!(
                "{lacks}, so its usual columns name the material; --column stock.material=HEADER \
                 names another"
            ));
        } else {
            table.findings.guess(format!(
                "{lacks}, so each row serves every material; --column stock.material=HEADER names \
                 one, and --column stock.material= says that there is none"
            ));
        }
    }
    let is_priced =
        table.rows.iter().any(|row| row.cost.as_ref().is_some_and(|cost| !cost.amount.is_zero()));
    if let Some(line) =
        table.rows.iter().find(|row| is_priced && row.cost.is_none()).map(|row| row.line)
    {
        table.findings.remark(format!(
            "line {line} has no cost though other rows do, so it costs its size; write 0 if it is \
             already owned"
        ));
    }
    let is_own = has_named
        || !table.findings.unused.is_empty()
        || reading.columns.iter().any(|column| column.starts_with("stock."));
    let summary = summary(&table).checked(reading.strict)?;
    Ok(StockTable {
        name: table.name,
        rows: table.rows,
        summary,
        layout: layout.filter(|layout| is_own && layout.has_header()),
    })
}

fn stock_line(
    row: &Row<'_>,
    material: String,
    supply: Option<Supply>,
) -> Result<StockLine, ReadError> {
    let size = Measured::from(row.number(SIZE)?);
    if size.amount.is_zero() {
        return Err(ReadError::new("the size must be above zero"));
    }
    let quantity = match row.text(QUANTITY).to_lowercase().as_str() {
        "" => supply.and_then(|supply| supply.0),
        "unlimited" | "inf" | "∞" => None,
        _ => Some(whole_quantity(&row.number(QUANTITY)?)?),
    };
    Ok(StockLine {
        line: row.line(),
        name: any_text(row, NAME).map(|name| without_formula_guard(&name).to_owned()),
        material: (!material.is_empty()).then(|| without_formula_guard(&material).to_owned()),
        size: row.measured(SIZE)?.unwrap_or(size),
        cost: (!row.text(COST).is_empty()).then(|| price(row, COST)).transpose()?,
        quantity,
    })
}

/// Whether a row's name is one word with a long number that is not its size, like `D-1042`.
fn has_serial_number(row: &StockLine) -> bool {
    let name = row.name.as_deref().filter(|name| !name.contains(' ')).unwrap_or_default();
    let mut numbers = name.split(|c: char| !c.is_ascii_digit());
    numbers.any(|digits| digits.len() >= 3 && digits != row.size.amount.to_string())
}

/// For a table with no quantities: notes the signs that its supply is not unlimited.
fn note_supply(table: &mut SideTable<StockLine>, unused: &Unused, reading: &Reading) {
    const INSTEAD: &str = "each row was taken for an unlimited supply";
    if reading.column("stock", "quantity").is_none() {
        unused.note_quantities("stock", INSTEAD, &mut table.findings);
    }
    if table.rows.iter().all(|row| row.cost.is_none() && row.name.is_some()) {
        table.findings.guess(format!(
            "{INSTEAD}, though its rows have names and no prices; --stock-quantity takes 1, or \
             unlimited"
        ));
    } else if table.rows.iter().all(has_serial_number) {
        table.findings.guess(format!(
            "{INSTEAD}, though its names look like those of single reels; --stock-quantity takes \
             1, or unlimited"
        ));
    }
}

fn summary(table: &SideTable<StockLine>) -> Summary {
    let limited = || table.rows.iter().filter_map(|row| Some((&row.size, row.quantity?)));
    let mut summary = table.summary("stock");
    if let Some((last, _)) = limited().next_back() {
        let count = limited().fold(0, |sum: u64, (_, quantity)| sum.saturating_add(quantity));
        let on_hand = limited().map(|(size, quantity)| &size.amount * &quantity.into()).sum();
        summary = summary.counting(count, "bin").measuring("on hand", &on_hand, last.units);
    }
    match table.rows.len() - limited().count() {
        0 => summary,
        count => summary.counting(count as u64, "unlimited row"),
    }
}
