"""Reads from NATS's object store, where nats-py would wait for ever for a chunk that is gone."""

import asyncio
import io

import nats
from nats.js import JetStreamContext
from nats.js.errors import BadObjectMetaError, DigestMismatchError, NotFoundError
from nats.js.object_store import OBJ_CHUNKS_PRE_TEMPLATE, OBJ_STREAM_TEMPLATE, ObjectStore

from primebook.journal.nats_connection import is_passing
from primebook.process.errors import Damaged
from primebook.process.tasks import cancel_and_wait

OBJECT_SECONDS = 120
CHECK_SECONDS = 1.0


async def read_object(jetstream: JetStreamContext, store: ObjectStore, name: str) -> bytes:
    """Try once to read an object. Raise Damaged if it is missing, lacks a chunk, or does not match its digest."""
    try:
        async with asyncio.timeout(OBJECT_SECONDS):
            await _check_chunks(jetstream, store, name)
            return await _read_while_whole(jetstream, store, name)
    except (NotFoundError, BadObjectMetaError, DigestMismatchError):
        raise Damaged(f"{name} is missing from the object store, or is not as it was written") from None


async def _read_while_whole(jetstream: JetStreamContext, store: ObjectStore, name: str) -> bytes:
    """Keep checking during a long read, since a snapshot is deleted when a newer one takes its place."""
    data = io.BytesIO()  # without one, nats-py copies all that it has so far for each chunk
    reading = asyncio.create_task(store.get(name, writeinto=data))
    try:
        await asyncio.wait([reading], timeout=CHECK_SECONDS)
        while not reading.done():
            try:
                await _check_chunks(jetstream, store, name)
            except (nats.errors.Error, TimeoutError) as error:
                if not is_passing(error):
                    raise
            await asyncio.wait([reading], timeout=CHECK_SECONDS)
    finally:
        await cancel_and_wait(reading)
    reading.result()
    return data.getvalue()


async def _check_chunks(jetstream: JetStreamContext, store: ObjectStore, name: str) -> None:
    """Count an object's chunks. The stream's leader answers, so no lagging replica can make it look damaged."""
    info = await store.get_info(name)
    subject = OBJ_CHUNKS_PRE_TEMPLATE.format(bucket=info.bucket, obj=info.nuid)
    stream = await jetstream.stream_info(OBJ_STREAM_TEMPLATE.format(bucket=info.bucket), subjects_filter=subject)
    found, written = (stream.state.subjects or {}).get(subject, 0), info.chunks or 0
    if found < written:
        raise Damaged(f"{name} has only {found} of its {written} chunks in the object store")
