//! The ways in which a plan can be wrong.

use ipbp_graph::Quantity;

use crate::model::problem::Error;

/// Why a plan was rejected. Fields count from 0. Messages count steps and bins from 1, as reports do.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its variant and fields are")]
pub enum Rejection {
    #[error("step {} of the path is not an arc of the network, in that direction", .0 + 1)]
    NoSuchArc(usize),
    #[error("step {} of the path does not start where the path has got to", .0 + 1)]
    Disconnected(usize),
    #[error("step {} of the path returns to a node that it has visited", .0 + 1)]
    Revisits(usize),
    #[error("step {} of the path passes through a node that is an endpoint only", .0 + 1)]
    ThroughEndpoint(usize),
    #[error("the path does not end at the target")]
    WrongEnd,
    #[error("the path has length {0}, which is over the limit")]
    TooLong(Quantity),
    #[error("the load at index {0} is larger than a bin")]
    Oversize(usize),
    #[error("bin {} holds index {index}, which has no such piece to pack", .bin + 1)]
    Stray { bin: usize, index: usize },
    #[error("the bins hold {found} of the pieces at index {index}, and should hold {expected}")]
    WrongCount { index: usize, found: u128, expected: u128 },
    #[error("bin {} is over capacity: its pieces and kerf take {load}", .bin + 1)]
    Overfull { bin: usize, load: Quantity },
    #[error("bin {} is empty", .0 + 1)]
    EmptyBin(usize),
    #[error(
        "the certified bound {certified}, the lower bound {lower_bound} and the bin count {bins} are out of order"
    )]
    BoundsOutOfOrder { certified: u64, lower_bound: u64, bins: u64 },
    #[error("the certificate's scale does not suit the capacity")]
    UnusableScale,
    #[error("the prices in step {} of the certificate are malformed", .0 + 1)]
    MalformedPrices(usize),
    #[error("at the prices in step {} of the certificate, a bin can cost more than the bin price", .0 + 1)]
    BinTooDear(usize),
    #[error("the certificate does not prove its bound of {0}")]
    BoundNotProved(u64),
    #[error("the claim that there is no plan does not hold: there is a path within the limit")]
    NotInfeasible,
    #[error("its job is not one: {0}")]
    BadJob(Error),
    #[error("route {}: {cause}", .route + 1)]
    InRoute { route: usize, cause: Box<Rejection> },
    #[error("it has {found} paths, and the job has {expected} routes")]
    WrongRouteCount { found: usize, expected: usize },
    #[error("its pieces do not make up its path, as the rule for joints allows")]
    BadPieces,
    #[error("bin {} mixes materials, or is not of a row of the stock that serves its pieces", .0 + 1)]
    WrongStock(usize),
    #[error("it uses more bins of stock row {0} than there are")]
    TooManyBins(usize),
    #[error(
        "the certified bound {certified}, the lower bound {lower_bound} and the cost {cost} are out of order"
    )]
    CostsOutOfOrder { certified: Box<Quantity>, lower_bound: Box<Quantity>, cost: Box<Quantity> },
    #[error("the certificate for material {0} does not suit the job")]
    UnsuitableProof(usize),
    #[error("at the certificate's prices, a bin of stock row {0} can be worth more than it says")]
    RowTooDear(usize),
    #[error("it has a path that is worth less than the certificate says")]
    CheaperPath,
    #[error("the certificate for material {0} does not prove its bound")]
    CostNotProved(usize),
    #[error("one of its joints does not lie at a place for joints")]
    NoJointPlace,
    #[error("one of its pieces takes {0}, which is over the largest piece")]
    PieceTooLarge(Quantity),
    #[error("the certificate for the ground does not suit the job")]
    UnsuitableGroundProof,
    #[error("the certificate for the ground does not prove its bound")]
    GroundNotProved,
    #[error("the shared load at index {0} is not in the bins exactly once")]
    SharedLoad(usize),
}

pub(super) fn in_route(route: usize) -> impl Fn(Rejection) -> Rejection {
    move |cause| Rejection::InRoute { route, cause: Box::new(cause) }
}
