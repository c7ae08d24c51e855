//! The environment variables that a program reads when it starts.

use core::ffi::CStr;

use super::libc;
use super::system::available_memory;

const HEAP_LIMIT: &CStr = c"LFML_HEAP_LIMIT";
const STACK_LIMIT: &CStr = c"LFML_STACK_LIMIT";

const LARGEST_DEFAULT_STACK: usize = 4 << 30;
/// For the nursery, the code and the C library.
const OVERHEAD: usize = 16 << 20;
const SMALLEST_LIMIT: usize = 64 << 10;
/// Where address space is short, we make do with a heap and a stack as small as this.
const SMALLEST_RESERVATION: usize = 1 << 20;
const LARGEST_LIMIT: usize = 1 << 42;

#[derive(Clone, Copy)]
pub struct Settings {
    pub heap_limit: usize,
    pub stack_limit: usize,
    pub stress: bool,
    pub statistics: bool,
}

impl Settings {
    /// The error is the name of a variable that does not hold a size.
    pub fn from_environment() -> Result<Settings, &'static CStr> {
        let (heap_limit, stack_limit) = default_limits(available_memory());
        Ok(Settings {
            heap_limit: limit(HEAP_LIMIT, heap_limit)?,
            stack_limit: limit(STACK_LIMIT, stack_limit)?,
            stress: switch(c"LFML_GC_STRESS"),
            statistics: switch(c"LFML_GC_STATS"),
        })
    }

    /// Lowers one limit a little, and says whether it could. They tend to the proportion of their defaults, but one
    /// that the user chose gives way much later.
    pub fn shrink(&mut self) -> bool {
        let weight = |limit: usize, name, share| {
            let is_chosen = libc::environment(name).is_some_and(|text| !text.is_empty());
            if limit <= SMALLEST_RESERVATION { 0 } else { limit / share / if is_chosen { 16 } else { 1 } }
        };
        let (heap, stack) = (weight(self.heap_limit, HEAP_LIMIT, 8), weight(self.stack_limit, STACK_LIMIT, 3));
        let limit = if heap > stack { &mut self.heap_limit } else { &mut self.stack_limit };
        *limit -= *limit / 8;
        heap + stack > 0
    }
}

/// For the heap and the stack. With their tables they stay below the memory, so that a runaway program stops before
/// the kernel kills it.
fn default_limits(memory: usize) -> (usize, usize) {
    let usable = memory - OVERHEAD.min(memory / 2);
    (usable / 3 * 2, LARGEST_DEFAULT_STACK.min(usable / 4))
}

fn switch(name: &CStr) -> bool {
    !matches!(libc::environment(name), None | Some(b"" | b"0"))
}

fn limit(name: &'static CStr, default: usize) -> Result<usize, &'static CStr> {
    let bytes = match libc::environment(name) {
        None | Some(b"") => default,
        Some(text) => parse_size(text).ok_or(name)?,
    };
    Ok(bytes.clamp(SMALLEST_LIMIT, LARGEST_LIMIT))
}

/// A number of bytes, with an optional binary unit: `4096`, `64k`, `512M`, `2GB`, `2GiB`.
pub fn parse_size(text: &[u8]) -> Option<usize> {
    let text = text.trim_ascii();
    let (digits, unit) = text.split_at_checked(text.iter().take_while(|byte| byte.is_ascii_digit()).count())?;
    let shift = match unit.trim_ascii() {
        _ if digits.is_empty() => return None,
        [] | [b'B'] => 0,
        [prefix] | [prefix, b'B' | b'b'] | [prefix, b'i', b'B'] => {
            10 * (1 + b"KMGT".iter().position(|known| known.eq_ignore_ascii_case(prefix))?)
        }
        _ => return None,
    };
    let append = |number: usize, digit: &u8| number.saturating_mul(10).saturating_add(usize::from(digit - b'0'));
    Some(digits.iter().fold(0, append).saturating_mul(1 << shift))
}

#[cfg(test)]
mod tests {
    use super::{default_limits, parse_size};

    #[test]
    fn the_default_limits_fit_in_memory_together() {
        for memory in [32 << 20, 256 << 20, 2 << 30, 64 << 30] {
            let (heap, stack) = default_limits(memory);
            let (tables, nursery) = (heap * 3 / 64 + stack / 64, 16 << 20);
            assert!(heap + stack + tables + nursery <= memory && heap >= memory / 4, "{memory}");
        }
    }

    #[test]
    fn reads_sizes() {
        for (text, bytes) in [("4096\n", 4096), ("64k", 64 << 10), ("512 MB", 512 << 20), ("2GiB", 2 << 30)] {
            assert_eq!(parse_size(text.as_bytes()), Some(bytes), "{text}");
        }
        assert_eq!(parse_size(b"99999999999999999999999T"), Some(usize::MAX));
    }

    #[test]
    fn refuses_what_is_not_a_size() {
        for text in ["", "max", "M", "-1", "1.5G", "12X", "1MM"] {
            assert_eq!(parse_size(text.as_bytes()), None, "{text}");
        }
    }
}
