//! A sheet for each bin, which its crew takes along. They appear only in print.

use std::io::{self, Write};

use super::map::{Drawing, WIDTH, ranges, write_dots, write_tags};
use super::markup::{escaped, write_table};
use crate::report::joints::Joints;
use crate::report::schedule;
use crate::report::view::{View, bin_colour};
use crate::words::capitalised;

/// With more bins than this, their maps would make the page too slow to print.
const MOST_MAPS: usize = 200;
/// The streets are drawn too coarsely for a closer look.
const MOST_ZOOM: f64 = 4.0;
/// A map's width for its height, and the share of either that the pulls span.
const ASPECT: f64 = 1.6;
const PULLS_SHARE: f64 = 0.8;
/// This many letters stand side by side across a map.
const LETTERS_ACROSS: f64 = 60.0;

pub fn write(
    view: &View<'_>,
    drawing: Option<&Drawing<'_>>,
    joints: &Joints,
    out: &mut dyn Write,
) -> io::Result<()> {
    let (query, bins) = (&view.plan.query, view.plan.all_bins());
    let name = escaped(&capitalised(&view.bin_name().one));
    for (number, bin) in (1..).zip(bins) {
        let stock = escaped(&view.stock_name(bin));
        writeln!(
            out,
            "<section class=\"sheet\">\n<h1>{name} {number} of {}: {stock}</h1>",
            bins.len()
        )?;
        let left = bin.offcut.as_ref().map(|offcut| offcut.0.clone()).unwrap_or_default();
        let [size, used, left] =
            [&view.size_of(bin), &bin.load.0, &left].map(|amount| query.load_with_unit(amount));
        writeln!(out, "<p>It holds {size}. The pieces take {used}, and {left} is left.</p>")?;
        let pieces = schedule::pulling(view, joints, Some(number - 1)).with_own_columns(view);
        let pulls = Vec::from_iter(pieces.entries.iter().filter_map(|piece| view.position(piece)));
        if let Some(drawing) = drawing.filter(|_| bins.len() <= MOST_MAPS) {
            write_map(view, drawing, joints, (number, &pulls), out)?;
        }
        write_table(
            "Pieces, in the order in which they come off",
            &pieces.table,
            |_| String::new(),
            out,
        )?;
        // Where every node is a joint, they are too many to list twice.
        if query.joint_cost.is_some() {
            let own =
                joints.schedule(view, |joint| joint.pieces.iter().any(|&(_, bin)| bin == number));
            write_table("Joints", &own, |_| String::new(), out)?;
        }
        if let Some(credit) = view.input.and_then(|input| input.file.credit) {
            writeln!(out, "<p class=\"note\">{credit}</p>")?;
        }
        writeln!(out, "</section>")?;
    }
    Ok(())
}

/// The part of the page's map that holds one bin's pulls, with their joints and their routes' ends.
fn write_map(
    view: &View<'_>,
    drawing: &Drawing<'_>,
    joints: &Joints,
    (bin, pulls): (usize, &[usize]),
    out: &mut dyn Write,
) -> io::Result<()> {
    let [[left, right], [top, bottom]] =
        ranges(pulls.iter().flat_map(|&pull| &drawing.courses[pull]).copied());
    let width = ((right - left).max(ASPECT * (bottom - top)) / PULLS_SHARE).max(WIDTH / MOST_ZOOM);
    let (height, letter) = (width / ASPECT, width / LETTERS_ACROSS);
    let [x, y] = [left.midpoint(right) - width / 2.0, top.midpoint(bottom) - height / 2.0];
    writeln!(
        out,
        "<svg class=\"detail\" viewBox=\"{x:.1} {y:.1} {width:.1} {height:.1}\" style=\"--letter:{letter:.1}px\"><use href=\"#network\"/>"
    )?;

    let (mut rings, mut ends, mut labels) = (Vec::new(), Vec::new(), Vec::new());
    for &position in pulls {
        writeln!(
            out,
            "<path class=\"own\" stroke=\"{}\" d=\"{}\"/>",
            bin_colour(bin),
            drawing.path(position)
        )?;
        let (course, [start, end]) = (&drawing.courses[position], joints.of((position, bin)));
        for joint in [start, end].into_iter().flatten() {
            let point = joint.point.map(|point| drawing.place(point));
            rings.extend(point);
            labels.extend(point.map(|point| (format!("J{}", joint.number), point)));
        }
        let (pull, last) = (&view.pulls[position], course.last().filter(|_| end.is_none()));
        ends.extend(course.first().filter(|_| start.is_none()).into_iter().chain(last));
        labels.extend(
            course.first().filter(|_| pull.number == 1).map(|&point| ("start".to_owned(), point)),
        );
        let is_routes_end = position + 1 == view.pulls_of(pull.route).end && view.has_route_table();
        labels.extend(
            last.filter(|_| is_routes_end).map(|&point| (view.route_name(pull.route), point)),
        );
    }
    write_dots("terminal", ends.into_iter(), out)?;
    ["joint", "joint eye"]
        .into_iter()
        .try_for_each(|class| write_dots(class, rings.iter(), out))?;
    write_tags(labels.into_iter(), letter, out)?;
    writeln!(out, "</svg>")
}
