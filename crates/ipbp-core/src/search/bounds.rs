//! Lower bounds from prices that hold for any pieces, each at the cost of a few shortest paths.

use ipbp_binpack::Prices;
use num_integer::Integer;

use crate::search::control::Halted;
use crate::search::corridor::Corridor;
use crate::search::pricing::{Priced, magnified, price_paths};
use crate::search::run::Run;

const FEKETE_SCHEPERS_ORDERS: u8 = 4;

/// Prices with a poor bound can still rule out some paths. Up to this many arcs, that is worth trying.
const SMALL_CORRIDOR: usize = 2000;

/// Each size is its own price. If all share a factor, a bin can only be filled to a multiple of it.
fn volume(corridor: &Corridor) -> Prices {
    let capacity = corridor.capacity;
    let factor = (0..corridor.origins.len())
        .fold(0, |factor, arc| if factor == 1 { 1 } else { corridor.size(arc).gcd(&factor) })
        .max(1);
    Prices::new(capacity, vec![(0, 0), (capacity, capacity)], capacity - capacity % factor)
}

/// Tries the volume and the Fekete-Schepers functions, and narrows the corridor by the best.
/// With `packs_paths`, each one's cheapest path is a candidate too. Returns the best.
pub(crate) fn cheap_bounds(run: &mut Run<'_>, packs_paths: bool) -> Halted<Option<Priced>> {
    let (capacity, control) = (run.measure.capacity(), run.control);
    let mut best: Option<Priced> = None;
    for order in 0..=FEKETE_SCHEPERS_ORDERS {
        let Some(corridor) = run.corridor()? else { return Ok(None) };
        let prices =
            if order == 0 { volume(&corridor) } else { Prices::fekete_schepers(capacity, order) };
        let (priced, path) = price_paths(&corridor, magnified(&prices), &|| control.should_stop())
            .ok_or_else(|| control.reason())?;
        run.certify(
            priced.bins(),
            Some(&priced.step),
            if order == 0 { "volume within the limit" } else { "Fekete-Schepers prices" },
        );
        if packs_paths && corridor.keeps_limit(&path) {
            run.offer(corridor.cargo(&path).first_fit_decreasing(), "cheapest path at such prices");
        }
        let is_best =
            best.as_ref().is_none_or(|best| priced.fractional_bins() > best.fractional_bins());
        // The plain volume already narrows every corridor.
        if (order > 0 || priced.step.limit_price > 0)
            && (is_best || corridor.origins.len() <= SMALL_CORRIDOR)
        {
            run.steps.push(priced.step.clone());
        }
        if is_best {
            best = Some(priced);
        }
    }
    Ok(run.corridor()?.and(best))
}
