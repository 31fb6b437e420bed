//! `ipbp inspect`.

use ipbp_io::{Destination, Error, Options, Rates};

use super::setup::Inputs;
use crate::args::InspectArgs;
use crate::exit::Exit;

pub fn inspect(args: &InspectArgs) -> Result<Exit, Error> {
    let (mut inputs, mut options) = (Inputs::default(), Options::default());
    let source = inputs.add(&args.input)?;
    options.stock_quantity = args.stock_quantity;
    options.reading = args.reading.reading();
    options.reading.size_column.clone_from(&args.size_column);
    options.reading.quantity_column.clone_from(&args.quantity_column);
    let rates = inputs.add_any(args.reading.arc_rates.as_deref())?;
    options.reading.arc_rates =
        rates.map(|rates| Rates::read(&rates, &options.reading)).transpose()?;
    let summary = ipbp_io::inspect(&source, args.role, &options)?;
    Destination::standard_output().write(|out| match args.format.as_str() {
        "json" => writeln!(out, "{}", serde_json::to_string_pretty(&summary)?),
        _ => writeln!(out, "{summary}"),
    })?;
    Ok(Exit::Plan)
}
