//! Diagnostics as text.

mod excerpt;
mod human;
mod json;

use lfml_syntax::Severity;

pub use human::human;
pub use json::json;

pub fn severity_name(severity: Severity) -> &'static str {
    match severity {
        Severity::Error => "error",
        Severity::Hole => "hole",
        Severity::Warning => "warning",
    }
}
