"""Turns Ctrl-C into a request to stop, so that a search can hand back its best."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from epa.search.ledger import Ledger

_GRACE_SECONDS = 0.8  # for a solver to look at `run.done`; a user expects an answer within a second


@contextmanager
def stopping_on_ctrl_c(ledger: Ledger, *, patient: bool = False) -> Iterator[None]:
    """Mark the ledger on Ctrl-C, and break off a solver that does not look at it in time.

    A `patient` one is for work that has nothing to show until it ends: only a second Ctrl-C breaks that off.
    """
    ours = threading.current_thread() is threading.main_thread()
    if not ours or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    reminder = threading.Timer(_GRACE_SECONDS, _interrupt_main_thread)
    reminder.daemon = True

    def on_ctrl_c(number: int, frame: object) -> None:
        repeated, ledger.interrupted = ledger.interrupted, True
        if repeated or (ledger.clock.paused and not patient):
            raise KeyboardInterrupt
        if not patient:
            reminder.start()

    signal.signal(signal.SIGINT, on_ctrl_c)
    try:
        yield
    finally:
        reminder.cancel()
        signal.signal(signal.SIGINT, signal.default_int_handler)


def _interrupt_main_thread() -> None:
    if hasattr(signal, "pthread_kill"):  # this also wakes a solver that sleeps
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
    else:
        signal.raise_signal(signal.SIGINT)
