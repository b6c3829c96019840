"""The text of a Nastran input file: its INCLUDEs followed, and its lines cut into cards.

pyNastran gives the cards their meaning. The cutting is ours because it drops the tail of a long
free-field line, refuses tabs beside commas, and cannot say on which line a card is wrong.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from seafatigue.formats.text import encoding_of, require_size
from seafatigue.model.errors import InputError, warn

MAX_INCLUDE_DEPTH = 32
MAX_INCLUDES = 20_000
MAX_MODEL_BYTES = 4 * 2**30
# Each pattern begins at a line break, which the regex engine finds far faster than ^.
_KEYWORD = re.compile(
    r"\n[ \t]*(?:(?P<end>ENDDATA)|(?P<begin>BEGIN[ \t]+[^\n$]*)|(?P<cend>CEND\b)"
    r"""|INCLUDE[ \t,]*(?P<file>'[^']*'|"[^"]*"|[^\s$]*))[^\n]*""",
    re.IGNORECASE,
)
_NAME = re.compile(r"[A-Z][A-Z0-9]{0,7}|=.*")
_SPACED = re.compile(r"[^\s,]+\s+[^\s,]|\s+\w+=")  # fixed fields, with a comma in an equation
_BETWEEN_FIELDS = re.compile(r"\s*,\s*|\s+")


class Passage(NamedTuple):
    """Consecutive lines of one file. The text begins with the break before line `first`."""

    path: Path
    first: int
    text: str


class Card(NamedTuple):
    fields: list[str]  # trimmed and in upper case; the name first, and no continuation marks
    path: Path
    line: int

    @property
    def name(self) -> str:
        return self.fields[0]

    @property
    def where(self) -> str:
        return f"{self.path}, line {self.line}"


@dataclass(frozen=True)
class Source:
    files: list[Path]  # the file itself, then all that it includes
    control: list[Passage]  # before BEGIN BULK: the executive and case control
    bulk: list[Passage]  # up to ENDDATA
    has_begin_bulk: bool
    has_enddata: bool

    def case_control(self) -> list[str]:
        """The lines after CEND, in upper case and without comments."""
        text = "".join(passage.text for passage in self.control).upper()
        lines = re.split(r"\n[ \t]*CEND\b", text)[-1].split("\n")
        return [kept for line in lines if (kept := line.partition("$")[0].strip())]

    def cards(self, *names: str) -> Iterator[Card]:
        """The bulk data in order; only the named kinds, if any are named."""
        if not names:
            return _replicated(_cards(self.bulk))
        wanted = re.compile(rf"\n[ \t]*({'|'.join(names)})\b", re.IGNORECASE)
        if not any(wanted.search(passage.text) for passage in self.bulk):
            return iter(())
        return (card for card in self.cards() if card.name in names)


def read_source(path: Path) -> Source:
    """A whole deck, or bulk data alone."""
    files: list[Path] = []
    control: list[Passage] = []
    passages: list[Passage] = []
    begun, ended, cend = False, False, ""
    for item in _expanded([path], files, [0]):
        if isinstance(item, Passage):
            passages.append(item)
            continue
        keyword, where, source = item
        if keyword["cend"]:
            cend = where
            passages.append(Passage(source, 0, "\nCEND"))
        elif keyword["end"]:
            ended = True
            if source != path:
                warn(f"{where}: as in Nastran, nothing is read after this included ENDDATA")
            break
        elif begun or keyword["begin"].upper().split()[1:] not in (["BULK"], ["BULK", "DATA"]):
            raise InputError(
                f'{where}: "{keyword["begin"].strip()}" starts another section of bulk data, as '
                "superelements do; give one flat model with one BEGIN BULK"
            )
        else:
            begun, control, passages = True, passages, []
    if cend and not begun:
        raise InputError(f"{cend}: CEND is not followed by BEGIN BULK; add that line")
    return Source(list(dict.fromkeys(files)), control, passages, begun, ended)


def _expanded(
    chain: list[Path], files: list[Path], total: list[int]
) -> Iterator[Passage | tuple[re.Match[str], str, Path]]:
    """Passages and section keywords of the last file of `chain`, with its INCLUDEs in place."""
    path = chain[-1]
    require_size(path, MAX_MODEL_BYTES)
    files.append(path)
    total[0] += path.stat().st_size
    if len(files) > MAX_INCLUDES or total[0] > MAX_MODEL_BYTES:
        raise InputError(
            f"{chain[0]}: its INCLUDEs pass the limit of {MAX_INCLUDES:,} files or "
            f"{MAX_MODEL_BYTES // 2**30} GB; leave the load files out of the model"
        )
    text = _text(path)
    start, line = 0, 1
    for keyword in _KEYWORD.finditer(text):
        yield Passage(path, line, text[start : keyword.start()])
        line += text.count("\n", start, keyword.start())
        where = f"{path}, line {line}"
        if keyword["file"] is None:
            yield keyword, where, path
        else:
            yield from _expanded([*chain, _included(keyword["file"], chain, where)], files, total)
        start, line = keyword.end(), line + keyword[0].count("\n")
    yield Passage(path, line, text[start:])


