//! The steps of a check.

use ipbp_core::Problem;
use ipbp_core::verify::{self, Verified};
use ipbp_graph::Units;

use super::claims::{self, Unchecked};
use super::figures::{Mismatch, check_cut_list, check_route, missing};
use super::job::{check_job, check_obstacle};
use super::rereading;
use super::verdict::{Finding, Verdict, summary};
use crate::error::{Result, invalid};
use crate::input::{Items, NetworkInput};
use crate::notice::Notice;
use crate::options::{InputFormat, Reading};
use crate::plan::query::{Command, RouteEntry};
use crate::plan::statement::{Statement, Subject};
use crate::plan::{PlanFile, Status, phrases};
use crate::source::Source;

/// Rechecks a plan and its certificate against the input that it was made for, without solving.
/// The plan says how that input is to be read.
pub fn verify(input: &Source, plan: &PlanFile) -> Result<Verdict> {
    let reading = plan.query.reading().ok_or_else(|| {
        invalid!(
            "the plan has reading rules {}, which this release does not know",
            plan.query.reading_rules
        )
    })?;
    // The first format has one material, whatever the table says.
    let is_whole_job = plan.query.is_whole_job();
    let one_material =
        reading.one_material || (!is_whole_job && reading.material_columns.is_empty());
    let reading = Reading { one_material, ..reading };
    let today = Reading { rules: None, ..reading.clone() };
    let is_older = reading.rules() != today.rules();
    let is_pack = matches!(plan.query.command, Command::Pack { .. });
    let input = if is_older || is_pack { &input.rereadable()? } else { input };
    let mut check = Check { plan, unchecked: Vec::new(), notices: Vec::new() };
    let result = if let Err(mismatch) = claims::check_format(plan) {
        Err(mismatch)
    } else if plan.status == Status::Unknown {
        Err(no_plan("there is nothing to check"))
    } else if is_pack {
        let items = Items::read(input, &reading)?;
        if is_older {
            check.notices.extend(rereading::items_notice(&items, Items::read(input, &today)));
        }
        if is_whole_job {
            check.job(Subject::Items(&items))
        } else {
            check.notices.extend(rereading::materials_notice(input, today));
            check.items(&items).map(Finding::from)
        }
    } else {
        let network = NetworkInput::read(input, &reading)?;
        if is_older {
            check
                .notices
                .extend(rereading::network_notice(&network, NetworkInput::read(input, &today)));
        }
        match network.split_for(&plan.query).map(|split| split.unwrap_or(network)) {
            Err(error) => Err(Mismatch(format!("its points do not suit the network: {error}"))),
            Ok(network) if is_whole_job => check.job(Subject::Network(&network)),
            Ok(network) => check.route(&network).map(Finding::from),
        }
    };
    Ok(check.verdict(result))
}

impl PlanFile {
    /// Has [`verify`](crate::verify()) read the input in this format, where its name no longer tells.
    pub fn set_input_format(&mut self, format: InputFormat) {
        self.query.reading_mut().input_format = Some(format);
    }
}

fn no_plan(finding: &str) -> Mismatch {
    Mismatch(format!("the file holds no plan; {finding}"))
}

struct Check<'a> {
    plan: &'a PlanFile,
    unchecked: Unchecked,
    notices: Vec<Notice>,
}

impl Check<'_> {
    fn items(&mut self, items: &Items) -> Result<Verified, Mismatch> {
        if self.plan.status == Status::Infeasible {
            return Err(no_plan("there is nothing to check"));
        }
        self.same_units(items.units, Units::default())?;
        check_cut_list(self.plan, items)
    }

    fn job(&mut self, subject: Subject<'_>) -> Result<Finding, Mismatch> {
        let plan = self.plan;
        match subject {
            Subject::Network(input) => {
                self.same_units(input.file.load_units, input.file.length_units)?
            }
            Subject::Items(items) => {
                self.same_units(items.units, Units::default())?;
                let names = items.materials.names();
                if plan.query.materials != if names.len() > 1 { names } else { &[] } {
                    return Err(Mismatch("its materials are not those of the input".to_owned()));
                }
            }
        }
        let statement = Statement::new(subject, plan.query.clone()).map_err(|node| {
            Mismatch(format!("its query names \"{node}\", and the network has no such node"))
        })?;
        if plan.status == Status::Infeasible {
            return Err(no_plan(match check_obstacle(plan, &statement.problem())? {
                true => "it is confirmed that none exists",
                false => "that none exists rests on a search, which was not repeated",
            }));
        }
        if plan.all_paths().iter().any(|path| path.shortest_length.is_some()) {
            self.unchecked.push("shortest_length".to_owned());
        }
        check_job(plan, &statement)
    }

    fn route(&mut self, input: &NetworkInput) -> Result<Verified, Mismatch> {
        let (plan, network) = (self.plan, input.network());
        let routes = plan.query.all_routes();
        let RouteEntry { from, to, .. } = routes.first().ok_or_else(|| missing("from"))?;
        self.same_units(input.file.load_units, input.file.length_units)?;
        let (source, target) = network.node(from).zip(network.node(to)).ok_or_else(|| {
            Mismatch(format!(
                "it runs from \"{from}\" to \"{to}\", and the network lacks one of those"
            ))
        })?;
        let mut problem = Problem::new(network, source, target, plan.query.rules());
        problem.max_length = plan.query.max_length().cloned();
        if plan.status == Status::Infeasible {
            verify::infeasibility(&problem)?;
            return Err(no_plan("it is confirmed that none exists"));
        }
        let verified = check_route(plan, &input.file, &problem)?;
        claims::check_shortest_path(plan, &problem, &mut self.unchecked)?;
        Ok(verified)
    }

    /// A plan that states no unit claims none.
    fn same_units(&self, loads: Units, lengths: Units) -> Result<(), Mismatch> {
        let query = &self.plan.query;
        for (stated, read) in [(&query.unit, loads), (&query.length_unit, lengths)] {
            if let Some(stated) = stated
                && read.unit.is_none_or(|unit| unit.to_string() != *stated)
            {
                return Err(Mismatch(format!(
                    "its unit is \"{stated:.60}\", and that of the input is not"
                )));
            }
        }
        Ok(())
    }

    fn verdict(mut self, result: Result<Finding, Mismatch>) -> Verdict {
        let (plan, claimed) = (self.plan, self.plan.lower_bound().unwrap_or_default());
        let result = result.and_then(|verified| {
            let certified = verified.certified_bound.clone().unwrap_or_default();
            if certified != claimed {
                self.unchecked.push("lower_bound".to_owned());
            }
            claims::check_guarantee(plan, certified.floor().unwrap_or(0), &mut self.unchecked)?;
            claims::check_stop_reason(plan, &mut self.unchecked)?;
            Ok(verified)
        });
        self.unchecked.extend(claims::history(plan));
        Verdict {
            verified: result.as_ref().ok().cloned(),
            summary: match result {
                Ok(verified) => summary(&verified, &claimed, plan.query.has_costs()),
                Err(Mismatch(reason)) => reason,
            },
            query: phrases::query(&plan.query),
            unchecked: self.unchecked,
            notices: self.notices,
        }
    }
}
