//! The items of an order.

use std::sync::Arc;

use ipbp_core::{Column, Quantity};
use ipbp_graph::Units;
use ipbp_graph::limits::MAX_NAME_BYTES;
use ipbp_graph::read::ReadError;
use ipbp_graph::read::internal::OwnColumns;

use super::materials::Materials;
use crate::notice::Notice;
use crate::options::Reading;
use crate::summary::{Journal, Summary};

const MAX_ITEMS: usize = 10_000_000;

/// Items to pack, with how they were read.
#[derive(Debug, Default)]
pub struct Items {
    pub(crate) file_name: String,
    pub(crate) sizes: Column,
    pub(crate) units: Units,
    pub(crate) quantities: Vec<u64>,
    names: Vec<Option<Box<str>>>,
    pub(crate) own_columns: Arc<OwnColumns>,
    pub(crate) materials: Materials,
    /// The number of each item's material. It is empty if the table has no column for that.
    pub(crate) material_of: Vec<usize>,
    pub(crate) lines: Vec<u64>,
    pub(crate) capacity: Option<Quantity>,
    pub(crate) reading: Reading,
    pub(crate) journal: Journal,
}

impl Items {
    /// The size and the quantity of each item.
    pub fn iter(&self) -> impl Iterator<Item = (Quantity, u64)> + '_ {
        (0..self.sizes.len())
            .filter_map(|item| Some((self.sizes.get(item)?, self.quantities[item])))
    }

    /// The capacity that the file itself gives, as BPPLIB's do.
    pub fn capacity(&self) -> Option<&Quantity> {
        self.capacity.as_ref()
    }

    /// What was assumed in reading them.
    pub fn notices(&self) -> &[Notice] {
        &self.journal.notices
    }

    /// How they were read.
    pub fn summaries(&self) -> &[Summary] {
        &self.journal.summaries
    }

    pub(crate) fn name(&self, item: usize) -> Option<&str> {
        self.names.get(item)?.as_deref()
    }

    pub(super) fn push(
        &mut self,
        line: u64,
        name: &str,
        size: &Quantity,
        quantity: &Quantity,
    ) -> Result<(), ReadError> {
        if self.lines.len() == MAX_ITEMS || name.len() > MAX_NAME_BYTES {
            return Err(ReadError::new(format!(
                "the limits are {MAX_ITEMS} items, and {MAX_NAME_BYTES} bytes in a name"
            )));
        }
        self.quantities.push(whole_quantity(quantity)?);
        self.sizes.push(size).map_err(|error| ReadError::new(format!("the size {error}")))?;
        self.names.push((!name.is_empty()).then(|| name.into()));
        self.lines.push(line);
        Ok(())
    }
}

pub(super) fn whole_quantity(quantity: &Quantity) -> Result<u64, ReadError> {
    let whole = quantity.floor().filter(|_| quantity.is_integer());
    whole.ok_or_else(|| {
        ReadError::new(format!("the quantity {quantity} is not a whole number below 2^64"))
    })
}
