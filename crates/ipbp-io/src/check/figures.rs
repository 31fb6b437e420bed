//! Checks a plan file: its plan with the verifier, and then the figures that it states.
//!
//! The verdict never rests on those figures. They are compared because a crew would cut by them.

use std::fmt::Display;

use ipbp_core::verify::{self, Rejection, Verified};
use ipbp_core::{Cut, CutList, Order, Pattern, Plan, Problem, Step};
use ipbp_graph::read::NetworkFile;

use crate::input::Items;
use crate::plan::certificate::Certificate;
use crate::plan::file::{self, ArcEntry, Bin, Path, PlanFile, Status};
use crate::plan::numbers::Amount;
use crate::plan::{of_cut_list, of_route};

/// Why a plan file was rejected.
pub struct Mismatch(pub String);

impl From<Rejection> for Mismatch {
    fn from(rejection: Rejection) -> Self {
        Self(rejection.to_string())
    }
}

pub fn missing(field: &str) -> Mismatch {
    Mismatch(format!("the plan has no \"{field}\""))
}

pub fn same_amount(what: impl Display, stated: &Amount, exact: &Amount) -> Result<(), Mismatch> {
    if stated.agrees_with(exact) {
        Ok(())
    } else {
        Err(Mismatch(format!(
            "{what} is stated as {}, and by the input it is {}",
            stated.0, exact.0
        )))
    }
}

fn same_piece(
    bin: usize,
    stated: &file::PieceEntry,
    exact: &file::PieceEntry,
) -> Result<(), Mismatch> {
    let exact_amount = Amount(exact.amount().clone());
    same_amount(
        format_args!("a piece in bin {bin}"),
        &Amount(stated.amount().clone()),
        &exact_amount,
    )?;
    if let Some(size) = &stated.size {
        same_amount(format_args!("a piece in bin {bin}"), size, &exact_amount)?;
    }
    if (stated.route, stated.item) != (exact.route, exact.item)
        || !stated.origins().eq(exact.origins())
    {
        return Err(Mismatch(format!(
            "a piece in bin {bin} is not one item, or one stretch of a route"
        )));
    }
    match &stated.name {
        Some(name) if stated.name != exact.name => Err(Mismatch(format!(
            "a piece in bin {bin} has the name \"{name:.60}\", and by the input it has {}",
            exact.name.as_ref().map_or("none".to_owned(), |name| format!("\"{name}\""))
        ))),
        _ => Ok(()),
    }
}

pub fn same_bins(bins: &[Bin], exact_bins: &[Bin]) -> Result<(), Mismatch> {
    for (number, (stated, exact)) in (1..).zip(bins.iter().zip(exact_bins)) {
        if (stated.stock, &stated.material) != (exact.stock, &exact.material) {
            return Err(Mismatch(format!(
                "the stock or the material of bin {number} is not that of its pieces"
            )));
        }
        for (stated, exact) in stated.items.iter().zip(&exact.items) {
            same_piece(number, stated, exact)?;
        }
        same_amount(format_args!("the load of bin {number}"), &stated.load, &exact.load)?;
        if let Some((stated, exact)) = stated.offcut.as_ref().zip(exact.offcut.as_ref()) {
            same_amount(format_args!("the offcut of bin {number}"), stated, exact)?;
        }
    }
    Ok(())
}

/// An arc that the input lacks gets an index that it lacks too, and the verifier says so.
fn arc_from(input: &NetworkFile, index: usize, part: Option<usize>) -> usize {
    input.arc_from(index, part).unwrap_or(usize::MAX)
}

pub fn steps(input: &NetworkFile, path: &Path) -> Result<Vec<Step>, Mismatch> {
    let node = |name: &str| {
        input.network.node(name).ok_or_else(|| {
            Mismatch(format!("the path has the node \"{name}\", and the network does not"))
        })
    };
    let step = |arc: &ArcEntry| {
        Ok(Step {
            arc: arc_from(input, arc.index, arc.part),
            from: node(&arc.from)?,
            to: node(&arc.to)?,
        })
    };
    path.arcs.iter().map(|arc| step(arc)).collect()
}

impl PlanFile {
    /// The bins, the lower bound and the certificate.
    fn claims(&self) -> Result<(&[Bin], u64, &Certificate), Mismatch> {
        let bins = self.bins.as_deref().ok_or_else(|| missing("bins"))?;
        Ok((
            bins,
            self.lower_bound()
                .filter(|bound| bound.is_integer())
                .and_then(|bound| bound.floor())
                .ok_or_else(|| missing("lower_bound"))?,
            self.certificate.as_ref().ok_or_else(|| missing("certificate"))?,
        ))
    }

