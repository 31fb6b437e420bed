//! Whether some one path keeps several budgets at once.

use ipbp_graph::NodeId;

use super::remaining::{Budget, Remaining};

/// Past this much work, the check gives up instead of taking minutes.
const MOST_STEPS: u64 = 2_000_000_000;

/// A node remembers this many of the labels that have left it. Forgetting one only costs time.
const MOST_REMEMBERED: usize = 48;

/// What a path so far has spent of each budget.
type Label = Box<[u128]>;

/// It goes depth first, and drops a label only where it cannot finish, or where a label that is no
/// dearer in any budget has been extended from the same node. `None` if that is too much work.
pub(super) fn has_path(remaining: &Remaining<'_>, budgets: &[Budget<'_>]) -> Option<bool> {
    let (problem, graph) = (remaining.problem, remaining.problem.network.graph());
    // The distances are kept for the remaining nodes alone, which may be few among millions.
    let ends =
        remaining.open.iter().filter_map(|&arc| graph.ends(arc)).flat_map(<[NodeId; 2]>::from);
    let mut nodes: Vec<NodeId> = ends.chain([problem.source]).collect();
    nodes.sort_unstable();
    nodes.dedup();
    let place = |node: NodeId| nodes.partition_point(|&other| other < node);
    let to_go = |budget: &Budget<'_>| {
        let all = remaining.distances(budget, true);
        nodes.iter().map(|&node| all[node]).collect()
    };
    let to_go: Vec<Vec<u128>> = budgets.iter().map(to_go).collect();

    let mut remembered: Vec<Vec<Label>> = vec![Vec::new(); nodes.len()];
    let mut is_on_path = vec![false; nodes.len()];
    // No label marks the point at which the path leaves a node again.
    let mut stack: Vec<(NodeId, Option<Label>)> =
        vec![(problem.source, Some(vec![0; budgets.len()].into()))];
    let mut steps = 0;
    while let Some((node, label)) = stack.pop() {
        let here = place(node);
        let Some(label) = label else {
            is_on_path[here] = false;
            continue;
        };
        if node == problem.target {
            return Some(true);
        }
        let earlier = &mut remembered[here];
        steps += (20 * budgets.len() + 2 * earlier.len()) as u64;
        if steps > MOST_STEPS {
            return None;
        }
        if is_on_path[here]
            || earlier.iter().any(|other| other.iter().zip(&label).all(|(other, own)| other <= own))
        {
            continue;
        }
        is_on_path[here] = true;
        stack.push((node, None));
        for link in graph.outgoing(node).filter(|link| remaining.is_open[link.arc]) {
            let head = place(link.node);
            let spend = |(((cost, most), spent), to_go): ((&Budget<'_>, &u128), &Vec<u128>)| {
                Some(spent.saturating_add(cost(link.arc)))
                    .filter(|spent| spent.saturating_add(to_go[head]) <= *most)
            };
            let next: Option<Label> = budgets.iter().zip(&label).zip(&to_go).map(spend).collect();
            stack.extend(next.map(|next| (link.node, Some(next))));
        }
        earlier.insert(0, label);
        earlier.truncate(MOST_REMEMBERED);
    }
    Some(false)
}
