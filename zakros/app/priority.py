"""Loading and indexing give way to a server's searches."""

import os

_NICENESS = 8


def give_way() -> None:
    """For this thread, and the threads and processes that it starts."""
    os.setpriority(os.PRIO_PROCESS, 0, max(os.getpriority(os.PRIO_PROCESS, 0), _NICENESS))
