//! Whole jobs whose pieces fill the best-value bins exactly, so that their optima are known.

use fastrand::Rng;
use ipbp_io::{Options, Source};

use crate::families::below;

const STOCK: &str = "size,cost,quantity\n6000,60,\n4000,36,3\n2500,0,2\n";

/// The cheapest way to buy this much length.
const BINS: [u64; 9] = [2500, 2500, 4000, 4000, 4000, 6000, 6000, 6000, 6000];
const COST: u64 = 3 * 36 + 4 * 60;

/// A job, its input and its optimum.
pub struct Planted {
    pub name: &'static str,
    pub input: &'static str,
    pub options: Options,
    pub optimum: u64,
}

/// The files, by name.
pub fn files(rng: &mut Rng) -> Vec<(&'static str, String)> {
    let mut pieces = Vec::new();
    for bin in BINS {
        let (first, second) = (rng.u64(bin / 4..bin / 2), rng.u64(bin / 5..bin / 3));
        pieces.extend([first, second, bin - first - second]);
    }
    // No shortcut is lighter than the two arcs that it skips.
    let mut network = "from,to,length\n".to_owned();
    for (node, piece) in pieces.iter().enumerate() {
        network += &format!("{node},{},{piece}\n", node + 1);
        if let Some(next) = pieces.get(node + 1) {
            network += &format!("{node},{},{}\n", node + 2, piece + next + rng.u64(1..40));
        }
    }
    let mut routes = "from,to\n".to_owned();
    let mut node = 0;
    while node < pieces.len() {
        let end = (node + 2 + below(rng, 6)).min(pieces.len());
        routes += &format!("{node},{end}\n");
        node = end;
    }
    let uncut: String = (0..pieces.len()).map(|node| format!("{node},{}\n", node + 1)).collect();
    let items: String = pieces.iter().map(|piece| format!("{piece}\n")).collect();
    vec![
        ("job-stock.csv", STOCK.to_owned()),
        ("job-items.csv", format!("size\n{items}")),
        ("job-network.csv", network),
        ("job-routes.csv", routes),
        ("job-uncut-routes.csv", format!("from,to\n{uncut}")),
    ]
}

pub fn jobs(folder: &std::path::Path) -> Vec<Planted> {
    let file = |name: &str| Some(Source::file(folder.join(name)));
    let job = |name, input, optimum, change: &dyn Fn(&mut Options)| {
        let mut options = Options::default();
        options.stock = file("job-stock.csv");
        change(&mut options);
        Planted { name, input, options, optimum }
    };
    let whole_chain = |options: &mut Options| {
        options.from = Some("0".to_owned());
        options.to = Some((3 * BINS.len()).to_string());
    };
    vec![
        job("items", "job-items.csv", COST, &|_| {}),
        job("one route", "job-network.csv", COST, &whole_chain),
        job("many routes", "job-network.csv", COST, &|options| {
            options.routes = file("job-routes.csv")
        }),
        // One bin fewer would save a joint, and cost at least 12 more.
        job("joints", "job-network.csv", COST + BINS.len() as u64 - 1, &|options| {
            whole_chain(options);
            options.joint_cost = Some(1.into());
        }),
        job("uncut routes", "job-network.csv", COST, &|options| {
            options.routes = file("job-uncut-routes.csv");
            options.no_joints = true;
        }),
    ]
}
