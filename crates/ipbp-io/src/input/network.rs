//! A network that has been read, and can answer many queries.

use std::sync::OnceLock;

use ipbp_core::{Network, NodeId};
use ipbp_graph::read::{NetworkFile, NodeFinder, read_network, read_positions};

use super::nodes;
use crate::error::{Result, invalid};
use crate::notice::{Notice, Topic};
use crate::options::{InputFormat, Reading};
use crate::source::Source;

/// A network, with how it was read.
#[derive(Debug)]
pub struct NetworkInput {
    pub(crate) name: String,
    pub(crate) file: NetworkFile,
    pub(crate) reading: Reading,
    notices: Vec<Notice>,
    undirected: OnceLock<Network>,
    finder: OnceLock<Option<NodeFinder>>,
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
        if reading.input_format == Some(InputFormat::Bpplib) {
            return Err(invalid!("a BPPLIB file holds items and no network; use ipbp pack"));
        }
        if reading.snap.is_some_and(|metres| !(metres >= 0.0 && metres.is_finite())) {
            return Err(invalid!("--snap must be a distance in metres"));
        }
        let options = reading.options();
        Ok(Self::new(source.name(), read_network(source.open(&options)?, &options)?, reading))
    }

    fn new(name: &str, mut file: NetworkFile, reading: &Reading) -> Self {
        Self {
            name: name.to_owned(),
            notices: file.notices.drain(..).map(|notice| Topic::Input.notice(notice)).collect(),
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
        self.notices.extend(notices.into_iter().map(|notice| Topic::Input.notice(notice)));
        Ok(())
    }

    /// The network itself.
    pub fn network(&self) -> &Network {
        &self.file.network
    }

    /// What was assumed in reading it.
    pub fn notices(&self) -> &[Notice] {
        &self.notices
    }

    /// The name of the node that a user means by `text`.
    /// A name comes before a point. A notice says how far a point is from its node.
    pub(crate) fn find(&self, text: &str, notices: &mut Vec<Notice>) -> Result<String> {
        let network = self.network();
        let found =
            match (network.node(text).or_else(|| network.node(text.trim())), nodes::point(text)) {
                (Some(node), _) => Ok(node),
                (None, Some(point)) => {
                    let finder = self.finder.get_or_init(|| NodeFinder::new(&self.file));
                    nodes::nearest(finder.as_ref(), point).map(|(node, distance)| {
                        notices.push(Topic::Options.notice(format!(
                            "{text} was taken for the node \"{}\", {distance} away",
                            self.node_name(node)
                        )));
                        node
                    })
                }
                (None, None) => Err(nodes::hint(network, text)),
            };
        let node =
            found.map_err(|hint| invalid!("{}: there is no node \"{text}\"; {hint}", self.name))?;
        Ok(self.node_name(node).to_owned())
    }

    /// The network as `--undirected` would read it.
    pub(crate) fn undirected(&self) -> &Network {
        self.undirected.get_or_init(|| self.network().to_undirected())
    }

    pub(crate) fn node_name(&self, node: NodeId) -> &str {
        self.network().node_name(node).unwrap_or_default()
    }
}
