//! DIMACS `.gr`: `c` comments, one `p sp NODES ARCS` line, then `a TAIL HEAD LENGTH` lines.

use super::arcs::arc_fields;
use super::draft::{Draft, declared_count, number};
use super::error::{ReadError, quoted};
use super::input::Input;
use super::locate::locate;
use super::options::ReadOptions;
use crate::limits::{MAX_ARCS, MAX_NODES};

struct ProblemLine {
    line: u64,
    nodes: usize,
    arcs: usize,
}

/// Up to this many declared nodes exist even if no arc names them.
const MOST_ISOLATED_NODES: usize = 1 << 16;

pub(super) fn read(
    input: &mut Input<'_>,
    options: &ReadOptions,
    draft: &mut Draft,
) -> Result<(), ReadError> {
    // The format has no columns to choose from, so a column option must not pass unnoticed.
    locate(&arc_fields(options), &["from", "to", "length"])?;
    let mut problem = None;
    input.for_each_line(|line, text| {
        let mut words = text.split_ascii_whitespace();
        match ([(); 5].map(|()| words.next().unwrap_or_default()), &problem) {
            (["a" | "A", tail, head, length, ""], Some(ProblemLine { nodes, .. })) => {
                let (tail, head) = (node_name(tail, *nodes)?, node_name(head, *nodes)?);
                draft.next_arc_is_on(line);
                draft.builder.add_literals(tail, head, number("length", length)?, None)?;
            }
            (["p" | "P", _, nodes, arcs, ""], None) => {
                let nodes = declared_count("nodes", nodes, MAX_NODES)?;
                problem = Some(ProblemLine {
                    line,
                    nodes,
                    arcs: declared_count("arcs", arcs, MAX_ARCS)?,
                });
            }
            _ if text.starts_with(['c', 'C']) => {}
            (_, None) => {
                return Err(ReadError::new(format!(
                    "expected \"p sp NODES ARCS\", found {}",
                    quoted(text)
                )));
            }
            (_, Some(_)) => {
                return Err(ReadError::new(format!(
                    "expected \"a TAIL HEAD LENGTH\", found {}",
                    quoted(text)
                )));
            }
        }
        Ok(())
    })?;
    let problem = problem.ok_or_else(|| ReadError::new("there is no \"p sp NODES ARCS\" line"))?;
    let found = draft.builder.arc_count();
    if found != problem.arcs {
        let cause =
            format!("the p line declares {} arcs, but the file holds {found}", problem.arcs);
        return Err(ReadError::new(cause).at_line(problem.line));
    }
    if problem.nodes <= MOST_ISOLATED_NODES {
        for node in 1..=problem.nodes {
            draft.builder.add_node(&node.to_string())?;
        }
    }
    Ok(())
}

/// Numbers start at 1, though some writers start at 0.
fn node_name(word: &str, nodes: usize) -> Result<&str, ReadError> {
    match word.parse::<usize>() {
        Ok(0) => Ok("0"),
        Ok(node) if node <= nodes => Ok(word.trim_start_matches(['+', '0'])),
        _ => Err(ReadError::new(format!(
            "the node {} is not a number up to {nodes}, the p line's count",
            quoted(word)
        ))),
    }
}
