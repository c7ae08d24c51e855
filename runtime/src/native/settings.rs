//! The environment variables that a program reads when it starts.

use core::ffi::CStr;

use super::libc;
use super::text::Text;

const LARGEST_DEFAULT_STACK: usize = 4 << 30;
const SMALLEST_LIMIT: usize = 64 << 10;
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
        // Each default is below the memory, so that a runaway program stops before the kernel kills it.
        let memory = available_memory();
        Ok(Settings {
            heap_limit: limit(c"LFML_HEAP_LIMIT", memory / 3 * 2)?,
            stack_limit: limit(c"LFML_STACK_LIMIT", LARGEST_DEFAULT_STACK.min(memory / 2))?,
            stress: switch(c"LFML_GC_STRESS"),
            statistics: switch(c"LFML_GC_STATS"),
        })
    }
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
fn parse_size(text: &[u8]) -> Option<usize> {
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

/// The machine's memory, or the limit of our control group if that is less.
fn available_memory() -> usize {
    let physical = libc::sysconf(libc::SC_PHYS_PAGES) as usize * libc::sysconf(libc::SC_PAGESIZE) as usize;
    let mut buffer = [0; 512];
    let membership = read_small_file(&Text::new(b"/proc/self/cgroup"), &mut buffer);
    let group = membership.split(|&byte| byte == b'\n').find_map(|line| line.strip_prefix(b"0::"));
    let mut path = Text::new(b"/sys/fs/cgroup");
    match group {
        Some(group) => path.add(group).add(b"/memory.max"),
        None => path.add(b"/memory/memory.limit_in_bytes"),
    };
    parse_size(read_small_file(&path, &mut buffer)).map_or(physical, |limit| limit.min(physical))
}

fn read_small_file<'a>(path: &Text, buffer: &'a mut [u8]) -> &'a [u8] {
    // SAFETY: the path is a C string.
    let Ok(file) = libc::Errno::check(unsafe { libc::open(path.for_c(), libc::O_CLOEXEC) }) else { return &[] };
    let count = libc::read_fully(file, buffer).unwrap_or(0);
    // SAFETY: the file is ours.
    unsafe { libc::close(file) };
    buffer.get(..count).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::parse_size;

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
