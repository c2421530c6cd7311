"""The admin port of a venue inside the test's own process."""

import aiohttp

from service.admin.calls import Post
from service.admin.server import admin_port
from service.admin.watch import Watch


async def open_api(venue):
    post = Post(Watch(venue.venue), "leader")
    port = await venue.stack.enter_async_context(admin_port(venue.config, post))
    session = await venue.stack.enter_async_context(aiohttp.ClientSession(f"http://127.0.0.1:{port}"))

    async def call(method, path, status=200, headers=None, **options):
        headers = {"Authorization": "Bearer DEMO"} | (headers or {})
        async with session.request(method, path, headers=headers, **options) as response:
            assert response.status == status, await response.text()
            return await (response.json() if "json" in response.content_type else response.text())

    call.post = post
    return call
