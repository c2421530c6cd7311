"""A whole scenario, checked before anything runs."""

from dataclasses import dataclass, field
from pathlib import Path

from primebook.config.settings import changed
from primebook.config.text import InputError, read_text
from primebook.engine.settings import Settings
from primebook.engine.terms import MAX_PRICE, MAX_SIZE
from primebook.scenario.syntax import Step, parse_outcome, parse_step, words_of

SCENARIO_BYTES_MAX = 16 * 2**20
WAIT_MS_MAX = 10**12
DEFAULT_OPTION = parse_step(["option", "XYZ", "XYZ", "2027-07-16", "20", "call"])


@dataclass
class Line:
    """A command, a comment or a blank line."""

    number: int
    text: str
    step: Step | None
    expected: list[str] = field(default_factory=list)


@dataclass
class Script:
    source: str
    lines: list[Line] = field(default_factory=list)
    settings: Settings = field(default_factory=Settings)
    options: dict[str, Step] = field(default_factory=dict)

    @property
    def commands(self) -> list[Line]:
        return [line for line in self.lines if line.step is not None]

    @property
    def notes(self) -> list[str]:
        """What is doubtful, though not wrong."""
        lead, makers = self.settings.lead, dict.fromkeys(step.name for step in self.steps if step.verb == "quote")
        alike = [maker for maker in makers if lead and lead not in makers and maker.lower() == lead.lower()]
        return [f"The lead, {lead}, never quotes. Names are exact: did you mean {maker}?" for maker in alike]

    @property
    def steps(self) -> list[Step]:
        return [line.step for line in self.lines if line.step is not None]


def read(path: Path) -> Script:
    return parse(read_text(path, SCENARIO_BYTES_MAX), str(path))


def parse(text: str, source: str) -> Script:
    """Raises InputError with the file, the line and the cause."""
    reader = _Reader(Script(source))
    for number, line in enumerate(text.rstrip("\n").split("\n"), 1):
        try:
            reader.take(number, line.rstrip())
        except ValueError as error:
            raise InputError(f"{source}:{number}: {error}") from None
    return reader.script


class _Reader:
    def __init__(self, script: Script) -> None:
        self.script = script
        self._command: Line | None = None
        self._strategies: set[str] = set()
        self._firms: set[str] = set()
        self._mpids: set[str] = set()
        self._waited = 0

    def take(self, number: int, text: str) -> None:
        if text.lstrip().startswith("="):
            if self._command is None:
                raise ValueError("an outcome must follow a command")
            self._command.expected.append(parse_outcome(words_of(text.lstrip()[1:])))
            return
        words = words_of(text)
        line = Line(number, text, parse_step(words) if words else None)
        self.script.lines.append(line)
        if line.step is not None:
            self._check(line.step)
            self._command = line

    def _check(self, step: Step) -> None:
        script = self.script
        if step.verb == "set":
            if script.options:
                raise ValueError("set must come before any other command")
            script.settings = changed(script.settings, {step.name: step.value})
        elif step.verb == "option":
            self._declare_option(step)
        else:
            script.options = script.options or {DEFAULT_OPTION.name: DEFAULT_OPTION}
            self._check_names(step)
            self._check_mpids(step)
            self._check_ranges(step)

    def _declare_option(self, step: Step) -> None:
        options = self.script.options
        if options.get(DEFAULT_OPTION.name) is DEFAULT_OPTION:
            raise ValueError("the first option line must come before any command but set")
        self._check_new(step.name)
        if not 0 < step.price <= MAX_PRICE:
            raise ValueError("a strike must be from 0.01 to 99999.99")
        options[step.name] = step

    def _check_new(self, name: str) -> None:
        if name in self.script.options or name in self._strategies:
            raise ValueError(f"the name {name!r} is declared twice")

    def _check_names(self, step: Step) -> None:
        options = self.script.options
        if step.on in self._strategies and step.verb in ("away", "quote"):
            raise ValueError(f"{step.verb} is for an option, and {step.on!r} is a strategy")
        named = [step.on] if step.on and step.on not in self._strategies else [option for option, _ in step.legs]
        for name in named:
            if name not in options:
                raise ValueError(f"unknown name {name!r}; the options so far are {', '.join(list(options)[:20])}")
        if step.verb == "strategy":
            self._check_new(step.name)
            self._strategies.add(step.name)
        if step.underlying and all(option.underlying != step.underlying for option in options.values()):
            raise ValueError(f"no option has the underlying {step.underlying!r}")

    def _check_mpids(self, step: Step) -> None:
        if step.verb == "firm":
            if step.name in self._firms:
                raise ValueError(f"the name {step.name!r} is declared twice")
            if used := [mpid for mpid in step.mpids if mpid in self._mpids]:
                raise ValueError(f"a firm must be declared before its MPIDs are used, and {used[0]!r} has been")
            self._firms.add(step.name)
        self._mpids.update(step.mpids_used())

    def _check_ranges(self, step: Step) -> None:
        if step.verb == "wait":
            self._waited += step.size
            if step.size < 0 or self._waited > WAIT_MS_MAX:
                raise ValueError(f"a wait cannot be negative, and all together they are at most {WAIT_MS_MAX:,} ms")
        if step.verb == "away":
            for price, size in filter(None, (step.bid, step.offer)):
                if not (0 < price <= MAX_PRICE and 0 < size <= MAX_SIZE):
                    raise ValueError(f"an away price is from 0.01 to 99999.99, and an away size from 1 to {MAX_SIZE}")
