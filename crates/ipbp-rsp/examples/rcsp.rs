//! Solves OR-Library `rcsp` files, and prints each one's optimal cost or "infeasible".
//!
//! A file holds the numbers of vertices, arcs and resources; the lower limits; the upper limits;
//! each vertex's uses; and each arc's tail, head, cost and uses. The path runs from the first
//! vertex to the last.
#![allow(clippy::print_stdout, clippy::print_stderr)]

use std::error::Error;
use std::process::ExitCode;

use ipbp_rsp::{Digraph, Outcome, Search};

fn solve(text: &str) -> Result<Option<u64>, Box<dyn Error>> {
    let mut numbers = Vec::new();
    for (line, word) in (1..)
        .zip(text.lines())
        .flat_map(|(line, text)| text.split_whitespace().map(move |word| (line, word)))
    {
        numbers.push(
            word.parse::<u32>()
                .map(u64::from)
                .map_err(|_| format!("line {line}: \"{word}\" is not a whole number"))?,
        );
    }
    let (&[vertices, arcs, resources], rest) =
        numbers.split_first_chunk().ok_or("the header is cut short")?;
    let expected = u128::from(resources) * u128::from(vertices + 2)
        + u128::from(arcs) * u128::from(resources + 3);
    if vertices == 0 || expected != rest.len() as u128 {
        return Err(format!(
            "the header calls for a vertex and {expected} more numbers, and there are {}",
            rest.len()
        )
        .into());
    }
    let (vertices, width) = (vertices as usize, resources as usize);
    let (lower, rest) = rest.split_at(width);
    let (upper, rest) = rest.split_at(width);
    let (vertex_uses, rest) = rest.split_at(vertices * width);
    if lower.iter().any(|&limit| limit > 0) {
        return Err("lower limits are not supported".into());
    }

    let arcs: Vec<&[u64]> = rest.chunks(3 + width).collect();
    let vertex = |number: u64| (number as usize).wrapping_sub(1);
    let graph = Digraph::new(vertices, arcs.iter().map(|arc| (vertex(arc[0]), vertex(arc[1]))))?;
    let costs: Vec<u64> = arcs.iter().map(|arc| arc[2]).collect();
    // A vertex's use is charged to the arcs that enter it, and the first vertex's to the limit.
    let uses_of = |resource: usize| {
        arcs.iter()
            .map(|arc| arc[3 + resource] + vertex_uses[vertex(arc[1]) * width + resource])
            .collect()
    };
    let uses: Vec<Vec<u64>> = (0..width).map(uses_of).collect();
    let mut search = Search::new(&graph, 0, vertices - 1, &costs);
    for (resource, uses) in uses.iter().enumerate() {
        let Some(most) = upper[resource].checked_sub(vertex_uses[resource]) else {
            return Ok(None);
        };
        search = search.limit(uses, most);
    }
    match search.cheapest()? {
        Outcome::Found(walk) => Ok(Some(walk.cost())),
        Outcome::Infeasible => Ok(None),
        Outcome::Halted(halt) => Err(format!("the search ended early: {halt:?}").into()),
    }
}

fn main() -> ExitCode {
    let files: Vec<_> = std::env::args_os().skip(1).collect();
    if files.is_empty() {
        eprintln!("usage: rcsp FILE...");
        return ExitCode::from(2);
    }
    for file in files {
        match std::fs::read_to_string(&file).map_err(Into::into).and_then(|text| solve(&text)) {
            Ok(Some(cost)) => println!("{}: {cost}", file.display()),
            Ok(None) => println!("{}: infeasible", file.display()),
            Err(error) => {
                eprintln!("{}: {error}", file.display());
                return ExitCode::from(2);
            }
        }
    }
    ExitCode::SUCCESS
}
