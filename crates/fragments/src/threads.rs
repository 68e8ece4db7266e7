//! The one place that knows whether the `parallel` feature is on.

#[cfg(feature = "parallel")]
use rayon::prelude::*;

/// Maps `0..count` in order, on all cores where that is enabled.
pub(crate) fn map<T: Send>(count: usize, work: impl Fn(usize) -> T + Sync + Send) -> Vec<T> {
    let indices = 0..count;
    // Large shapes come in runs, and a run that is not divided falls to one thread.
    #[cfg(feature = "parallel")]
    let indices = indices.into_par_iter().with_max_len(1);
    indices.map(work).collect()
}

/// As [`map`], for items that the work takes over.
pub(crate) fn map_owned<T: Send, R: Send>(
    items: Vec<T>,
    work: impl Fn(T) -> R + Sync + Send,
) -> Vec<R> {
    #[cfg(feature = "parallel")]
    let items = items.into_par_iter();
    #[cfg(not(feature = "parallel"))]
    let items = items.into_iter();
    items.map(work).collect()
}

/// How many threads share the work.
pub(crate) fn count() -> usize {
    #[cfg(feature = "parallel")]
    return rayon::current_num_threads();
    #[cfg(not(feature = "parallel"))]
    1
}

/// Leaves `work` to an idle thread, or does it now if there are no others.
pub(crate) fn spawn(work: impl FnOnce() + Send + 'static) {
    #[cfg(feature = "parallel")]
    rayon::spawn(work);
    #[cfg(not(feature = "parallel"))]
    work();
}
