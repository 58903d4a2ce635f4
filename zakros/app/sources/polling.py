"""The loop in which a running server looks at a followed source again and again."""

import logging
import threading
import time
from collections.abc import Callable

from zakros.app.workspace import Workspace
from zakros.config.settings.source import SourceSettings
from zakros.model.errors import ZakrosError

ONCE = 0  # as `every_seconds`: only the command looks
_LONGEST_REST_SECONDS = 1.5
_log = logging.getLogger(__name__)


def poll(
    workspace: Workspace,
    name: str,
    kind: str,
    default_seconds: float,
    look: Callable[[SourceSettings], object],
    stop: threading.Event,
) -> None:
    """Until `stop`, or until the collection has no such source. A failure is logged once, however long it lasts."""
    failure = ""
    while True:
        collection = workspace.config.collections.get(name)
        source = collection.settings.source if collection else None
        if source is None or source.kind != kind:
            return
        began = time.thread_time()
        if source.every_seconds != ONCE:
            try:
                look(source)
            except (ZakrosError, OSError) as error:
                if str(error) != failure:
                    _log.warning("%s: %s; its records stay as they are", name, error)
                failure = str(error)
            else:
                if failure:
                    _log.warning("%s: its source can be read again", name)
                failure = ""
        # So that watching a large folder takes about a tenth of a core.
        rest = min(9 * (time.thread_time() - began), _LONGEST_REST_SECONDS)
        if stop.wait(max(source.every_seconds or default_seconds, rest, 0.1)):
            return
