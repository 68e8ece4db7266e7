//! The one place that knows whether the `parallel` feature is on.

/// Maps `0..count` in order, on all cores where that is enabled.
pub(crate) fn map<T: Send>(count: usize, work: impl Fn(usize) -> T + Sync + Send) -> Vec<T> {
    #[cfg(feature = "parallel")]
    let indices = rayon::iter::IntoParallelIterator::into_par_iter(0..count);
    #[cfg(feature = "parallel")]
    use rayon::iter::ParallelIterator;
    #[cfg(not(feature = "parallel"))]
    let indices = 0..count;
    indices.map(work).collect()
}
