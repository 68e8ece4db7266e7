//! The one place that knows whether the `parallel` feature is on.

/// Maps `0..count` in order, on all cores where that is enabled.
pub(crate) fn map<T: Send>(count: usize, work: impl Fn(usize) -> T + Sync + Send) -> Vec<T> {
    #[cfg(feature = "parallel")]
    use rayon::prelude::*;
    let indices = 0..count;
    // Large shapes come in runs, and a run that is not divided falls to one thread.
    #[cfg(feature = "parallel")]
    let indices = indices.into_par_iter().with_max_len(1);
    indices.map(work).collect()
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
