//! `ipbp batch`.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, channel};

use ipbp_io::{Answer, Batch, Error, NetworkInput};

use super::outputs::plain_destination;
use super::setup::{Inputs, solver};
use crate::args::BatchArgs;
use crate::exit::Exit;
use crate::{progress, terminal};

/// An answer as JSON, with its exit status and any error message.
struct Finished {
    json: serde_json::Result<Vec<u8>>,
    exit: Exit,
    error: Option<String>,
}

impl Finished {
    fn new(answer: &Answer) -> Self {
        let exit = match answer.plan() {
            Ok(plan) if plan.reason().is_none() => Exit::Plan,
            Ok(_) => Exit::NoPlan,
            Err(_) => Exit::BadInput,
        };
        Self {
            json: serde_json::to_vec(answer),
            exit,
            error: answer.plan().err().map(str::to_owned),
        }
    }
}

pub fn batch(args: &BatchArgs) -> Result<Exit, Error> {
    let mut inputs = Inputs::default();
    let source = inputs.add(&args.network)?;
    let queries = inputs.add(&args.queries)?;
    let options = inputs.route_options(&args.route)?;
    let destination = plain_destination(&inputs, args.output.as_deref())?;
    let batch = Batch::read(&queries, &options)?;
    let network = NetworkInput::read(&source, &options.reading)?;
    terminal::reading(network.summaries(), network.notices());
    terminal::reading(batch.summaries(), batch.notices());

    // One query for each thread: a query that waited on a shared pool would lose part of its time.
    let solver = solver(&inputs, &args.route.search, &options)?.parallel(batch.row_count() == 1);
    let next_row = AtomicUsize::new(0);
    let answer_next = || {
        let row = next_row.fetch_add(1, Relaxed);
        let solver = Some(&solver).filter(|_| !progress::is_interrupted());
        Some((row, Finished::new(&batch.answer(row, &network, solver)?)))
    };
    let mut worst = Exit::Plan;
    std::thread::scope(|scope| {
        let (sender, receiver) = channel();
        for _ in 0..rayon::current_num_threads().min(batch.row_count()) {
            let sender = sender.clone();
            scope.spawn(move || {
                std::iter::from_fn(answer_next).all(|answer| sender.send(answer).is_ok())
            });
        }
        drop(sender);
        destination.write(|out| write_in_order(receiver, out, &mut worst))
    })?;
    Ok(worst)
}

fn write_in_order(
    answers: Receiver<(usize, Finished)>,
    out: &mut dyn Write,
    worst: &mut Exit,
) -> io::Result<()> {
    let (mut early, mut due) = (BTreeMap::new(), 0);
    while let Ok(first) = answers.recv() {
        early.extend([first].into_iter().chain(answers.try_iter()));
        while let Some(Finished { json, exit, error }) = early.remove(&due) {
            error.inspect(|error| terminal::error("error", error));
            out.write_all(&json?)?;
            out.write_all(b"\n")?;
            (*worst, due) = (exit.max(*worst), due + 1);
        }
        out.flush()?;
    }
    Ok(())
}
