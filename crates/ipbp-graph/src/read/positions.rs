//! Coordinates for nodes, from a file of their own.

use super::error::{ReadError, quoted};
use super::field::Field;
use super::format::Format;
use super::input::Input;
use super::options::{DecimalMark, ReadOptions};
use super::table::read_table;
use crate::network::Network;

/// Reads a table of `node`, `x` and `y`, a TNTP node file or a DIMACS `.co` file into `network`.
/// Returns the notices. Nodes that the network does not have are counted in one.
pub fn read_positions(
    mut input: Input<'_>,
    network: &mut Network,
) -> Result<Vec<String>, ReadError> {
    let mut unknown = 0u64;
    let mut place = |name: &str, x: &str, y: &str| {
        let coordinate = |text: &str| {
            let parsed =
                text.replace(',', ".").parse::<f64>().ok().filter(|value| value.is_finite());
            parsed.ok_or_else(|| {
                ReadError::new(format!("the coordinate {} is not a number", quoted(text)))
            })
        };
        let point = [coordinate(x)?, coordinate(y)?];
        match network.node(name) {
            Some(node) => network.set_position(node, point),
            None => unknown += 1,
        }
        Ok(())
    };
    let is_dimacs = input.preview().lines().any(|line| line.starts_with("p aux sp co"));
    if is_dimacs || input.format() == Format::Tntp {
        let mut is_first = true;
        input.for_each_line(|_, text| {
            let words: Vec<&str> = text.trim_end_matches(';').split_whitespace().collect();
            match (&words[..], std::mem::take(&mut is_first)) {
                (["v", name, x, y], _) if is_dimacs => place(name, x, y),
                (["c" | "p", ..], _) if is_dimacs => Ok(()),
                _ if text.starts_with(['~', '<']) => Ok(()),
                ([_, x, ..], true) if x.parse::<f64>().is_err() => Ok(()),
                ([name, x, y, ..], _) => place(name, x, y),
                _ => Err(ReadError::new(format!(
                    "expected a node and two coordinates, found {}",
                    quoted(text)
                ))),
            }
        })?;
    } else {
        let fields = [
            Field::text(&["node", "id", "node_id", "osmid", "name"]),
            Field::number(&["x", "lon", "lng", "longitude", "x_coord"]),
            Field::number(&["y", "lat", "latitude", "y_coord"]),
        ];
        // Coordinates have no thousands to group, so neither mark is in doubt.
        let options = ReadOptions { decimal: Some(DecimalMark::Point), ..ReadOptions::default() };
        read_table(
            &mut input,
            &fields.map(|field| field.required().positional()),
            &options,
            |row| {
                row.check()?;
                place(row.text(0), row.text(1), row.text(2))
            },
        )?;
    }
    if unknown > 0 {
        input.findings.remark(format!("{unknown} of its nodes are not in the network"));
    }
    Ok(input.notices())
}
