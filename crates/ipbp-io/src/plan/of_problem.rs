//! The plan file for a job that a program has stated, with no options and no tables.

use ipbp_core::{JobPlan, JobProblem, Joints, Route, StockRow, Wanted, verify};

use super::file::PlanFile;
use super::numbers::Exact;
use super::of_job::describe_plan;
use super::query::{Command, Query, RouteEntry, StockEntry, current_rules};
use super::statement::{Statement, Subject};
use crate::error::{Result, invalid};
use crate::input::{Items, NetworkInput};
use crate::options::{Algorithm, Allowance, Oversize};

impl PlanFile {
    /// The plan file for a plan of `ipbp-core`, from its solver or your own, ready for a [`Report`](crate::Report).
    ///
    /// `input` holds the network of the job's routes, and is `None` for items. Materials are named
    /// by their numbers. A plan that [`verify::job`] rejects is an error. A lower bound above the
    /// certificate's is reported as resting on a search.
    ///
    /// ```
    /// use ipbp_core::{JobProblem, Joints, NetworkBuilder, Route, Solver, StockRow, Wanted};
    /// use ipbp_io::{NetworkInput, PlanFile, Report, ReportFormat};
    ///
    /// let mut builder = NetworkBuilder::new();
    /// builder.add_arc("Depot", "Mill", 300)?.add_arc("Mill", "Farm", 400)?;
    /// let input = NetworkInput::from(builder.build());
    /// let (network, routes) = (input.network(), &[Route::new(0, 2)]);
    /// let wanted = Wanted::Routes { network, routes, joints: Joints::Costing(2.into()) };
    /// let job = JobProblem::new(wanted, vec![StockRow::new(700, 7), StockRow::new(400, 5)]);
    /// let outcome = Solver::new().solve_job(&job)?;
    ///
    /// let plan = PlanFile::from_job(&job, &outcome.solution().ok_or("no plan")?.plan, Some(&input))?;
    /// assert_eq!((plan.routes()[0].arcs[1].to, plan.bins()?[0].row), ("Farm", 0));
    /// let mut page = Vec::new();
    /// Report::new(&plan, Some(&input)).write(ReportFormat::Html, &mut page)?;
    /// assert!(String::from_utf8(page)?.contains("Depot"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn from_job(
        job: &JobProblem<'_>,
        plan: &JobPlan,
        input: Option<&NetworkInput>,
    ) -> Result<Self> {
        verify::job(job, plan).map_err(|cause| invalid!("the plan is rejected: {cause}"))?;
        if job.stock.is_empty() {
            return Err(invalid!("a plan file needs a stock, and the job has none"));
        }
        let has_materials =
            job.materials().len() > 1 || job.stock.iter().any(|row| row.material.is_some());
        let mut query = terms(job)?;
        let mut items = Items::default();
        let subject = match (&job.wanted, input) {
            (&Wanted::Items { sizes, quantities, materials }, None) => {
                items.sizes = sizes.clone();
                for item in 0..sizes.len() {
                    items.quantities.push(quantities.get(item).copied().unwrap_or(1));
                    if has_materials {
                        let name = materials.get(item).unwrap_or(&0).to_string();
                        items.material_of.push(items.materials.number(&name));
                    }
                }
                if items.materials.names().len() > 1 {
                    query.materials = items.materials.names().to_vec();
                }
                Subject::Items(&items)
            }
            (Wanted::Routes { network, routes, joints }, Some(input))
                if std::ptr::eq(*network, input.network()) =>
            {
                let entry = |route: &Route| RouteEntry {
                    name: None,
                    from: input.node_name(route.source).to_owned(),
                    to: input.node_name(route.target).to_owned(),
                    max_length: route.max_length.clone().map(Exact),
                    material: has_materials.then(|| route.material.to_string()),
                };
                let mut reading = input.reading.clone();
                // The costs are the job's own, whatever the input was read with.
                (reading.arc_cost_column, reading.arc_rate, reading.arc_rates) =
                    (job.arc_costs.map(|_| "cost".to_owned()), None, None);
                query.shared_loads = job.shared_loads;
                query.command = Command::Solve { from: None, to: None, max_length: None, reading };
                query.routes = routes.iter().map(entry).collect();
                query.joint_cost =
                    matches!(joints, Joints::Costing(_)).then(|| Exact(job.joint_cost()));
                query.no_joints = *joints == Joints::Forbidden;
                query.joints_at = job.joint_nodes.map(|nodes| {
                    nodes.iter().map(|&node| input.node_name(node).to_owned()).collect()
                });
                query.load_units = input.file.load_units;
                query.length_units = input.file.length_units;
                query.unit = query.load_units.unit.map(|unit| unit.to_string());
                query.length_unit = query.length_units.unit.map(|unit| unit.to_string());
                Subject::Network(input)
            }
            _ => {
                return Err(invalid!(
                    "give the input that holds the job's network, or none for items"
                ));
            }
        };
        let mut statement = Statement::new(subject, query)
            .map_err(|node| invalid!("there is no node \"{node}\""))?;
        statement.arc_costs = job.arc_costs;
        // A plan file numbers materials in the order in which they are first wanted.
        let mut plan = plan.clone();
        for proof in &mut plan.certificate {
            proof.material = statement.material_named(&proof.material.to_string()).unwrap_or(0);
        }
        if let Some(proof) = &mut plan.ground_proof {
            let number = |material: usize| statement.material_named(&material.to_string());
            let rates = std::collections::BTreeMap::from_iter(
                job.materials().into_iter().map(number).zip(proof.rates.clone()),
            );
            proof.rates = rates.into_values().collect();
        }
        Ok(describe_plan(&statement, &statement.problem(), &plan))
    }
}

/// The stock and the rules for cutting it, as the query of a cut list.
fn terms(job: &JobProblem<'_>) -> Result<Query> {
    let (amount, is_percent) = match &job.allowance {
        ipbp_core::Allowance::Fixed(amount) => (amount, false),
        ipbp_core::Allowance::Percent(amount) => (amount, true),
        other => return Err(invalid!("a plan file has no place for the allowance {other:?}")),
    };
    let entry = |row: &StockRow| StockEntry {
        name: None,
        material: row.material.map(|material| material.to_string()),
        size: Exact(row.size.clone()),
        cost: Exact(row.cost.clone()),
        quantity: row.quantity,
    };
    Ok(Query {
        reading_rules: current_rules(),
        stock: job.stock.iter().map(entry).collect(),

        trim: (!job.trim.is_zero()).then(|| Exact(job.trim.clone())),
        joint_every: job.joint_every.clone().map(Exact),
        max_piece: job.max_piece.clone().map(Exact),
        kerf: Exact(job.kerf.clone()),
        allowance: Allowance { amount: amount.clone().into(), is_percent },
        oversize: match job.oversize {
            ipbp_core::Oversize::Skip => Oversize::Skip,
            ipbp_core::Oversize::Split => Oversize::Split,
            _ => Oversize::Error,
        },
        algorithm: Algorithm::Auto.to_string(),
        ..Query::default()
    })
}
