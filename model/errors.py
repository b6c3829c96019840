"""What the user is told: one error for bad input, and warnings that a run keeps."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from difflib import get_close_matches
from itertools import islice

log = logging.getLogger("seafatigue")
_collector: ContextVar[tuple[list[str], bool] | None] = ContextVar("warnings", default=None)


class InputError(Exception):
    """Bad input. The message names the file, the place in it, the cause and the remedy."""


@contextmanager
def located(where: object) -> Iterator[None]:
    """Put `where` before any InputError from code that does not know its file or key."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def warn(message: str) -> None:
    """Tell the user of a doubt. In a run it also reaches the summary and the report."""
    collected, shown = _collector.get() or ([], True)
    if message not in collected:
        collected.append(message)
        if shown:
            log.warning(message)


@contextmanager
def collected_warnings(shown: bool = False) -> Iterator[list[str]]:
    """This thread's warnings, each once, in a list that can be stored or sent."""
    collected: list[str] = []
    token = _collector.set((collected, shown))
    try:
        yield collected
    finally:
        _collector.reset(token)


def suggestion(word: str, known: Iterable[str]) -> str:
    """The remedy for an unknown name: the nearest known one, or else all of them."""
    names = {name.lower(): name for name in known}
    if close := get_close_matches(word.lower(), names, n=1):
        return f'did you mean "{names[close[0]]}"?'
    return "choose from " + ", ".join(names.values())


def some(items: Iterable[object], most: int = 5) -> str:
    """The first few items, for a message."""
    shown = [str(item) for item in islice(items, most + 1)]
    return ", ".join(shown[:most]) + (", ..." if len(shown) > most else "")
