"""The errors that users see: bad input, and a run that failed."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import NamedTuple

Key = tuple[str, ...]
"""The path to an entry of a TOML document, such as ("stage", "evolve", "parents")."""


class Place(NamedTuple):
    """Where something was written: a line of a file, or an option such as `--set`."""

    source: str
    line: int | None = None

    def __str__(self) -> str:
        return self.source if self.line is None else f"{self.source}:{self.line}"


class Fault(NamedTuple):
    """One mistake in the input, and how to mend it."""

    message: str
    mend: str = ""
    key: Key = ()
    place: Place | None = None

    def __str__(self) -> str:
        parts = (str(self.place or ""), ".".join(self.key), self.message)
        heading = ": ".join(part for part in parts if part)
        return f"{heading}\n    {self.mend}" if self.mend else heading


class ComposerError(Exception):
    """Anything that composer reports on purpose."""


class InputError(ComposerError, ValueError):
    """The user's input is wrong. The command line exits with status 2."""

    def __init__(self, *faults: Fault | str) -> None:
        self.faults = tuple(Fault(fault) if isinstance(fault, str) else fault for fault in faults)
        super().__init__(*self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


class RunError(ComposerError, RuntimeError):
    """A run could not go on. The command line exits with status 1."""


def refusal(message: str, mend: str = "", key: Key = (), place: Place | None = None) -> InputError:
    """An error that holds a single fault."""
    return InputError(Fault(message, mend, key, place))


def suggest(name: str, known: Iterable[str]) -> str:
    """The mend for an unknown name: the nearest known one, or else what there is."""
    choices = sorted(known)
    if close := get_close_matches(name.lower(), choices, n=1):
        return f'Did you mean "{close[0]}"?'
    if not choices:
        return "There is none to choose from."
    return f"Choose from: {', '.join(choices[:20])}{', …' if len(choices) > 20 else ''}."
