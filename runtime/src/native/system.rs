//! What the system lets this process have, and whether a debugger is watching.

use core::ffi::CStr;

use super::libc::{self, Errno};
use super::settings::parse_size;
use super::text::Text;

/// The least of the machine's memory, the limits of our control groups, `ulimit -v` and `ulimit -d`.
#[inline(never)]
pub fn available_memory() -> usize {
    let physical = libc::sysconf(libc::SC_PHYS_PAGES) as usize * libc::sysconf(libc::SC_PAGESIZE) as usize;
    let mut buffer = [0; libc::PATH_MAX];
    let membership = read_small_file(c"/proc/self/cgroup", &mut buffer);
    let resources = resource_limit(libc::RLIMIT_AS).min(resource_limit(libc::RLIMIT_DATA));
    physical.min(group_limit(membership, b"/sys/fs/cgroup")).min(resources)
}

fn resource_limit(resource: i32) -> usize {
    let mut soft_and_hard = [usize::MAX; 2];
    libc::getrlimit(resource, &mut soft_and_hard);
    soft_and_hard[0]
}

/// Each line of `membership` is `number:controllers:path`. A host may have both versions of control groups at once.
fn group_limit(membership: &[u8], root: &[u8]) -> usize {
    let limit = |line: &[u8]| {
        let mut fields = line.splitn(3, |&byte| byte == b':').skip(1);
        let (controllers, group) = (fields.next()?, fields.next()?);
        if controllers.is_empty() {
            let under = |mount| least_up_from([root, mount], group, b"/memory.max");
            return Some(under(b"").min(under(b"unified")));
        }
        let has_memory = controllers.split(|&byte| byte == b',').any(|name| name == b"memory");
        has_memory.then(|| least_up_from([root, controllers], group, b"/memory.limit_in_bytes"))
    };
    membership.split(|&byte| byte == b'\n').filter_map(limit).min().unwrap_or(usize::MAX)
}

/// An ancestor's limit binds too. In a container the path may not exist, and the mount itself is then our group.
#[inline(never)]
fn least_up_from([root, mount]: [&[u8]; 2], group: &[u8], file: &[u8]) -> usize {
    let ends = (0..=group.len()).filter(|&end| group.get(end).is_none_or(|&byte| byte == b'/'));
    let limit = |end| {
        parse_size(read_small_file(
            Text::new(root).add(b"/").add(mount).add(group.get(..end)?).add(file).as_c_string(),
            &mut [0; 32],
        ))
    };
    ends.filter_map(limit).min().unwrap_or(usize::MAX)
}

/// Whether a debugger or Valgrind would see the faults by which the stack grows.
pub fn is_watched() -> bool {
    let mut buffer = [0; 512];
    let mut status = read_small_file(c"/proc/self/status", &mut buffer).split(|&byte| byte == b'\n');
    let tracer = status.find_map(|line| line.strip_prefix(b"TracerPid:"));
    let preloaded = libc::environment(c"LD_PRELOAD").unwrap_or_default();
    tracer.is_some_and(|tracer| tracer.trim_ascii() != b"0") || preloaded.windows(9).any(|part| part == b"vgpreload")
}

fn read_small_file<'a>(path: &CStr, buffer: &'a mut [u8]) -> &'a [u8] {
    // SAFETY: the path is a C string.
    let Ok(file) = Errno::check(unsafe { libc::open(path.as_ptr(), libc::O_CLOEXEC) }) else { return &[] };
    let count = libc::read_fully(file, buffer).unwrap_or(0);
    // SAFETY: the file is ours.
    unsafe { libc::close(file) };
    buffer.get(..count).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::group_limit;

    fn limit(membership: &str, files: &[(&str, &str)]) -> usize {
        let root = tempfile::tempdir().unwrap();
        for (name, contents) in files {
            fs::create_dir_all(root.path().join(name).parent().unwrap()).unwrap();
            fs::write(root.path().join(name), contents).unwrap();
        }
        group_limit(membership.as_bytes(), root.path().as_os_str().as_encoded_bytes())
    }

    #[test]
    fn the_least_limit_of_a_group_and_its_ancestors_counts() {
        let files = [("a/memory.max", "5000\n"), ("a/b/memory.max", "7000\n"), ("a/b/c/memory.max", "max\n")];
        assert_eq!(limit("0::/a/b/c\n", &files), 5000);
        assert_eq!(limit("0::/ab\n", &files), usize::MAX);
        assert_eq!(limit("0::/\n", &[("memory.max", "3000\n")]), 3000);
    }

    #[test]
    fn either_version_counts_on_a_host_with_both() {
        let membership = "5:cpu,cpuacct:/other\n4:memory:/a/b\n1:name=systemd:/x\n0::/u\n";
        let first = ("memory/a/memory.limit_in_bytes", "4000\n");
        assert_eq!(limit(membership, &[first, ("memory/other/memory.limit_in_bytes", "1000\n")]), 4000);
        assert_eq!(limit(membership, &[first, ("unified/u/memory.max", "2000\n")]), 2000);
        assert_eq!(limit("4:memory:/docker/1f\n", &[("memory/memory.limit_in_bytes", "6000\n")]), 6000);
    }
}
