//! Work on all cores, with results in a fixed order.

/// Applies `work` to each item. Items are started in order, so put the longest first.
pub(crate) fn map<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    #[cfg(feature = "parallel")]
    if items.len() > 1 {
        use rayon::iter::{ParallelBridge, ParallelIterator};
        let numbered = items.iter().enumerate().par_bridge();
        let mut results: Vec<_> = numbered.map(|(index, item)| (index, work(item))).collect();
        results.sort_unstable_by_key(|result| result.0);
        return results.into_iter().map(|result| result.1).collect();
    }
    items.iter().map(work).collect()
}

/// Does two things, and side by side if `is_worth_it`.
pub(crate) fn join_if<R: Send>(
    is_worth_it: bool,
    a: impl FnOnce() -> R + Send,
    b: impl FnOnce() -> R + Send,
) -> (R, R) {
    match is_worth_it {
        #[cfg(feature = "parallel")]
        true => rayon::join(a, b),
        _ => (a(), b()),
    }
}

/// Does `here` on this thread, and `aside` meanwhile on another if `is_worth_it`.
pub(crate) fn beside_if<A: Send, H>(
    is_worth_it: bool,
    aside: impl FnOnce() -> A + Send,
    here: impl FnOnce() -> H,
) -> (A, H) {
    match is_worth_it {
        #[cfg(feature = "parallel")]
        true if rayon::current_num_threads() > 1 => {
            let mut made = None;
            let own = rayon::in_place_scope(|scope| {
                scope.spawn(|_| made = Some(aside()));
                here()
            });
            (made.expect("a scope ends after its work"), own)
        }
        _ => (aside(), here()),
    }
}
