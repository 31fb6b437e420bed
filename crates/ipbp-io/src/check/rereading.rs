//! Telling whether today's rules read a file otherwise than those of a stored plan.

use ipbp_core::Network;

use crate::error::Result;
use crate::input::{Items, NetworkInput};
use crate::notice::{Notice, Topic};
use crate::options::Reading;
use crate::source::Source;

fn notice(name: &str, difference: Result<Option<String>>) -> Option<Notice> {
    let difference =
        difference.unwrap_or_else(|error| Some(format!("they refuse it ({error})")))?;
    Some(Topic::Input.notice(format!(
        "{name}: the plan was checked under the older reading rules that it was made with. \
         Today's rules read the file differently: {difference}. Solve the job again"
    )))
}

pub(super) fn network_notice(then: &NetworkInput, today: Result<NetworkInput>) -> Option<Notice> {
    notice(&then.name, today.map(|today| network_difference(then.network(), today.network())))
}

fn network_difference(then: &Network, today: &Network) -> Option<String> {
    if then.arc_count() != today.arc_count() {
        return Some(format!(
            "its count of arcs is {}, not {}",
            today.arc_count(),
            then.arc_count()
        ));
    }
    (0..then.arc_count()).find_map(|arc| {
        let [old, new] = [then, today].map(|network| {
            let ends = network
                .step(arc)
                .map(|step| [step.from, step.to].map(|node| network.node_name(node)));
            (ends, network.is_two_way(arc), network.lengths().get(arc), network.loads().get(arc))
        });
        let differs = [
            ("ends or direction", (old.0, old.1) != (new.0, new.1)),
            ("length", old.2 != new.2),
            ("load", old.3 != new.3),
        ];
        let (what, _) = differs.into_iter().find(|&(_, differs)| differs)?;
        Some(format!("the arc at index {arc} differs in its {what}"))
    })
}

pub(super) fn items_notice(then: &Items, today: Result<Items>) -> Option<Notice> {
    let difference = |today: Items| {
        let (old, new) = (then.lines.len(), today.lines.len());
        if old != new {
            return Some(format!("its count of items is {new}, not {old}"));
        }
        let item = then.iter().zip(today.iter()).position(|(old, new)| old != new)?;
        Some(format!("the item on line {} has another size or quantity", today.lines[item]))
    };
    notice(&then.file_name, today.map(difference))
}

/// A notice if a plan for one material is for a table that names several.
pub(super) fn materials_notice(input: &Source, reading: Reading) -> Option<Notice> {
    let items = Items::read(input, &Reading { one_material: false, ..reading }).ok()?;
    let count = Some(items.materials.names().len()).filter(|&count| count > 1)?;
    Some(Topic::Input.notice(format!(
        "{}: it names {count} materials, and the plan was made and checked as if they were one",
        input.name()
    )))
}
