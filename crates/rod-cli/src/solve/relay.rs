//! Work in three stages, of which the first and the last must keep their order.
//!
//! One thread takes an item through all three, so its data stays in that thread's cache and heap.

use std::mem::replace;
use std::sync::{Mutex, OnceLock, mpsc};
use std::thread;

/// Does `work` on several items at once, one to a thread, and gives the results to `finish` in order, until that fails
/// or wants no more.
pub(super) fn relay<T, U, E: Send + Sync>(
    threads: usize,
    items: impl Iterator<Item = T> + Send,
    work: impl Fn(T) -> U + Sync,
    finish: impl FnMut(U) -> Result<bool, E> + Send,
) -> Result<(), E> {
    // Each item hands `finish` on to the next. One that ends the run or panics drops it, which releases all that wait.
    let (hand_on, first_turn) = mpsc::channel();
    hand_on.send(finish).expect("the receiver is at hand");
    let (queue, end) = (Mutex::new((items.fuse(), first_turn)), OnceLock::new());
    let take_one = || {
        let (hand_on, next_turn) = mpsc::channel();
        let (item, turn) = {
            let (items, turn) = &mut *queue.lock().ok().filter(|_| end.get().is_none())?;
            (items.next()?, replace(turn, next_turn))
        };
        let made = work(item);
        let mut finish = turn.recv().ok()?;
        match finish(made) {
            Ok(true) => hand_on.send(finish).ok(),
            last => end.set(last.map(drop)).ok().and(None),
        }
    };
    let run = || while take_one().is_some() {};
    thread::scope(|scope| {
        (1..threads).for_each(|_| _ = scope.spawn(run));
        run();
    });
    end.into_inner().unwrap_or(Ok(()))
}

#[cfg(test)]
mod tests {
    use std::panic::catch_unwind;

    use super::*;

    #[test]
    fn items_finish_in_order_although_a_later_one_is_ready_first() {
        let (ready, wait) = mpsc::channel();
        let (wait, mut finished) = (Mutex::new(wait), Vec::new());
        let work = |i| {
            match i {
                0 => wait.lock().unwrap().recv().unwrap(),
                2 => ready.send(()).unwrap(),
                _ => {}
            }
            i
        };
        let end = relay(3, 0..100, work, |i| {
            finished.push(i);
            Ok::<_, ()>(true)
        });
        assert_eq!((end, finished), (Ok(()), (0..100).collect()));
    }

    #[test]
    fn an_error_an_end_or_a_panic_stops_every_thread() {
        assert_eq!(relay(4, 0.., |i| i, |i| if i < 50 { Ok(true) } else { Err(i) }), Err(50));
        assert_eq!(relay(4, 0.., |i| i, |i| if i <= 50 { Ok(i < 50) } else { Err(i) }), Ok(()));
        assert!(catch_unwind(|| relay(4, 0.., |i| assert_ne!(i, 50), |()| Ok::<_, ()>(true))).is_err());
    }
}
