//! Results, as data and as tables.

use std::fmt;

use serde::Serialize;

use crate::process::Usage;

/// One program's result in a race.
#[derive(Clone, Debug, Serialize)]
pub struct Entry {
    pub name: String,
    pub usage: Option<Usage>,
    /// Why the program did not run.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub missing: Option<String>,
}

/// A race on one input. The first entry is ours, and the rest are its peers.
#[derive(Clone, Debug, Serialize)]
pub struct Race {
    pub title: String,
    pub input_bytes: u64,
    pub entries: Vec<Entry>,
}

impl Race {
    pub fn ours(&self) -> Option<Usage> {
        self.entries.first()?.usage
    }

    pub fn peer(&self, name: &str) -> Option<Usage> {
        self.entries.iter().find(|entry| entry.name == name)?.usage
    }

    /// Our CPU time over the peer's.
    pub fn time_ratio(&self, peer: &str) -> Option<f64> {
        Some(self.ours()?.cpu_seconds / self.peer(peer)?.cpu_seconds)
    }

    /// Our peak memory over the peer's.
    pub fn memory_ratio(&self, peer: &str) -> Option<f64> {
        Some(self.ours()?.peak_bytes as f64 / self.peer(peer)?.peak_bytes as f64)
    }
}

/// A figure, and the most that it should be.
#[derive(Clone, Debug, Serialize)]
pub struct Target {
    pub title: String,
    /// Nothing when a peer or a tool is missing.
    pub measured: Option<f64>,
    pub limit: f64,
}

#[derive(Debug, Default, Serialize)]
pub struct Report {
    pub races: Vec<Race>,
    pub targets: Vec<Target>,
}

impl Report {
    pub fn target(&mut self, title: &str, measured: Option<f64>, limit: f64) {
        self.targets.push(Target { title: title.into(), measured, limit });
    }

    fn race_rows(&self) -> Vec<Vec<String>> {
        let mut rows = Vec::new();
        for race in &self.races {
            for (place, Entry { name, usage, missing }) in race.entries.iter().enumerate() {
                let ratio =
                    |ratio: Option<f64>| ratio.filter(|_| place > 0).map_or(String::new(), |r| format!("{r:.2}"));
                let (time, memory) = match usage {
                    Some(usage) => (format!("{:.3}", usage.cpu_seconds), format!("{:.0}", megabytes(usage.peak_bytes))),
                    None => (format!("missing: {}", missing.as_deref().unwrap_or_default()), String::new()),
                };
                let title = if place == 0 { race.title.clone() } else { String::new() };
                rows.push(vec![
                    title,
                    name.clone(),
                    time,
                    memory,
                    ratio(race.time_ratio(name)),
                    ratio(race.memory_ratio(name)),
                ]);
            }
        }
        rows
    }

    fn target_rows(&self) -> Vec<Vec<String>> {
        let row = |Target { title, measured, limit }: &Target| {
            let (figure, verdict) = match measured {
                Some(figure) => (format!("{figure:.3}"), if figure <= limit { "met" } else { "NOT MET" }),
                None => (String::new(), "missing"),
            };
            vec![title.clone(), figure, limit.to_string(), verdict.into()]
        };
        self.targets.iter().map(row).collect()
    }
}

pub fn megabytes(bytes: u64) -> f64 {
    bytes as f64 / 1e6
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let headings = ["Workload", "Program", "CPU s", "Peak MB", "Our time / its", "Our memory / its"];
        table(out, &headings, &self.race_rows())?;
        table(out, &["Target", "Measured", "At most", "Verdict"], &self.target_rows())
    }
}

/// A Markdown table with its columns lined up.
fn table(out: &mut fmt::Formatter, headings: &[&str], rows: &[Vec<String>]) -> fmt::Result {
    if rows.is_empty() {
        return Ok(());
    }
    let width = |(column, heading): (usize, &&str)| {
        rows.iter().map(|row| row[column].chars().count()).fold(heading.len(), usize::max)
    };
    let widths: Vec<usize> = headings.iter().enumerate().map(width).collect();
    let headings = headings.iter().map(|heading| heading.to_string()).collect();
    let rule = widths.iter().map(|width| "-".repeat(*width)).collect();
    for row in [headings, rule].iter().chain(rows) {
        for (cell, width) in row.iter().zip(&widths) {
            write!(out, "| {cell:width$} ")?;
        }
        writeln!(out, "|")?;
    }
    writeln!(out)
}
