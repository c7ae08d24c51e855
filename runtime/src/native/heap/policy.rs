//! How large the nursery is, and when a major collection is due. Sizes are in bytes.

use super::super::memory::Exhausted;
use super::super::settings::Settings;

/// Fits in a core's second-level cache, beside the program's other data.
const SMALL_NURSERY: usize = 512 << 10;
/// Gives objects longer to die, at the price of cache misses.
pub const LARGE_NURSERY: usize = 8 << 20;
/// The large nursery is not tried until so much has survived small ones: it would cost more memory than it could save.
const FIRST_TRIAL: usize = LARGE_NURSERY / 2;
/// While the large nursery helps, the small one is tried again after so many collections.
const LARGE_RUN: usize = 8;
/// When it does not, it is tried again after a number of collections that doubles within this range.
const BACKOFF: (usize, usize) = (16, 1024);

/// The old space may always grow by this much between major collections.
const SMALLEST_HEADROOM: usize = 8 << 20;
const LARGEST_CREDIT: usize = 128 << 20;

/// Chooses between the two sizes of nursery, by which lets fewer objects survive.
pub struct NurserySize {
    /// It is 0 under stress.
    pub current: usize,
    /// The survivors of the last small nursery.
    small_survivors: usize,
    /// The collections before the other size is tried.
    wait: usize,
    backoff: usize,
    /// What has yet to survive before the first trial.
    allowance: usize,
}

impl NurserySize {
    pub fn new(stress: bool) -> NurserySize {
        let current = if stress { 0 } else { SMALL_NURSERY };
        NurserySize { current, small_survivors: 0, wait: 0, backoff: BACKOFF.0, allowance: FIRST_TRIAL }
    }

    pub fn adapt(&mut self, survivors: usize) {
        self.wait = self.wait.saturating_sub(1);
        self.allowance = self.allowance.saturating_sub(survivors);
        if self.current == SMALL_NURSERY && self.wait == 0 && self.allowance == 0 && survivors > SMALL_NURSERY / 16 {
            (self.current, self.wait, self.small_survivors) = (LARGE_NURSERY, LARGE_RUN, survivors);
        } else if self.current == LARGE_NURSERY {
            let has_helped = survivors < self.small_survivors * (LARGE_NURSERY / SMALL_NURSERY) / 4 * 3;
            if !has_helped {
                (self.current, self.wait) = (SMALL_NURSERY, self.backoff);
                self.backoff = (2 * self.backoff).min(BACKOFF.1);
            } else if self.wait == 0 {
                (self.current, self.backoff) = (SMALL_NURSERY, BACKOFF.0);
            }
        }
    }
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

pub struct Schedule {
    stress: bool,
    limit: usize,
    /// The size of the old space at which the next major collection is due, and its size after the last.
    pub next_major: usize,
    after_major: usize,
    /// While a structure is being built, marking it frees nothing. So the next major collection is put off by up to
    /// this much, for as long as nursery after nursery survives.
    credit: usize,
    /// Under stress, the minor collections that are left before a major one.
    countdown: usize,
}

impl Schedule {
    pub fn new(Settings { stress, heap_limit: limit, .. }: Settings) -> Schedule {
        Schedule { stress, limit, next_major: SMALLEST_HEADROOM.min(limit), after_major: 0, credit: 0, countdown: 0 }
    }

    pub fn record_minor(&mut self, allocated: usize, survivors: usize) {
        self.countdown = self.countdown.saturating_sub(1);
        if survivors < allocated / 4 {
            self.credit = 0;
        }
        let delay = survivors.min(self.credit);
        self.credit -= delay;
        self.next_major = (self.next_major + delay).min(self.limit);
    }

    pub fn is_major_due(&self, old_size: usize) -> bool {
        old_size > self.next_major || self.stress && self.countdown == 0
    }

    pub fn may_keep_garbage(&self, old_size: usize) -> bool {
        !self.stress && old_size < self.limit / 8 * 7
    }

    /// Lets the old space grow in proportion to the cost of marking it and the stack.
    pub fn record_major(&mut self, before: usize, after: usize, live: Census, stack: usize) -> Result<(), Exhausted> {
        // Closer to the limit, the program would do little else but collect.
        if after > self.limit - self.limit / 32 {
            return Err(Exhausted::Limit);
        }
        let (cost, kept) = (live.scanned + stack, live.scanned + live.raw);
        let is_growing = (before - kept) * 4 < before.saturating_sub(self.after_major);
        self.credit = if is_growing { (8 * cost).min(LARGEST_CREDIT.max(cost)) } else { 0 };
        let headroom = cost.max(SMALLEST_HEADROOM) + live.raw / 8;
        self.next_major = (kept + headroom).max(after + headroom / 2).min(self.limit);
        self.after_major = after;
        // A major collection at every allocation would take quadratic time.
        self.countdown = 2 + (cost + live.raw / 64) / 256;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The share of a program's allocation that goes to the large nursery, in per cent.
    fn share_of_large(survivors: impl Fn(usize) -> usize) -> usize {
        let (mut size, mut large, mut all) = (NurserySize::new(false), 0, 0);
        for _ in 0..5000 {
            all += size.current;
            large += if size.current == LARGE_NURSERY { size.current } else { 0 };
            size.adapt(survivors(size.current));
        }
        100 * large / all
    }

    #[test]
    fn the_nursery_is_large_only_where_that_lets_objects_die() {
        assert_eq!(share_of_large(|_| 1000), 0);
        assert!(share_of_large(|size| size.min(1 << 20)) > 95);
        assert!(share_of_large(|size| size / 2) < 5);
    }

    #[test]
    fn a_small_structure_is_built_without_the_large_nursery() {
        let mut size = NurserySize::new(false);
        for _ in 0..4 {
            size.adapt(SMALL_NURSERY);
            assert_eq!(size.current, SMALL_NURSERY);
        }
    }

    /// The bytes that are marked while the old space grows to 1 GB, and its largest size.
    fn simulate(survivors: usize, live: impl Fn(usize) -> usize) -> (usize, usize) {
        let settings = Settings { heap_limit: 1 << 40, stack_limit: 0, stress: false, statistics: false };
        let (mut schedule, mut size, mut marked, mut peak) = (Schedule::new(settings), 0, 0, 0);
        for _ in 0..(1 << 30) / survivors {
            size += survivors;
            peak = size.max(peak);
            schedule.record_minor(SMALL_NURSERY, survivors);
            if schedule.is_major_due(size) {
                let scanned = live(size);
                assert!(schedule.record_major(size, scanned, Census { scanned, raw: 0 }, 0).is_ok());
                (size, marked) = (scanned, marked + scanned);
            }
        }
        (marked, peak)
    }

    #[test]
    fn marking_is_linear_and_the_heap_is_proportional_to_what_lives() {
        assert!(simulate(SMALL_NURSERY, |size| size).0 < 3 << 29);
        assert!(simulate(SMALL_NURSERY / 8, |size| size.min(50 << 20)).1 <= 101 << 20);
    }
}