def _text(path: Path) -> str:
    with path.open("rb") as file:
        start = file.read(4096)
        if "\0" in start.decode(encoding_of(start), errors="replace"):
            raise InputError(f"{path}: this is not a text file; name the Nastran input file")
        data = start + file.read()
    text = data.decode(encoding_of(data), errors="replace")  # only comments can suffer
    return "\n" + text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def _included(written: str, chain: list[Path], where: str) -> Path:
    name = re.sub(r"\s*\n\s*", "", written.strip("'\"")).replace("\\", "/")
    # Solvers differ in which folder they look in, so two different files are ambiguous.
    found = {path.resolve(): path for path in (chain[0].parent / name, chain[-1].parent / name)}
    existing = [path for path in found.values() if path.is_file()]
    if not existing:
        raise InputError(f'{where}: there is no file "{name:.200}" to INCLUDE; correct the path')
    if len({path.read_bytes() for path in existing} if len(existing) > 1 else ()) > 1:
        raise InputError(f"{where}: INCLUDE may mean {existing[0]} or {existing[1]}; rename one")
    if any(existing[0].samefile(path) for path in chain):
        raise InputError(f"{where}: {existing[0]} ends up including itself; remove this INCLUDE")
    if len(chain) > MAX_INCLUDE_DEPTH:
        raise InputError(f"{where}: INCLUDEs nest past the limit of {MAX_INCLUDE_DEPTH}; flatten")
    return existing[0]


def _cards(passages: list[Passage]) -> Iterator[Card]:
    card: Card | None = None
    pending = ""  # the mark that the last line gave its continuation
    for path, first, text in passages:
        for number, line in enumerate(_lines(text), first):
            line = line.partition("$")[0].rstrip()
            if not line:
                continue
            free = "," in line[:72] and not _SPACED.match(line)
            head, fields, mark = _free(line) if free else _fixed(line)
            if head and head[0] not in "+*":
                if card:
                    yield card
                card = Card([head.rstrip("* "), *fields], path, number)
                if not _NAME.fullmatch(card.name):
                    raise InputError(
                        f'{card.where}: "{line:.40}" is not a bulk-data card; keep fields to 8 '
                        "columns or part them by commas, start comments with $, and put BEGIN "
                        "BULK after any case control"
                    )
            elif card is None or (head[1:] and pending[1:] and head[1:] != pending[1:]):
                raise InputError(
                    f"{path}, line {number}: this continuation line does not follow its card; "
                    "move it there, or export the model with sorted bulk data"
                )
            else:
                if "*" not in head:  # half a large-field line still counts as a whole one
                    card.fields.extend([""] * (-(len(card.fields) - 1) % 8))
                card.fields.extend(fields)
            pending = mark
    if card:
        yield card


def _lines(text: str) -> Iterator[str]:
    """The lines after the opening break, in upper case, without holding them all at once."""
    start = 1
    while start <= len(text):
        end = text.find("\n", start + 2**20)
        end = len(text) if end < 0 else end
        yield from text[start:end].upper().split("\n")
        start = end + 1


def _fixed(line: str) -> tuple[str, list[str], str]:
    line = line.expandtabs(8)
    head = line[:8].strip()
    width = 16 if "*" in head else 8
    return head, [line[at : at + width].strip() for at in range(8, 72, width)], line[72:80].strip()


def _free(line: str) -> tuple[str, list[str], str]:
    head, *fields = _BETWEEN_FIELDS.split(line.lstrip())
    count = 4 if "*" in head else 8
    tenth = len(fields) == count + 1 and not re.match(r"[+-]?\d*\.|-?\d+$", fields[-1])
    mark = fields.pop() if tenth or re.match(r"\+$|[+*][A-Z]", fields[-1]) else ""
    return head, fields + [""] * (-len(fields) % count if fields else count), mark


def _replicated(cards: Iterator[Card]) -> Iterator[Card]:
    """Nastran's shorthand written out: = copies a field, == the rest, *x adds, =n repeats."""
    last: list[str] = []
    pattern: list[str] = []
    for card in cards:
        if not any(field[:1] in ("=", "*") for field in card.fields[:3]) or card.name == "DEQATN":
            last = card.fields
            yield card
            continue
        repeat = re.fullmatch(r"=\(?(\d{1,5})\)?", card.name)
        pattern = pattern if repeat else card.fields
        for _ in range(int(repeat[1]) if repeat else 1):
            try:
                last = _following(last, pattern)
            except (ValueError, IndexError):
                raise InputError(
                    f"{card.where}: this replication (= and *) is not understood; export the "
                    "model with each card written out"
                ) from None
            yield Card(last, card.path, card.line)


def _following(last: list[str], pattern: list[str]) -> list[str]:
    if len(last) > 9 or not pattern:
        raise ValueError("only cards of one line are replicated")
    fields = []
    for place, field in enumerate(pattern):
        if field == "==":
            return fields + last[place:]
        if field.startswith("*"):
            kind = float if "." in last[place] else int
            field = (
                f"{kind(last[place]) + kind(field.strip('*()')):{'.12E' if kind is float else ''}}"
            )
        fields.append(last[place] if field == "=" else field)
    return fields
