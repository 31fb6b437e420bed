//! Text and arcs as HTML, for the page and its drawings.

use std::io::{self, Write};

use crate::report::view::{View, bin_colour};
use crate::words::{bin_list, printable};

/// The colour of an arc that is in no bin.
const UNLOADED: &str = "#6b7280";

pub fn escaped(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}

impl View<'_> {
    fn arc_colour(&self, position: usize) -> String {
        self.bins_of[position]
            .last()
            .map_or_else(|| UNLOADED.to_owned(), |&number| bin_colour(number))
    }

    /// What pointing at an arc says, as HTML.
    fn arc_caption(&self, position: usize) -> String {
        let (arc, numbers) = (&self.arcs[position], &self.bins_of[position]);
        let id = arc.id.as_ref().map(|id| format!("{id}: ")).unwrap_or_default();
        let bin = if numbers.is_empty() {
            "no bin".to_owned()
        } else {
            format!("bin {}", bin_list(numbers))
        };
        escaped(&format!(
            "{id}{} → {}, load {}, {bin}",
            self.node(&arc.from),
            self.node(&arc.to),
            self.plan.query.load_with_unit(&arc.load.0)
        ))
    }

    /// An arc of the route in a drawing, along the SVG path `course`.
    pub(super) fn write_arc(
        &self,
        position: usize,
        course: &str,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let class = if self.bins_of[position].is_empty() { "arc unloaded" } else { "arc" };
        let (index, colour, caption) =
            (position, self.arc_colour(position), self.arc_caption(position));
        writeln!(
            out,
            "<path class=\"{class}\" data-arc=\"{index}\" stroke=\"{colour}\" d=\"{course}\"><title>{caption}</title></path>"
        )
    }
}
