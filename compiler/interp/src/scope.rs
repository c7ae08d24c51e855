//! Persistent environments.

use std::rc::Rc;

use lfml_kernel::limits::deep;

/// A stack whose tails are shared, innermost binding first.
pub struct Chain<T>(Option<Rc<Link<T>>>);

struct Link<T> {
    /// Absent only while the link is dropped.
    item: Option<T>,
    rest: Chain<T>,
}

impl<T> Chain<T> {
    pub fn with(&self, item: T) -> Chain<T> {
        Chain(Some(Rc::new(Link { item: Some(item), rest: self.clone() })))
    }

    /// Each item, with the chain as it was just after that item was added.
    pub fn tails(&self) -> impl Iterator<Item = (&T, &Chain<T>)> {
        let chains = std::iter::successors(Some(self), |chain| Some(&chain.0.as_ref()?.rest));
        chains.filter_map(|chain| Some((chain.0.as_ref()?.item.as_ref()?, chain)))
    }

    pub fn address(&self) -> Option<usize> {
        self.0.as_ref().map(|link| Rc::as_ptr(link) as usize)
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.tails().map(|(item, _)| item)
    }
}

impl<T> Clone for Chain<T> {
    fn clone(&self) -> Chain<T> {
        Chain(self.0.clone())
    }
}

impl<T> Default for Chain<T> {
    fn default() -> Chain<T> {
        Chain(None)
    }
}

impl<T> Drop for Link<T> {
    fn drop(&mut self) {
        deep(|| (self.item, self.rest) = (None, Chain(None)));
    }
}