    fn check_figures(&self, verified: Verified, exact_bins: &[Bin]) -> Result<Verified, Mismatch> {
        let ((bins, lower_bound, certificate), count) = (self.claims()?, verified.bin_count);
        if self.bin_count != Some(count) {
            return Err(Mismatch(format!(
                "bin_count is {}, and the plan has {count} bins",
                self.bin_count.ok_or_else(|| missing("bin_count"))?
            )));
        }
        if (self.status == Status::Optimal) != (lower_bound == count) {
            return Err(Mismatch(format!(
                "the status does not agree with {count} bins and a lower bound of {lower_bound}"
            )));
        }
        if certificate.rest_by_search != (lower_bound > certificate.bound) {
            let search = if certificate.rest_by_search {
                "though a search is said to have raised it"
            } else {
                "and no search is recorded"
            };
            return Err(Mismatch(format!(
                "the lower bound is {lower_bound} and the certificate proves {}, {search}",
                certificate.bound
            )));
        }
        same_bins(bins, exact_bins)?;
        Ok(verified)
    }
}

pub fn check_route(
    file: &PlanFile,
    input: &NetworkFile,
    problem: &Problem<'_>,
) -> Result<Verified, Mismatch> {
    let ((bins, lower_bound, certificate), path) =
        (file.claims()?, file.path.as_ref().ok_or_else(|| missing("path"))?);
    let piece = |piece: &file::PieceEntry| match piece.arc.filter(|_| piece.count.is_none()) {
        Some(arc) if piece.whole_bin => {
            Ok(ipbp_core::Piece::WholeBin(arc_from(input, arc, piece.part)))
        }
        Some(arc) => Ok(ipbp_core::Piece::Load(arc_from(input, arc, piece.part))),
        None => Err(Mismatch(
            "a piece in a path's bin must have an \"arc\" and no \"count\"".to_owned(),
        )),
    };
    if bins.iter().any(|bin| bin.times() != 1) {
        return Err(Mismatch("a path's bin cannot repeat".to_owned()));
    }
    let pieces =
        bins.iter().map(|bin| bin.items.iter().map(piece).collect()).collect::<Result<_, _>>()?;
    let plan = Plan::new(steps(input, path)?, pieces, lower_bound, certificate.for_core());
    let verified = verify::plan(problem, &plan)?;
    same_path(path, &of_route::path(input, problem, &plan.path))?;
    file.check_figures(verified, &of_route::bins(input, problem, &plan))
}

pub fn same_path(stated: &Path, exact: &Path) -> Result<(), Mismatch> {
    if stated.nodes != exact.nodes {
        return Err(Mismatch("the path's nodes are not those of its arcs".to_owned()));
    }
    if (&stated.name, stated.joints) != (&exact.name, exact.joints) {
        return Err(Mismatch("a route's name or its count of joints is wrong".to_owned()));
    }
    if stated.shortest_length.as_ref().is_some_and(|shortest| shortest.0 > stated.length.0) {
        return Err(Mismatch("the shortest path is stated to be longer than the route".to_owned()));
    }
    for (step, (stated, exact)) in (1..).zip(stated.arcs.iter().zip(&exact.arcs)) {
        if stated.id.is_some() && stated.id != exact.id {
            return Err(Mismatch(format!(
                "the id of step {step} is not that of the arc at index {}",
                exact.index
            )));
        }
        same_amount(format_args!("the length of step {step}"), &stated.length, &exact.length)?;
        same_amount(format_args!("the load of step {step}"), &stated.load, &exact.load)?;
    }
    same_amount("the path's length", &stated.length, &exact.length)
}

pub fn check_cut_list(file: &PlanFile, items: &Items) -> Result<Verified, Mismatch> {
    let (bins, lower_bound, certificate) = file.claims()?;
    if file.path.is_some() || file.shortest_path_bins.is_some() {
        return Err(Mismatch("it speaks of a path, and a plan for items has none".to_owned()));
    }
    let cut = |piece: &file::PieceEntry| match (
        piece.item.ok_or_else(|| missing("item"))?,
        piece.times(),
    ) {
        (item, 1) if piece.whole_bin => Ok(Cut::WholeBin(item)),
        _ if piece.whole_bin => {
            Err(Mismatch("a bin cannot hold more than one whole bin".to_owned()))
        }
        (item, count) => Ok(Cut::Pieces { item, count }),
    };
    let patterns = bins.iter().map(|bin| {
        Ok(Pattern::new(bin.items.iter().map(cut).collect::<Result<_, _>>()?, bin.times()))
    });
    let list = CutList::new(
        patterns.collect::<Result<_, Mismatch>>()?,
        lower_bound,
        certificate.for_core(),
    );
    let order = Order::new(&items.sizes, &items.quantities, file.query.rules());
    let verified = verify::cut_list(&order, &list)?;
    file.check_figures(verified, &of_cut_list::bins(items, &order.rules, &list))
}
