//! When to collect, and where to allocate in between. Sizes are in bytes.

use super::super::settings::Settings;
use super::Exhausted;

/// Fits in a core's second-level cache, beside the program's other data.
const SMALLEST_NURSERY: usize = 512 << 10;
const LARGEST_NURSERY: usize = 8 << 20;
pub const LARGEST_WINDOW: usize = 16 << 20;
/// The old space may always grow by this much between major collections.
const SMALLEST_HEADROOM: usize = 8 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Window {
    Nursery(usize),
    Old(usize),
}

/// The live bytes of the old space.
#[derive(Clone, Copy, Default)]
pub struct Census {
    /// In objects that may hold pointers.
    pub scanned: usize,
    /// In strings and byte buffers, which cost next to nothing to mark.
    pub raw: usize,
}

impl Census {
    /// Garbage that is cheaper to keep than to slide these objects over.
    pub fn tolerable_garbage(self) -> usize {
        self.scanned / 2 + self.raw / 64
    }
}

pub struct Policy {
    /// Collect at every opportunity, move whatever can be moved, and poison what is left behind.
    pub stress: bool,
    limit: usize,
    /// The size of the old space at which the next major collection is due, and its size after the last.
    next_major: usize,
    after_major: usize,
    /// The size of the last window in the old space, or 0 if most of a nursery has died since.
    tenuring: usize,
    /// Under stress, the minor collections that are left before a major one.
    countdown: usize,
}

impl Policy {
    pub fn new(Settings { stress, heap_limit: limit, .. }: Settings) -> Policy {
        Policy { stress, limit, next_major: SMALLEST_HEADROOM.min(limit), after_major: 0, tenuring: 0, countdown: 0 }
    }

    pub fn first_window(&self) -> Window {
        Window::Nursery(if self.stress { 0 } else { SMALLEST_NURSERY })
    }

    pub fn next_window(&mut self, last: Window, survivors: usize) -> Window {
        match last {
            _ if self.stress => {
                self.countdown = self.countdown.saturating_sub(1);
                self.first_window()
            }
            // A small nursery samples whether objects still survive.
            Window::Old(_) => self.first_window(),
            Window::Nursery(size) if survivors > size / 2 && (self.tenuring > 0 || size == LARGEST_NURSERY) => {
                self.tenuring = (2 * self.tenuring).clamp(LARGEST_NURSERY / 2, LARGEST_WINDOW);
                Window::Old(self.tenuring)
            }
            Window::Nursery(size) => {
                self.tenuring = 0;
                Window::Nursery(match survivors {
                    _ if survivors > size / 16 => (size * 4).min(LARGEST_NURSERY),
                    _ if survivors < SMALLEST_NURSERY / 32 => (size / 2).max(SMALLEST_NURSERY),
                    _ => size,
                })
            }
        }
    }

    pub fn is_major_due(&self, old_size: usize) -> bool {
        old_size > self.next_major || self.stress && self.countdown == 0
    }

    pub fn may_keep_garbage(&self, old_size: usize) -> bool {
        !self.stress && old_size < self.limit / 8 * 7
    }

    /// Lets the old space grow in proportion to the cost of marking it. Returns its size at the next major collection.
    pub fn schedule_major(
        &mut self,
        before: usize,
        after: usize,
        live: Census,
        stack: usize,
    ) -> Result<usize, Exhausted> {
        // Closer to the limit, the program would do little else but collect.
        if after > self.limit - self.limit / 32 {
            return Err(Exhausted);
        }
        let cost = live.scanned + stack;
        let is_growing = (before - after) * 4 < before.saturating_sub(self.after_major);
        let headroom = SMALLEST_HEADROOM.max(if is_growing { 2 * cost } else { cost }) + live.raw / 8;
        self.next_major = (after.max(live.scanned + live.raw + headroom / 2) + headroom / 2).min(self.limit);
        self.after_major = after;
        // A major collection at every allocation would take quadratic time.
        self.countdown = 2 + (cost + live.raw / 64) / 256;
        Ok(self.next_major)
    }
}
