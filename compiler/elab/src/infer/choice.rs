//! Places that have several readings, none more general than the others.
//!
//! The usual option is tried first, with all the code that depends on it. Only if that fails are the place's other
//! options tried. Each place decides for itself, so two expressions that need different options can stand together.

use lfml_syntax::Span;
use rpds::RedBlackTreeMap;

use super::Inference;

/// The first so many retries of a declaration search afresh among the places inside. Later ones keep what those
/// places chose before, or else an error that no option mends would take exponential time.
const THOROUGH_RETRIES: u32 = 24;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Site {
    /// Whether an application meets its expected type before or after its arguments.
    Application(Span),
    /// The default for waiting code, which may have been put off once already.
    Default { code: Span, was_put_off: bool },
}

/// What an option says of the others.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Outlook {
    /// They would do no better.
    Final,
    /// They may do better if this one failed.
    Open,
    /// One that succeeds is better, even if this one succeeded too.
    Doubtful,
}

#[derive(Default)]
pub(super) struct Choices {
    /// For each place whose options have been compared, the position of the best.
    best: RedBlackTreeMap<Site, usize>,
    retries: u32,
}

impl<'a> Inference<'a> {
    /// Keeps the run with the fewest errors, and of those the first.
    pub(super) fn choose<O: Copy, T>(
        &mut self,
        site: Site,
        options: &[O],
        mut run: impl FnMut(&mut Self, O) -> (T, Outlook),
    ) -> T {
        if let Some(&option) = self.choices.best.get(&site).and_then(|position| options.get(*position)) {
            return run(self, option).0;
        }
        let (start, chosen_before) = (self.mark(), self.choices.best.clone());
        let cost = |this: &Self, outlook| {
            2 * this.draft.failures.saturating_sub(start.draft.failures) + usize::from(outlook == Outlook::Doubtful)
        };
        let (mut result, outlook) = run(self, options[0]);
        let (mut least, mut best, mut latest) = (cost(self, outlook), (0, self.choices.best.clone()), 0);
        if least == 0 || outlook == Outlook::Final {
            return result;
        }
        for (position, &option) in options.iter().enumerate().skip(1) {
            if least == 0 || !self.may_retry() {
                break;
            }
            self.rollback(&start);
            self.choices.retries += 1;
            self.choices.best = if self.choices.retries <= THOROUGH_RETRIES { &chosen_before } else { &best.1 }.clone();
            let outlook;
            ((result, outlook), latest) = (run(self, option), position);
            if cost(self, outlook) < least {
                (least, best) = (cost(self, outlook), (position, self.choices.best.clone()));
            }
        }
        self.choices.best = best.1.insert(site, best.0);
        if latest == best.0 {
            return result;
        }
        self.rollback(&start);
        run(self, options[best.0]).0
    }

    /// Runs code under other assumptions than before, so that earlier choices in it say nothing, nor do its own later.
    pub(super) fn with_own_choices<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let outside = std::mem::take(&mut self.choices.best);
        let result = inside(self);
        self.choices.best = outside;
        result
    }
}
