import asyncio
import functools
import inspect
from contextlib import AsyncExitStack

import pytest
import uvloop
from hypothesis import settings

from primebook.engine.core import is_compiled
from primebook.process import logs
from support.harness import Harness

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=200)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--random-scenarios", type=int, default=600, help="how many to compare with the reference model")
    parser.addoption("--random-markets", type=int, default=300, help="how many to check for the invariants")
    parser.addoption("--kills", type=int, default=6, help="how many times to kill -9 a loaded venue")
    parser.addoption("--soak", action="store_true", help="run 30 days of 10,000 options, in place of 4 of 200")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    """An alarm signal does not get through uvloop, so a hung coroutine is cancelled before `timeout` ends the run."""
    test, seconds = item.obj, item.config.getoption("timeout")
    seconds = float(item.config.getini("timeout")) if seconds is None else seconds

    @functools.wraps(test)
    async def bounded(**arguments):
        async with asyncio.timeout(0.75 * seconds or None):
            await test(**arguments)

    if inspect.iscoroutinefunction(test):
        item.obj = bounded
    return (yield)


def pytest_terminal_summary(terminalreporter):
    terminalreporter.write_line(f"engine: {'compiled' if is_compiled() else 'interpreted'}")


def pytest_asyncio_loop_factories(config, item):
    return {"uvloop": uvloop.new_event_loop}


@pytest.fixture(autouse=True)
def _logging():
    logs.configure()


@pytest.fixture
async def harness(tmp_path):
    async with AsyncExitStack() as stack:
        yield Harness(stack, tmp_path)


@pytest.fixture
async def timely_venue(harness):
    """The demo venue on the system's clock, where silence ends a connection."""
    await harness.start(manual=False)
    return harness


@pytest.fixture
async def venue(harness):
    """The demo venue on private ports and a manual clock. Product 1 is an XYZ call."""
    await harness.start()
    return harness
