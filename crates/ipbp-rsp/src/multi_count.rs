//! The multi-count dynamic program: cheapest walks by how many arcs of each class they have.

use ipbp_graph::ArcId;

use crate::labelling;
use crate::search::{Class, Count, Error, Halt, Search};
use crate::walk::Walk;

/// A cheapest walk for each vector of counts that some walk has.
#[derive(Clone, Debug)]
pub struct Table {
    walks: Vec<Walk>,
    halt: Option<Halt>,
}

impl Table {
    /// The walks, cheapest first.
    pub fn walks(&self) -> &[Walk] {
        &self.walks
    }

    /// Set if the search was cut short. The walks are then right, but dearer ones may be missing.
    pub fn halt(&self) -> Option<Halt> {
        self.halt
    }
}

impl Search<'_> {
    /// Adds a class of arcs, and restricts how many of them the walk has. Classes may overlap.
    pub fn class(self, arcs: impl IntoIterator<Item = ArcId>, count: Count) -> Self {
        self.weighted_class(arcs.into_iter().map(|arc| (arc, 1)), count)
    }

    /// Adds a class whose arcs each count as often as their `(arc, times)` pair says.
    pub fn weighted_class(
        mut self,
        arcs: impl IntoIterator<Item = (ArcId, u64)>,
        count: Count,
    ) -> Self {
        self.classes.push(Class {
            members: arcs.into_iter().filter(|&(_, times)| times > 0).collect(),
            count,
        });
        self
    }

    /// Finds a cheapest walk for every vector of counts that the classes allow, in one pass.
    ///
    /// The states are pairs of a node and a vector of counts. With m arcs, V such vectors and no
    /// resource limit, it takes O(mV log mV) time, on cyclic graphs too.
    ///
    /// ```
    /// use ipbp_rsp::{Count, Digraph, Search};
    ///
    /// let graph = Digraph::new(3, [(0, 1), (1, 2), (0, 2)])?;
    /// let bridges = [0, 1];
    /// let table = Search::new(&graph, 0, 2, &[1, 1, 5]).class(bridges, Count::AtMost(9)).cheapest_by_counts()?;
    /// let rows: Vec<_> = table.walks().iter().map(|walk| (walk.counts()[0], walk.cost())).collect();
    /// assert_eq!(rows, [(2, 2), (0, 5)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn cheapest_by_counts(&self) -> Result<Table, Error> {
        let (walks, halt) = labelling::run(self, &self.resources(|_| true)?, usize::MAX)?;
        Ok(Table { walks, halt })
    }
}
