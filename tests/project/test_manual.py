"""The manual's commands and programs, run as they are written. Only the ports are changed."""

import json
import os
import re
import signal
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest

from support.lossy import free_ports
from support.processes import REPOSITORY


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (REPOSITORY / page).read_text(), re.DOTALL)


class Shell:
    def __init__(self, directory):
        self.directory = directory
        self.ports = dict(zip(("GATEWAY", "FEEDS__AIS", "FEEDS__TOM", "FEEDS__CTOM", "ADMIN"), free_ports(5)))
        self.environment = os.environ | {f"PRIMEBOOK_{name}__PORT": str(port) for name, port in self.ports.items()}

    def command(self, text):
        return ["bash", "-ec", f'primebook() {{ "{sys.executable}" -P -m primebook "$@"; }}\n{text}']

    def run(self, text, **options):
        result = subprocess.run(
            self.command(text), cwd=self.directory, env=self.environment, capture_output=True, text=True, **options
        )
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout

    @contextmanager
    def serving(self, text):
        """Until the simulated market, if there is one, is quoting."""
        with subprocess.Popen(self.command(text), cwd=self.directory, env=self.environment, process_group=0) as venue:
            try:
                books = self.command(f"primebook admin {'--config myvenue' * ('--config' in text)} --json books")
                while venue.poll() is None:
                    answer = subprocess.run(books, cwd=self.directory, env=self.environment, capture_output=True)
                    if not answer.returncode and ("--simulate" not in text or json.loads(answer.stdout)[-1]["bid"]):
                        break
                    time.sleep(0.05)
                yield
            finally:
                os.killpg(venue.pid, signal.SIGKILL)


@pytest.fixture
def shell(tmp_path):
    return Shell(tmp_path)


def until_it_starts(start_a_prime):
    """Now and then a simulated member is in the way: in an auction of its own, or with an order at that price."""
    outputs = (start_a_prime() for _ in range(8))
    return next(output for output in outputs if "reject" not in output)


@pytest.mark.parametrize("flags", ["", " --simulate"])
def test_a_first_venue(shell, flags):
    start, operate = blocks("docs/operations.md", "sh")[:2]
    setup, serve = start.partition("#")[0].strip().split("\n")
    shell.run(setup)
    with shell.serving(serve.strip() + flags):
        assert "P bought" in until_it_starts(lambda: shell.run("\n".join(operate.splitlines()[:2])))
        assert "halted: yes" in shell.run(operate)


@pytest.mark.parametrize("flags", ["", " --simulate"])
def test_the_library_page(shell, flags):
    (program,), (session,) = blocks("docs/library.md", "python"), blocks("docs/library.md", "console")
    command, typed, *printed = session.removeprefix("$ ").splitlines()
    with shell.serving(f"primebook serve{flags}"):
        output = until_it_starts(lambda: shell.run(command, input=typed))
        program = program.replace("9001", str(shell.ports["GATEWAY"]))
        assert subprocess.check_output([sys.executable, "-P", "-c", program], text=True).startswith("Filled(")
    assert "P bought" in output
    assert flags or set(printed) <= set(output.splitlines())


def test_the_scenario_page(shell):
    question, _, answer = blocks("docs/scenarios.md", "console")[0].partition("\n")[2].partition("$ ")
    command, _, printed = answer.partition("\n")
    (shell.directory / "question.scn").write_text(question)
    assert shell.run(command) == printed


def test_the_readmes_commands(shell):
    commands = [line for line in blocks("README.md", "sh")[1].splitlines() if line.split()[1] in ("demo", "run")]
    shell.directory = REPOSITORY
    assert len(commands) == 2
    assert all("contra, " in shell.run(command) for command in commands)


def test_the_testing_pages_market():
    program, (printed,) = blocks("docs/testing.md", "python")[1], blocks("docs/testing.md", "text")
    assert subprocess.check_output([sys.executable, "-P", "-c", program], text=True) == printed
