//! Turns a proof by the complete search into a certificate.
//!
//! It goes through the paths that keep every budget at once, and adds prices that rule out each.

use super::lessons::Lessons;
use super::path_lp::Resolution;
use super::path_walk::{PathWalk, Verdict};
use crate::model::plan::PriceStep;
use crate::search::corridor::sum;
use crate::search::pricing::Priced;
use crate::search::run::Run;
use crate::search::tuning::CERTIFYING_WORK;

const MOST_STEPS: usize = 100;

const RESOLUTIONS: [Resolution; 2] =
    [Resolution { cells: 1000, knots: 40 }, Resolution { cells: 8000, knots: 400 }];

/// It gives up at a path that no prices rule out, or after a few times the work of the search.
pub(super) fn certify(run: &mut Run<'_>, priced: &Priced) -> Option<()> {
    let (control, corridor, bins) = (run.control, run.last_corridor()?, run.goal());
    let guide = &priced.step;
    let stop = || control.should_stop();
    let mut walk = PathWalk::new(
        &corridor,
        corridor.costs(guide),
        guide.budget(bins),
        control.memory_limit / 4,
        &stop,
    )?;
    walk.add_limit(corridor.weights.clone(), run.most_weight(), &stop)?;
    for step in &run.steps {
        walk.add_limit(corridor.costs(step), step.budget(bins), &stop)?;
    }
    let mut learned = Vec::new();
    let mut teachers = RESOLUTIONS
        .map(|resolution| Lessons::new(&corridor, bins, resolution, priced, &run.warm_start));
    let verdict = walk.run(CERTIFYING_WORK + 3 * run.work, &stop, |walk, path, _| {
        let step = teachers.iter_mut().find_map(|lessons| {
            lessons.begin(path, Vec::new());
            let step = lessons.finish(&stop);
            walk.work += std::mem::take(&mut lessons.work);
            let step = step?;
            let costs = corridor.costs(&step);
            (sum(path, &costs) > step.budget(bins)).then_some(())?;
            walk.add_limit(costs, step.budget(bins), &stop).map(|()| step)
        });
        match step.filter(|_| learned.len() < MOST_STEPS) {
            Some(step) => learned.push(step),
            None => return Verdict::Found(()),
        }
        Verdict::Refuted
    });
    matches!(verdict, Verdict::Refuted).then(|| {
        run.steps.append(&mut learned);
        run.certify(
            bins + 1,
            Some(&PriceStep { is_exact: true, ..guide.clone() }),
            "all prices at once",
        );
    })
}
