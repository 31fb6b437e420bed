//! A network that has been read, and can answer many queries.

use std::sync::OnceLock;

use ipbp_core::{Network, NodeId};
use ipbp_graph::read::internal::Gap;
use ipbp_graph::read::{LineFinder, NetworkFile, read_network, read_positions};

use super::rates::with_rates;
use crate::error::{Result, invalid};
use crate::notice::{Notice, Topic};
use crate::options::{InputFormat, Reading};
use crate::source::Source;
use crate::summary::{Journal, Summary};

/// A network, with how it was read.
#[derive(Debug)]
pub struct NetworkInput {
    pub(crate) name: String,
    pub(crate) file: NetworkFile,
    pub(crate) reading: Reading,
    pub(crate) journal: Journal,
    near_misses: OnceLock<Vec<Gap>>,
    undirected: OnceLock<Network>,
    finder: OnceLock<Option<LineFinder>>,
}

/// A network that was built in memory. Its amounts have no units.
impl From<Network> for NetworkInput {
    fn from(network: Network) -> Self {
        Self::new("the network", network.into(), &Reading::default())
    }
}

impl NetworkInput {
    /// Reads a network in any format.
    pub fn read(source: &Source, reading: &Reading) -> Result<Self> {
        let reading = &reading.settled("network")?;
        if reading.input_format == Some(InputFormat::Bpplib) {
            return Err(invalid!("a BPPLIB file holds items and no network; use ipbp pack"));
        }
        if reading.snap.is_some_and(|metres| !(metres >= 0.0 && metres.is_finite())) {
            return Err(invalid!("--snap must be a distance in metres"));
        }
        if reading.arc_cost_column.is_some() && reading.has_rates() {
            return Err(invalid!("give either --arc-cost-column, or rates"));
        }
        let options = reading.options();
        let file = read_network(source.open(&options)?, &options)?;
        let file =
            if reading.has_rates() { with_rates(file, source.name(), reading)? } else { file };
        let mut input = Self::new(source.name(), file, reading);
        input.journal.add(input.summary().checked(reading.strict)?);
        reading
            .arc_rates
            .iter()
            .flat_map(|rates| rates.summary.clone())
            .for_each(|summary| input.journal.add(summary));
        Ok(input)
    }

    fn summary(&self) -> Summary {
        let (file, network) = (&self.file, self.network());
        let (is_map, arcs) = (file.findings.system.is_some(), 0..network.arc_count());
        let mut summary = Summary::new(
            &self.name,
            "network",
            if is_map { "line" } else { "row" },
            &file.findings,
        )
        .counting(network.arc_count() as u64, "arc")
        .counting(network.node_count() as u64, "node");
        if is_map {
            summary = summary.counting(network.piece_count() as u64, "connected part");
        }
        summary =
            summary.measuring("length", &network.lengths().sum(arcs.clone()), file.length_units);
        if network.has_loads() {
            summary = summary.measuring("load", &network.loads().sum(arcs), file.load_units);
        }
        if file.assumes_one_way {
            summary.saying("one-way without --undirected".to_owned())
        } else {
            summary
        }
    }

    pub(crate) fn new(name: &str, file: NetworkFile, reading: &Reading) -> Self {
        Self {
            name: name.to_owned(),
            journal: Journal::default(),
            near_misses: OnceLock::new(),
            file,
            reading: reading.clone(),
            undirected: OnceLock::new(),
            finder: OnceLock::new(),
        }
    }

    /// Gives nodes coordinates, from a table of `node`, `x` and `y`, a TNTP node file or a DIMACS `.co` file.
    pub fn read_positions(&mut self, source: &Source) -> Result<()> {
        let input = source.open(&self.reading.for_side_file())?;
        let notices = read_positions(input, &mut self.file.network)?;
        self.finder = OnceLock::new();
        self.journal.notices.extend(notices.into_iter().map(|notice| Topic::Input.notice(notice)));
        Ok(())
    }

    /// The network itself.
    pub fn network(&self) -> &Network {
        &self.file.network
    }

    /// What was assumed in reading it.
    pub fn notices(&self) -> &[Notice] {
        &self.journal.notices
    }

    /// How it was read, and any table of rates. There are none for a network that was built in memory.
    pub fn summaries(&self) -> &[Summary] {
        &self.journal.summaries
    }

    /// The dead ends that just miss another line.
    pub(crate) fn near_misses(&self) -> &[Gap] {
        self.near_misses.get_or_init(|| self.file.near_misses())
    }

    /// `None` if it has no coordinates.
    pub(crate) fn finder(&self) -> Option<&LineFinder> {
        self.finder.get_or_init(|| LineFinder::new(&self.file)).as_ref()
    }

    /// The network as `--undirected` would read it.
    pub(crate) fn undirected(&self) -> &Network {
        self.undirected.get_or_init(|| self.network().to_undirected())
    }

    pub(crate) fn node_name(&self, node: NodeId) -> &str {
        self.network().node_name(node).unwrap_or_default()
    }
}
