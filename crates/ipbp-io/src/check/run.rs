//! The steps of a check.

use ipbp_core::Problem;
use ipbp_core::verify::{self, Verified};
use ipbp_graph::Units;
use ipbp_graph::read::ReadingRules;

use super::claims::{self, Unchecked};
use super::figures::{Mismatch, check_cut_list, check_route};
use super::rereading;
use super::verdict::{Verdict, summary};
use crate::error::{Result, invalid};
use crate::input::{Items, NetworkInput, Source};
use crate::notice::Notice;
use crate::options::{InputFormat, Reading};
use crate::plan::query::Command;
use crate::plan::{PlanFile, Status, phrases};

/// Rechecks a plan and its certificate against the input that it was made for, without solving.
/// The plan says how that input is to be read.
pub fn verify(input: &Source, plan: &PlanFile) -> Result<Verdict> {
    let reading = plan.query.reading().ok_or_else(|| {
        invalid!(
            "the plan has reading rules {}, which this release does not know",
            plan.query.reading_rules
        )
    })?;
    let today = Reading { rules: ReadingRules::default(), ..reading.clone() };
    let is_older = reading.rules != today.rules;
    let input = if is_older { &input.rereadable()? } else { input };
    let mut check = Check { plan, unchecked: Vec::new(), notices: Vec::new() };
    let result = match &plan.query.command {
        _ if plan.status == Status::Unknown => Err(no_plan("there is nothing to check")),
        Command::Pack { .. } => {
            let items = Items::read(input, &reading)?;
            if is_older {
                check.notices.extend(rereading::items_notice(&items, Items::read(input, &today)));
            }
            check.items(&items)
        }
        Command::Solve { from, to, .. } => {
            let network = NetworkInput::read(input, &reading)?;
            if is_older {
                check
                    .notices
                    .extend(rereading::network_notice(&network, NetworkInput::read(input, &today)));
            }
            check.route(&network, from, to)
        }
    };
    Ok(check.verdict(result))
}

impl PlanFile {
    /// Has [`verify`] read the input in this format, where its name no longer tells.
    pub fn set_input_format(&mut self, format: InputFormat) {
        let (Command::Solve { reading, .. } | Command::Pack { reading }) = &mut self.query.command;
        reading.input_format = Some(format);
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

    fn route(&mut self, input: &NetworkInput, from: &str, to: &str) -> Result<Verified, Mismatch> {
        let (plan, network) = (self.plan, input.network());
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

    fn verdict(mut self, result: Result<Verified, Mismatch>) -> Verdict {
        let plan = self.plan;
        let result = result.and_then(|verified| {
            let certified = verified.certified_bound.unwrap_or(0);
            if Some(certified) != plan.lower_bound {
                self.unchecked.push("lower_bound".to_owned());
            }
            claims::check_guarantee(plan, certified, &mut self.unchecked)?;
            claims::check_stop_reason(plan, &mut self.unchecked)?;
            Ok(verified)
        });
        self.unchecked.extend(claims::history(plan));
        Verdict {
            verified: result.as_ref().ok().copied(),
            summary: match result {
                Ok(verified) => summary(verified, plan.lower_bound.unwrap_or(0)),
                Err(Mismatch(reason)) => reason,
            },
            query: phrases::query(&plan.query),
            unchecked: self.unchecked,
            notices: self.notices,
        }
    }
}
