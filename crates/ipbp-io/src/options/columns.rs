//! `--column TABLE.ROLE=HEADER`.

use ipbp_graph::read::Field;

use super::reading::Reading;
use crate::error::{Result, invalid};

/// The roles of each table. Those of the stock and the routes are in the order of their readers' fields.
const ROLES: [(&str, &[&str]); 4] = [
    ("items", &["size", "quantity", "name", "material"]),
    ("network", &["from", "to", "length", "load", "name", "cost", "oneway"]),
    ("stock", &["size", "cost", "quantity", "name", "material"]),
    (
        "routes",
        &[
            "from",
            "to",
            "max_length",
            "name",
            "from_x",
            "from_y",
            "to_x",
            "to_y",
            "quantity",
            "material",
        ],
    ),
];

fn roles_of(table: &str) -> Option<&'static [&'static str]> {
    ROLES.iter().find(|(name, _)| *name == table).map(|(_, roles)| *roles)
}

/// The table, the role and the header.
fn parts(choice: &str) -> Option<[&str; 3]> {
    let (place, header) = choice.split_once('=')?;
    let (table, role) = place.split_once('.')?;
    Some([table, role, header].map(str::trim))
}

fn check(choice: &str) -> Result<()> {
    let [table, role, _] = parts(choice).ok_or_else(|| {
        invalid!("--column \"{choice}\" must be TABLE.ROLE=HEADER, like stock.size=Remaining")
    })?;
    let roles = roles_of(table).ok_or_else(|| {
        invalid!("--column \"{choice}\": the tables are items, network, stock and routes")
    })?;
    if roles.contains(&role) {
        Ok(())
    } else {
        Err(invalid!("--column \"{choice}\": the roles in {table} are {}", roles.join(", ")))
    }
}

impl Reading {
    /// Every header that is given for a role. An empty one says that the table has no such column.
    pub(crate) fn columns_for(&self, table: &str, role: &str) -> impl Iterator<Item = &str> {
        let own = self.columns.iter().filter_map(|choice| parts(choice));
        own.filter(move |own| own[..2] == [table, role]).map(|[.., header]| header)
    }

    /// The last of those.
    pub(crate) fn column(&self, table: &str, role: &str) -> Option<&str> {
        self.columns_for(table, role).last()
    }

    /// A table's fields, with the user's choices.
    pub(crate) fn choose(&self, table: &str, fields: Vec<Field>) -> Vec<Field> {
        let chosen = |(field, role): (Field, &&str)| {
            field.chosen_with(format!("--column {table}.{role}=HEADER"), self.column(table, role))
        };
        fields.into_iter().zip(roles_of(table).unwrap_or_default()).map(chosen).collect()
    }

    /// A checked copy for a job whose main input is this table, with its choices in the fields that are for them.
    pub(crate) fn settled(&self, table: &str) -> Result<Self> {
        self.columns.iter().try_for_each(|choice| check(choice))?;
        let mut reading = self.clone();
        let fields = [
            ("size", &mut reading.size_column),
            ("quantity", &mut reading.quantity_column),
            ("name", &mut reading.name_column),
            ("from", &mut reading.from_column),
            ("to", &mut reading.to_column),
            ("length", &mut reading.length_column),
            ("load", &mut reading.load_column),
            ("cost", &mut reading.arc_cost_column),
        ];
        for (role, field) in fields.into_iter().filter(|_| matches!(table, "items" | "network")) {
            *field = self.column(table, role).map(str::to_owned).or(field.take());
        }
        reading.arc_cost_column.take_if(|header| header.is_empty());
        let pieces = if table == "items" { "items" } else { "routes" };
        match self.column(pieces, "material") {
            Some("") => reading.one_material = true,
            Some(_) => {
                reading.material_columns =
                    self.columns_for(pieces, "material").map(str::to_owned).collect()
            }
            None => {}
        }
        Ok(reading)
    }
}
