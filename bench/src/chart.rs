//! The races as one SVG bar chart.

use std::fmt::Write;

use crate::peers::OCAML;
use crate::report::Report;

const COLOURS: [&str; 5] = ["#0b6bcb", "#8a8f98", "#c3c7ce", "#d9822b", "#8e6bbf"];
const WIDTH: f64 = 820.0;
const LEFT: f64 = 210.0;
const TOP: f64 = 70.0;
const BAR: f64 = 13.0;
/// The length of a bar whose time equals OCaml's.
const UNIT: f64 = 280.0;
/// Longer bars are cut here, and keep their figure.
const LONGEST: f64 = 2.0;

/// Each program's CPU time as a fraction of OCaml's, for the races that have an input and an OCaml peer.
pub fn svg(report: &Report) -> Result<String, std::fmt::Error> {
    let (mut bars, mut programs, mut y) = (String::new(), Vec::new(), TOP);
    for race in report.races.iter().filter(|race| race.input_bytes > 0) {
        let Some(ocaml) = race.peer(OCAML) else { continue };
        writeln!(bars, r#"<text x="{}" y="{}" text-anchor="end">{}</text>"#, LEFT - 10.0, y + 11.0, race.title)?;
        for (name, usage) in race.entries.iter().filter_map(|entry| Some((entry.name.as_str(), entry.usage?))) {
            if !programs.contains(&name) {
                programs.push(name);
            }
            let colour = COLOURS[programs.iter().take_while(|other| **other != name).count() % COLOURS.len()];
            let ratio = usage.cpu_seconds / ocaml.cpu_seconds;
            let length = ratio.min(LONGEST) * UNIT;
            writeln!(bars, r#"<rect x="{LEFT}" y="{y}" width="{length:.1}" height="{}" fill="{colour}"/>"#, BAR - 1.0)?;
            writeln!(
                bars,
                r#"<text x="{:.1}" y="{}" font-size="11">{ratio:.2}</text>"#,
                LEFT + length + 5.0,
                y + 10.0
            )?;
            y += BAR;
        }
        y += BAR;
    }

    let mut svg = String::new();
    writeln!(
        svg,
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {y}" font-family="sans-serif" font-size="13">"#
    )?;
    writeln!(svg, r#"<rect width="{WIDTH}" height="{y}" fill="white"/>"#)?;
    writeln!(
        svg,
        r#"<text x="16" y="24" font-size="15" font-weight="bold">CPU time relative to OCaml (shorter is faster)</text>"#
    )?;
    let mut x = 16;
    for (name, colour) in programs.iter().zip(COLOURS) {
        writeln!(svg, r#"<rect x="{x}" y="38" width="12" height="12" fill="{colour}"/>"#)?;
        writeln!(svg, r#"<text x="{}" y="49">{name}</text>"#, x + 17)?;
        x += 45 + 7 * name.len();
    }
    Ok(svg + &bars + "</svg>\n")
}
