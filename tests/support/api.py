"""The admin port of a venue inside the test's own process."""

import aiohttp

from primebook.admin.activity import RecentActivity
from primebook.admin.requests import ProcessStatus
from primebook.admin.server import admin_port


async def open_api(venue):
    status = ProcessStatus(RecentActivity(venue.venue), "leader")
    port = await venue.stack.enter_async_context(admin_port(venue.config, status))
    session = await venue.stack.enter_async_context(aiohttp.ClientSession(f"http://127.0.0.1:{port}"))

    async def call(method, path, status=200, headers=None, **options):
        headers = {"Authorization": "Bearer DEMO"} | (headers or {})
        async with session.request(method, path, headers=headers, **options) as response:
            assert response.status == status, await response.text()
            return await (response.json() if "json" in response.content_type else response.text())

    call.status, call.url = status, f"http://127.0.0.1:{port}"
    return call
