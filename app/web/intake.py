"""Receiving a large body into a blob, without holding a thread while the sender is slow."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager

from app.store.blobs import BlobWriter
from app.store.hub import Hub
from app.web.digests import Digests
from app.web.streams import in_thread


@asynccontextmanager
async def staging(hub: Hub) -> AsyncIterator[BlobWriter]:
    writer = await in_thread(hub.blobs.begin)
    try:
        yield writer
    finally:
        await asyncio.shield(in_thread(writer.discard))


async def pour(
    batches: AsyncIterator[bytes], writer: BlobWriter, claimed: Digests, check_size: Callable[[int], None]
) -> None:
    """Write each batch while the next one arrives. `check_size` sees the running total, and raises to refuse."""

    def write(batch: bytes) -> None:
        writer.write(batch)
        claimed.update(batch)

    size = 0
    writing: asyncio.Future[None] | None = None
    try:
        async for batch in batches:
            size += len(batch)
            check_size(size)
            if writing:
                await writing
            writing = in_thread(write, batch)
    finally:
        if writing:
            await writing
