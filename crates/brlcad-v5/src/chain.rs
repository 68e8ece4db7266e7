//! A list that shares its tail, so that paths cost the same at any depth.

use std::fmt;
use std::sync::Arc;

pub(crate) struct Chain<T>(Option<Arc<(T, Chain<T>)>>);

impl<T> Chain<T> {
    pub(crate) fn push(&self, value: T) -> Self {
        Self(Some(Arc::new((value, self.clone()))))
    }

    /// The values, latest first.
    pub(crate) fn iter(&self) -> impl Iterator<Item = &T> {
        std::iter::successors(self.0.as_deref(), |link| link.1.0.as_deref()).map(|link| &link.0)
    }
}

impl<T> Clone for Chain<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> Default for Chain<T> {
    fn default() -> Self {
        Self(None)
    }
}

/// Unlinks in a loop, where the derived drop would recurse once for each link.
impl<T> Drop for Chain<T> {
    fn drop(&mut self) {
        while let Some((_, mut rest)) = self.0.take().and_then(Arc::into_inner) {
            self.0 = rest.0.take();
        }
    }
}

impl<T: fmt::Debug> fmt::Debug for Chain<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}
