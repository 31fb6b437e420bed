//! The configuration LP itself, over given patterns: how often to cut each.

use good_lp::{Expression, ProblemVariables, SolverModel, variable};

use super::backend::solve_once;
use crate::model::budget::Budget;
use crate::model::demand::{ClassPattern, Demand, total};
use crate::model::stock::BinType;
use crate::model::tuning::tolerance;

/// A basic solution that covers the demand with `patterns`, in fractions, most used first.
/// It takes the fewest bins, or the cheapest if there are `types`.
pub(crate) fn frequencies(
    demand: &Demand,
    patterns: Vec<ClassPattern>,
    types: &[BinType],
    may_substitute: bool,
    budget: &mut Budget<'_>,
) -> Option<Vec<(ClassPattern, f64)>> {
    // microlp's tolerances are absolute, so very large counts are scaled down.
    let scale = (demand.counts.iter().copied().max()? as f64 / 1000.0).max(1.0);
    let mut variables = ProblemVariables::new();
    let uses = variables.add_vector(variable().min(0), patterns.len());
    let mut supply = vec![Expression::default(); demand.sizes.len()];
    for (pattern, &used) in patterns.iter().zip(&uses) {
        pattern.iter().for_each(|&(class, count)| supply[class].add_mul(count as f64, used));
    }
    let classes: Vec<usize> = demand.classes().collect();
    for pair in classes.windows(2).filter(|_| may_substitute) {
        let passed_down = variables.add(variable().min(0));
        supply[pair[0]] -= passed_down;
        supply[pair[1]] += passed_down;
    }
    let dearest = types.iter().map(|bin| bin.cost).max().unwrap_or(0).max(1) as f64;
    let most =
        |bin: &BinType| bin.quantity.map_or(f64::INFINITY, |quantity| quantity as f64 / scale);
    let bought: Vec<_> =
        types.iter().map(|bin| variables.add(variable().min(0).max(most(bin)))).collect();
    let objective: Expression = match types {
        [] => uses.iter().sum(),
        _ => types.iter().zip(&bought).map(|(bin, &count)| bin.cost as f64 / dearest * count).sum(),
    };
    // From the largest size down, the bins of each go to its patterns or are passed on to the next.
    let mut levels: Vec<u64> = types.iter().map(|bin| bin.capacity).collect();
    levels.sort_unstable();
    levels.dedup();
    let mut spare = vec![Expression::default(); levels.len()];
    let level_of = |load: u64| levels.partition_point(|&level| level < load);
    types.iter().zip(&bought).for_each(|(bin, &count)| spare[level_of(bin.capacity)] += count);
    for (pattern, &used) in patterns.iter().zip(&uses).filter(|_| !types.is_empty()) {
        spare[level_of(total(pattern, &demand.sizes))] -= used;
    }
    for level in 1..levels.len() {
        let passed_down = variables.add(variable().min(0));
        spare[level] -= passed_down;
        spare[level - 1] += passed_down;
    }
    let mut model = variables.minimise(objective).using(good_lp::microlp);
    for spare in spare {
        model.add_constraint(spare.geq(0));
    }
    for &class in &classes {
        model.add_constraint(
            std::mem::take(&mut supply[class]).geq(demand.counts[class] as f64 / scale),
        );
    }
    let values = solve_once(model.as_inner().clone(), classes.len() + patterns.len() / 4, budget)?;
    let mut used: Vec<(ClassPattern, f64)> = patterns
        .into_iter()
        .zip(values)
        .map(|(pattern, value)| (pattern, value * scale))
        .filter(|(_, value)| *value > tolerance::SOLVED)
        .collect();
    used.sort_by(|a, b| b.1.total_cmp(&a.1));
    Some(used)
}
