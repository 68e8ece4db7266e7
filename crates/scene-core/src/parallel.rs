//! Work on all cores with results in a fixed order, or on one without the `parallel` feature.

/// How many threads share the work.
pub fn thread_count() -> usize {
    #[cfg(feature = "parallel")]
    return rayon::current_num_threads();
    #[cfg(not(feature = "parallel"))]
    1
}

/// Applies `work` to each item and returns the results in the order of the items.
pub fn map<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync + Send) -> Vec<R> {
    #[cfg(feature = "parallel")]
    if items.len() > 1 && thread_count() > 1 {
        use rayon::prelude::*;
        // Large items come in runs, and a run that is not divided falls to one thread. Many items
        // are small ones, which cost less than dividing does.
        let longest_run = 1 + items.len() / (256 * thread_count());
        return items.par_iter().with_max_len(longest_run).map(work).collect();
    }
    items.iter().map(work).collect()
}

/// Does `aside` on another thread if there is one, while this thread does `here`.
pub fn beside<A: Send, H>(aside: impl FnOnce() -> A + Send, here: impl FnOnce() -> H) -> (A, H) {
    #[cfg(feature = "parallel")]
    if thread_count() > 1 {
        let mut made = None;
        let own = rayon::in_place_scope(|scope| {
            scope.spawn(|_| made = Some(aside()));
            here()
        });
        return (made.expect("a scope ends after its work"), own);
    }
    (aside(), here())
}

/// Leaves freeing a large value to another thread, if there is one. A thread of the pool frees its
/// own, as the others may all be as busy as it is.
pub fn discard(value: impl Send + 'static) {
    #[cfg(feature = "parallel")]
    if thread_count() > 1 && rayon::current_thread_index().is_none() {
        return rayon::spawn(move || drop(value));
    }
    drop(value);
}

/// Applies `work` to the items, `batch` at a time, and gives each result to `take` in order, on this
/// thread. The next batch is worked on meanwhile, so at most two are in memory.
///
/// ```
/// let mut text = String::new();
/// scene_core::parallel::stream(&[1, 2, 3], 2, |number| number * number, |number, square| {
///     use std::fmt::Write;
///     write!(text, "{number}:{square} ")
/// })?;
/// assert_eq!(text, "1:1 2:4 3:9 ");
/// # Ok::<(), std::fmt::Error>(())
/// ```
///
/// # Errors
/// The first that `take` gives, which ends the work.
pub fn stream<'items, T: Sync, R: Send, E>(
    items: &'items [T],
    batch: usize,
    work: impl Fn(&T) -> R + Sync + Send,
    mut take: impl FnMut(&'items T, R) -> Result<(), E>,
) -> Result<(), E> {
    let mut ready = (&items[..0], Vec::new());
    for next in items.chunks(batch.max(1)).chain([&items[..0]]) {
        let (done, results) = ready;
        let mut pairs = done.iter().zip(results);
        let mut take_all = || pairs.try_for_each(|(item, result)| take(item, result));
        let (results, taken) = match done.is_empty() || next.is_empty() {
            true => (map(next, &work), take_all()),
            false => beside(|| map(next, &work), take_all),
        };
        taken?;
        ready = (next, results);
    }
    Ok(())
}
