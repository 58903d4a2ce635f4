"""`zakros connect` in this process, which is quicker than the command."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from zakros.app import connecting
from zakros.app.workspace import Workspace


def connect(library, name, url, **settings):
    """`settings` are keys of `[source]`."""
    with ThreadPoolExecutor(1) as pool:  # Playwright keeps a loop running in the main thread
        source = replace(connecting.source_at(url), **settings)
        pool.submit(connecting.connect, Workspace(library), name, source).result()
