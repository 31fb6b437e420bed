//! A query and its input as the solver's problem. Solving and checking state a job alike.

use ipbp_core::{Column, JobProblem, Joints, NodeId, Route, StockRow, Wanted};

use super::query::Query;
use crate::input::materials::Materials;
use crate::input::{Items, NetworkInput};

/// What a job cuts.
#[derive(Clone, Copy, Debug)]
pub enum Subject<'a> {
    Items(&'a Items),
    Network(&'a NetworkInput),
}

#[derive(Debug)]
pub struct Statement<'a> {
    pub subject: Subject<'a>,
    pub query: Query,
    pub arc_costs: Option<&'a Column>,
    routes: Vec<Route>,
    joint_nodes: Option<Vec<NodeId>>,
    stock: Vec<StockRow>,
    materials: Materials,
}

impl<'a> Statement<'a> {
    /// `Err` has the name of a node that the network lacks.
    pub fn new(subject: Subject<'a>, query: Query) -> Result<Self, String> {
        let (mut materials, mut routes, mut joint_nodes) = (Materials::default(), Vec::new(), None);
        match subject {
            Subject::Items(items) => materials.clone_from(&items.materials),
            Subject::Network(input) => {
                let node = |name: &String| input.network().node(name).ok_or_else(|| name.clone());
                joint_nodes = query
                    .joints_at
                    .as_ref()
                    .map(|names| names.iter().map(node).collect())
                    .transpose()?;
                let entries = query.all_routes();
                let is_named = entries.iter().any(|entry| entry.material.is_some());
                for entry in entries.iter() {
                    let mut route = Route::new(node(&entry.from)?, node(&entry.to)?);
                    route.max_length = entry.max_length.clone().map(|limit| limit.0);
                    if is_named {
                        route.material =
                            materials.number(entry.material.as_deref().unwrap_or_default());
                    }
                    routes.push(route);
                }
            }
        }
        // Where what is cut names no material, every row serves it.
        let is_named = !materials.names().is_empty();
        let mut stock = Vec::new();
        for entry in query.all_stock().iter() {
            let mut row = StockRow::new(&entry.size.0, &entry.cost.0);
            row.quantity = entry.quantity;
            row.material =
                entry.material.as_ref().filter(|_| is_named).map(|name| materials.number(name));
            stock.push(row);
        }
        let arc_costs =
            if let Subject::Network(input) = subject { input.file.costs.as_ref() } else { None };
        Ok(Self { subject, arc_costs, query, routes, joint_nodes, stock, materials })
    }

    pub fn problem(&self) -> JobProblem<'_> {
        let query = &self.query;
        let wanted = match self.subject {
            Subject::Items(items) => Wanted::Items {
                sizes: &items.sizes,
                quantities: &items.quantities,
                materials: &items.material_of,
            },
            Subject::Network(input) => {
                let joints = match &query.joint_cost {
                    _ if query.no_joints => Joints::Forbidden,
                    Some(cost) => Joints::Costing(cost.0.clone()),
                    None => Joints::AtEveryNode,
                };
                Wanted::Routes { network: input.network(), routes: &self.routes, joints }
            }
        };
        let (mut job, rules) = (JobProblem::new(wanted, self.stock.clone()), query.rules());
        job.trim = query.trim.clone().map(|trim| trim.0).unwrap_or_default();
        job.kerf = rules.kerf;
        job.allowance = rules.allowance;
        job.oversize = rules.oversize;
        (job.arc_costs, job.shared_loads) = (self.arc_costs, query.shared_loads);
        job.joint_every = query.joint_every.clone().map(|step| step.0);
        job.joint_nodes = self.joint_nodes.as_deref();
        job.max_piece = query.max_piece.clone().map(|most| most.0);
        job
    }

    /// `None` if the job names no materials.
    pub fn material_name(&self, material: usize) -> Option<&str> {
        self.materials.names().get(material).map(String::as_str)
    }

    pub fn material_named(&self, name: &str) -> Option<usize> {
        self.materials.names().iter().position(|own| own == name)
    }

    pub fn material_of_item(&self, item: usize) -> usize {
        let Subject::Items(items) = self.subject else { return 0 };
        items.material_of.get(item).copied().unwrap_or(0)
    }
}
