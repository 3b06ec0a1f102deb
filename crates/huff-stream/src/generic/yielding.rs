//! How an adapter gives its thread up.
//!
//! tokio checks timers and sockets only once in 61 polls while a spawned task keeps waking itself.
//! Its own `yield_now` hands the waker to the scheduler, which checks them first. But the scheduler
//! never gets to that waker if a second executor is blocking the task. So only the waker of a tokio
//! task goes to the scheduler, and any other is woken at once.

use std::task::{Context, Poll};

/// Returns `Pending`, and asks to be polled again.
pub(crate) fn yield_now<T>(cx: &Context<'_>) -> Poll<T> {
    #[cfg(any(feature = "tokio", feature = "tower"))]
    if scheduler::defer(cx.waker()) {
        return Poll::Pending;
    }
    cx.waker().wake_by_ref();
    Poll::Pending
}

#[cfg(any(feature = "tokio", feature = "tower"))]
mod scheduler {
    use std::future::poll_fn;
    use std::pin::pin;
    use std::ptr;
    use std::sync::{LazyLock, mpsc};
    use std::task::{Context, Poll, RawWakerVTable, Waker};

    use tokio::task::{self, LocalSet};

    /// The table that the wakers of all tokio tasks share. tokio does not export it, so it is read
    /// from a task of a `LocalSet`, which runs without a runtime. If tokio ever has several, the
    /// others' tasks are woken at once, which is only less fair.
    static TASK_VTABLE: LazyLock<Option<&RawWakerVTable>> = LazyLock::new(|| {
        let ((sender, receiver), tasks) = (mpsc::channel(), LocalSet::new());
        tasks.spawn_local(poll_fn(move |cx| Poll::Ready(sender.send(cx.waker().vtable()))));
        let _ = pin!(tasks).poll(&mut Context::from_waker(Waker::noop()));
        receiver.try_recv().ok()
    });

    /// Hands `waker` to tokio's scheduler if it is a task's, and returns whether it did.
    pub fn defer(waker: &Waker) -> bool {
        task::try_id().is_some()
            && TASK_VTABLE.is_some_and(|vtable| ptr::eq(vtable, waker.vtable()))
            && pin!(task::yield_now()).poll(&mut Context::from_waker(waker)).is_pending()
    }
}
