//! Queries proved against time, as SVG.

use super::figures::Answer;

const COLOURS: [&str; 4] = ["#1f6fb2", "#c2410c", "#15803d", "#6b7280"];
const SHORTEST: f64 = 0.001;

/// The edges of the plotting area.
const LEFT: f64 = 60.0;
const RIGHT: f64 = 560.0;
const TOP: f64 = 20.0;
const BOTTOM: f64 = 330.0;

pub fn proved_against_time(solvers: &[&str], columns: &[Vec<Answer>], seconds: f64) -> String {
    let total = columns[0].len().max(1);
    let x = |time: f64| {
        LEFT + (RIGHT - LEFT) * (time.clamp(SHORTEST, seconds.max(SHORTEST)) / SHORTEST).ln()
            / (seconds / SHORTEST).ln()
    };
    let y = |count: usize| BOTTOM - (BOTTOM - TOP) * count as f64 / total as f64;
    let text = |x: f64, y: f64, anchor: &str, colour: &str, words: &str| {
        format!(
            r#"<text x="{x:.0}" y="{y:.0}" text-anchor="{anchor}" fill="{colour}">{words}</text>"#
        )
    };

    let mut parts = vec![r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 720 380" font-family="sans-serif" font-size="14">"#.to_owned()];
    parts.push(r#"<rect width="720" height="380" fill="white"/>"#.to_owned());
    for time in (0..9).map(|power| 10f64.powi(power) / 1000.0).take_while(|&time| time <= seconds) {
        parts.push(format!(r##"<path d="M{:.0} {TOP}V{BOTTOM}" stroke="#ddd"/>"##, x(time)));
        parts.push(text(x(time), BOTTOM + 18.0, "middle", "#333", &time.to_string()));
    }
    for count in
        (0..total.saturating_sub(total / 12)).step_by(10 * total.div_ceil(100)).chain([total])
    {
        parts.push(format!(r##"<path d="M{LEFT} {:.0}H{RIGHT}" stroke="#ddd"/>"##, y(count)));
        parts.push(text(LEFT - 8.0, y(count) + 5.0, "end", "#333", &count.to_string()));
    }
    parts.push(text(LEFT.midpoint(RIGHT), BOTTOM + 40.0, "middle", "#333", "seconds"));
    parts.push(format!(
        r#"<g transform="rotate(-90)">{}</g>"#,
        text(-TOP.midpoint(BOTTOM), 20.0, "middle", "#333", "queries proved optimal")
    ));
    for (position, (solver, answers)) in solvers.iter().zip(columns).enumerate() {
        let mut times: Vec<f64> = answers
            .iter()
            .filter(|answer| answer.is_proved())
            .map(|answer| answer.seconds)
            .collect();
        times.sort_by(f64::total_cmp);
        let stairs: String = times
            .iter()
            .enumerate()
            .map(|(before, &time)| format!("H{:.1}V{:.1}", x(time), y(before + 1)))
            .collect();
        let colour = COLOURS[position % COLOURS.len()];
        parts.push(format!(r#"<path d="M{LEFT} {BOTTOM}{stairs}H{RIGHT}" fill="none" stroke="{colour}" stroke-width="2.5"/>"#));
        parts.push(text(
            RIGHT + 12.0,
            TOP + 14.0 + 22.0 * position as f64,
            "start",
            colour,
            &format!("{solver}: {}", times.len()),
        ));
    }
    parts.join("\n") + "\n</svg>\n"
}
