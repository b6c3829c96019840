"""Nastran's punch file: blocks of 80-column lines, each under a heading of `$` lines."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from seafatigue.formats.result_blocks import (
    CHUNK_BYTES,
    CUT_OFF,
    DISPLACEMENTS,
    NODES,
    OTHER_STRESSES,
    SORT2_STRESSES,
    STRAINS,
    STRESSES,
    Block,
    Entries,
    Layout,
    layouts_of,
    line_at,
)
from seafatigue.model.errors import InputError

_KINDS = {"ELEMENT STRESSES": STRESSES, "DISPLACEMENTS": DISPLACEMENTS, "ELEMENT STRAINS": STRAINS}
_KEY = re.compile(
    r"(TITLE|SUBTITLE|LABEL|SUBCASE ID|ELEMENT TYPE|FREQUENCY|TIME|EIGENVALUE|POINT ID|ELEMENT ID)"
    r" *=(.*)"
)
_FORMS = ("REAL OUTPUT", "REAL-IMAGINARY OUTPUT", "MAGNITUDE-PHASE OUTPUT")
_IN_MATERIAL_AXES = "PUNCHED IN MATERIAL COORDINATE SYSTEM"
_CBEAM = 2
_MOST_HEADING_LINES = 100


@dataclass
class _Remarks:
    """A run of `$` lines: a heading, or a comment."""

    start: int
    stop: int
    lines: list[str]


def index(path: Path) -> list[Block]:
    """Every block of the file, found by a scan for its headings."""
    size = path.stat().st_size
    blocks: list[Block] = []
    heading: dict[str, str] = {}
    with path.open("rb") as file:
        for remarks in _remarks(path):
            keys = _keys(remarks.lines)
            file.seek(remarks.stop)
            if keys.keys() <= {"KIND"} and not file.read(1).isalpha():
                continue  # a comment; before a bulk data card, though, it ends the results
            if blocks and blocks[-1].stop == size:
                blocks[-1] = replace(blocks[-1], stop=remarks.start)
            if keys.keys() - {"KIND"}:
                heading = keys if "TITLE" in keys else heading | keys
                blocks.append(_block(path, heading, remarks.stop, size))
    if not blocks:
        raise InputError(
            f"{path}, from line 1 to its end: there are no results (no $TITLE line), at most bulk "
            "data; give the .pch, .op2 or .h5 file of a run with STRESS(PUNCH) or STRESS(PLOT)"
        )
    _require_whole(blocks, size)
    return blocks


def read(block: Block) -> Iterator[Entries]:
    """A block's entries, a chunk at a time."""
    from seafatigue.formats import punch_parser

    layouts = {-(-layout.width // 3): layout for layout in layouts_of(block)}  # by count of lines
    layout: Layout | None = None
    at = block.start
    with block.path.open("rb") as file:
        while at < block.stop:
            file.seek(at)
            text = file.read(min(CHUNK_BYTES, block.stop - at))
            last = at + CHUNK_BYTES >= block.stop
            text = text + b"\n" if last else text[: text.rfind(b"\n") + 1]
            most = len(text) // (36 * min(layouts)) + 2
            ids, lines, starts = np.empty((3, most), np.int64)
            items = np.full((most, 3 * max(layouts)), np.nan)
            count, reached, status = punch_parser.parse(
                np.frombuffer(text, np.uint8), ids, items, lines, starts
            )
            if status != punch_parser.FINE:
                field = text[reached : reached + 18].decode("latin-1").strip()
                problem = {
                    punch_parser.NOT_A_NUMBER: f"{field!a} is not a number",
                    punch_parser.NOT_AN_ID: f"{field!a} stands where an id should",
                    punch_parser.TOO_LONG: "the entry has more lines than its element type allows",
                }[status]
                raise _error(block, at + reached, f"{problem}; copy the file again, or use OP2")
            if not last and reached == len(text):  # its last entry may go on in the next chunk
                count -= 1
                reached = int(starts[count]) if count > 0 else 0
            if not reached:
                raise _error(block, at, "these are not lines of results; copy the file again")
            if count:
                layout = layout or layouts.get(lines[0], layouts[min(layouts)])
                expected = -(-layout.width // 3)
                # A CBEAM's unused stations may be left out; it is checked for its ends later.
                for entry in np.flatnonzero(lines[:count] != expected):
                    if block.element_type != _CBEAM:
                        raise _error(
                            block,
                            at + int(starts[entry]),
                            f"the entry of {ids[entry]} has {lines[entry]} of its {expected} lines, "
                            f"so the file is cut off or damaged: {CUT_OFF}",
                        )
                yield layout.named(ids[:count], items[:count], items[:count])
            at += reached


def _error(block: Block, at: int, problem: str) -> InputError:
    return replace(block, start=at).error(problem)


def _remarks(path: Path) -> Iterator[_Remarks]:
    run = _Remarks(0, 0, [])
    for start, line in _dollar_lines(path):
        text = line[1:72].decode("latin-1").strip()
        if start != run.stop or text.startswith("TITLE"):
            if run.lines:
                yield run
            run = _Remarks(start, start, [])
        run.stop = start + len(line)
        if len(run.lines) < _MOST_HEADING_LINES:
            run.lines.append(text)
    if run.lines:
        yield run


def _dollar_lines(path: Path) -> Iterator[tuple[int, bytes]]:
    """First byte and text of each line that starts with `$`."""
    chunk, offset = bytearray(CHUNK_BYTES), 0
    with path.open("rb") as file:
        while size := file.readinto(chunk):
            if size == len(chunk) and not (size := chunk.rfind(b"\n") + 1):
                raise InputError(
                    f"{line_at(path, offset)}: this is not a punch, OP2 or MSC HDF5 file, or it "
                    "is damaged; check the name, and copy the file again"
                )
            end = 0
            while (start := chunk.find(b"$", end, size)) >= 0:
                end = chunk.find(b"\n", start, size) + 1 or size
                if start == 0 or chunk[start - 1] == ord("\n"):
                    yield offset + start, bytes(chunk[start:end])
            offset = file.seek(offset + size)


def _keys(lines: list[str]) -> dict[str, str]:
    keys: dict[str, str] = {}
    for line in lines:
        if found := _KEY.match(line):
            keys[found[1]] = found[2].strip()
        elif line in _FORMS:
            keys["FORM"] = line
        elif line == _IN_MATERIAL_AXES:
            keys[line] = line
        elif line in _KINDS or "KIND" not in keys:
            keys["KIND"] = line
    return keys


def _block(path: Path, heading: dict[str, str], start: int, stop: int) -> Block:
    name, form = heading.get("KIND", ""), heading.get("FORM", _FORMS[0])
    kind = _KINDS.get(name, name.lower())
    static = form == _FORMS[0] and not heading.keys() & {"FREQUENCY", "TIME", "EIGENVALUE"}
    harmonic = form != _FORMS[0] and "FREQUENCY" in heading
    sort2 = heading.keys() & {"POINT ID", "ELEMENT ID"}
    if kind == DISPLACEMENTS and (sort2 or not static):
        kind = "other nodal results"
    elif kind == STRESSES and (sort2 or not (static or harmonic)):
        kind = SORT2_STRESSES if sort2 else OTHER_STRESSES
    if kind not in (STRESSES, DISPLACEMENTS):
        return Block(path, "punch", kind, start=start, stop=stop)

    def number(key: str, convert: type) -> int:
        try:
            return convert(heading.get(key, "").split()[0])
        except (ValueError, IndexError):
            raise InputError(
                f"{line_at(path, start - 1)}: the heading that ends here has no number for ${key}, "
                f"so the file is cut off or damaged: {CUT_OFF}"
            ) from None

    return Block(
        path,
        "punch",
        kind,
        number("ELEMENT TYPE", int) if kind == STRESSES else NODES,
        number("SUBCASE ID", int),
        number("FREQUENCY", float) if harmonic else None,
        start,
        stop,
        polar=form == _FORMS[2],
        material_axes=_IN_MATERIAL_AXES in heading or "MATERIAL" in heading.get("ELEMENT TYPE", ""),
        title=heading.get("TITLE", ""),
        label=f"{heading.get('SUBTITLE', '')} {heading.get('LABEL', '')}".strip(),
    )


def _require_whole(blocks: list[Block], size: int) -> None:
    """A punch file has no closing mark, so a cut shows only in the shape of its end."""
    *earlier, last = blocks
    if last.stop < size:
        return
    with last.path.open("rb") as file:
        file.seek(max(0, size - 200))
        *_, before, tail = [b"", *file.read().rstrip(b"\x1a").replace(b"\r", b"").split(b"\n")]
    alike = {
        block.stop - block.start
        for block in earlier
        if (block.kind, block.element_type) == (last.kind, last.element_type)
        and (block.hertz is None) == (last.hertz is None)
        and block.subcase != last.subcase
    }
    if last.start == size:
        problem = "after a heading"
    elif tail and len(tail) not in ((80,) if len(before) == 80 else (36, 54, 72)):
        problem = "in the middle of a line"
    elif len(before) == 80 and len(alike) == 1 and size - last.start < min(alike) - 80:
        problem = f"with fewer entries in {last.case} than in each one before it"
    else:
        return
    raise InputError(f"{line_at(last.path, size - 1)}: the file is cut off {problem}: {CUT_OFF}")
