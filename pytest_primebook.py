"""The pytest plugin. It stands outside the package, so that a run without the fixture imports none of that."""

import inspect
from collections.abc import AsyncIterator
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from primebook.testing import PrivateVenue

FIXTURE = "primebook_venue"


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", f"primebook(options, settings, start): how to set up the fixture {FIXTURE}")


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_pycollect_makeitem(collector: pytest.Collector, obj: object) -> Any:
    """A test that asks for the fixture needs no asyncio marker."""
    if inspect.iscoroutinefunction(obj) and FIXTURE in inspect.signature(obj).parameters:
        marks = [*getattr(obj, "pytestmark", []), *collector.iter_markers()]
        if collector.config.pluginmanager.hasplugin("asyncio") and not {"asyncio", "anyio"} & {
            each.name for each in marks
        }:
            pytest.mark.asyncio(obj)
    return (yield)


async def _venue(request: pytest.FixtureRequest) -> AsyncIterator["PrivateVenue"]:
    """A private, empty demo venue on a manual clock. The `primebook` marker chooses its options, settings and start."""
    from primebook.testing import PrivateVenue

    marks = reversed(list(request.node.iter_markers("primebook")))
    async with PrivateVenue(**{key: value for mark in marks for key, value in mark.kwargs.items()}) as venue:
        yield venue


def _lacking_plugin() -> None:
    pytest.fail(f"the fixture {FIXTURE} needs pytest-asyncio: pip install pytest-asyncio", pytrace=False)


if find_spec("pytest_asyncio") is None:
    primebook_venue: object = pytest.fixture(name=FIXTURE)(_lacking_plugin)
else:
    import pytest_asyncio

    primebook_venue = pytest_asyncio.fixture(name=FIXTURE, loop_scope="function")(_venue)
