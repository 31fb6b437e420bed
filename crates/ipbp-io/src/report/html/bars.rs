//! The bins as bars, all to one scale.

use std::io::{self, Write};

use super::markup::escaped;
use crate::report::view::{View, bin_colour};

/// A piece narrower than this percentage of the longest bin has no room for its size.
const NARROWEST_LABELLED: f64 = 5.0;

pub fn write(view: &View<'_>, out: &mut dyn Write) -> io::Result<()> {
    let kerf = view.plan.query.kerf.0.to_f64();
    let longest =
        view.plan.all_bins().iter().map(|bin| view.size_of(bin)).max().unwrap_or_default().to_f64();
    let mut heading = String::new();
    writeln!(out, "<section class=\"bins\" aria-label=\"{}\">", escaped(&view.bin_name().many))?;
    for (nth, bin) in (1..).zip(view.plan.all_bins()) {
        if view.has_kinds_of_bin() && heading != view.stock_name(bin) {
            heading = view.stock_name(bin);
            writeln!(out, "<h3>{}</h3>", escaped(&heading))?;
        }
        let name = if view.has_routes() {
            nth.to_string()
        } else {
            format!("{nth} <small>× {}</small>", bin.times())
        };
        let capacity = view.size_of(bin).to_f64();
        let share = capacity / longest;
        write!(
            out,
            "<div class=\"bin\"><span class=\"name\">{name}</span><div class=\"track\"><div class=\"bar\" style=\"--colour:{};width:{:.2}%\">",
            bin_colour(nth),
            100.0 * share
        )?;
        for (piece, offset) in view.offsets(bin) {
            let times = piece.times() as f64;
            let [left, width] =
                [offset.to_f64(), piece.amount().to_f64() * times + kerf * (times - 1.0)]
                    .map(|amount| 100.0 * amount / capacity);
            let size = if piece.times() > 1 {
                format!("{} × {}", piece.times(), view.load(piece.amount()))
            } else {
                view.load(piece.amount())
            };
            let arc = view
                .position(piece)
                .map(|index| format!(" data-arc=\"{index}\" tabindex=\"0\""))
                .unwrap_or_default();
            let (title, shown) = (
                escaped(format!("{size} {}", view.label(piece)).trim_end()),
                if width * share < NARROWEST_LABELLED { "" } else { &size },
            );
            write!(
                out,
                "<span class=\"piece\"{arc} style=\"left:{left:.2}%;width:{width:.2}%\" title=\"{title}\">{shown}</span>"
            )?;
        }
        writeln!(
            out,
            "</div></div><span class=\"left\">{} left</span></div>",
            bin.offcut
                .as_ref()
                .map(|offcut| view.plan.query.load_with_unit(&offcut.0))
                .unwrap_or_default()
        )?;
    }
    writeln!(out, "</section>")
}
