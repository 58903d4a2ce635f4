"""The pages of a TIFF that was attached whole. Browsers show no TIFF, so a page is converted when it is asked for."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache
from pathlib import Path

from zakros.deposit.files import images
from zakros.gateway.depositing.file_list import FileList
from zakros.gateway.site.failures import PageError
from zakros.model.record import Attachment
from zakros.model.refusal import Refusal

_THREAD = ThreadPoolExecutor(1, thread_name_prefix="tiff")  # of its own, so that no search waits for a conversion


async def tiff_page_count(file_list: FileList, attachment: Attachment) -> int:
    """0 for a damaged file."""
    return await asyncio.wrap_future(_THREAD.submit(_count, file_list.path_of(attachment.files[0])))


async def tiff_page_image(file_list: FileList, attachment: Attachment, number: int) -> bytes:
    """A JPEG. Pages count from 1, as in the file's text."""
    if not 1 <= number <= await tiff_page_count(file_list, attachment):
        raise PageError(404)
    try:
        return await asyncio.wrap_future(_THREAD.submit(_image, file_list.path_of(attachment.files[0]), number))
    except Refusal:
        raise PageError(404) from None


@lru_cache(maxsize=256)
def _count(path: Path) -> int:
    try:
        return max(images.tiff_frames(path, path.name), default=-1) + 1
    except Refusal:
        return 0


@lru_cache(maxsize=8)
def _image(path: Path, number: int) -> bytes:
    return images.convert(path, path.name, "image/tiff", ["web"], number - 1)["web"]
