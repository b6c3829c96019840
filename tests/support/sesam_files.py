"""Sesam files written from their published layout, where no real one is at hand."""

import struct

import numpy as np


def write_sesam(path, records, binary=False):
    """Records are (name, fields); a field that is text stands on a line of its own."""
    records = [("IDENT", [1, 1]), ("TEXT", [1, 0, 1, 72, "W1MOTION"]), *records, ("IEND", [0])]
    pieces = []
    for name, fields in records:
        texts = [field.ljust(72) for field in fields if isinstance(field, str)]
        numbers = [float(field) for field in fields if not isinstance(field, str)]
        if binary:
            pieces += [*_blocks(name, numbers), *(text.encode() for text in texts)]
        else:
            for start in range(0, len(numbers), 4):
                cells = "".join(f"{number:16.8E}" for number in numbers[start : start + 4])
                pieces.append(f"{'' if start else name:8}{cells}")
            pieces += texts
    if binary:
        path.write_bytes(b"\x4b" + b"".join(map(_framed, pieces)) + b"\x82")
    else:
        path.write_bytes("".join(line + "\r\n" for line in pieces).encode())
    return path


def _blocks(name, numbers):
    padded = numbers + [0] * (-len(numbers) % 4)
    yield name.ljust(8).encode() + struct.pack("<4f", *padded[:4])
    if name.startswith("W") and len(numbers) > 4:
        yield struct.pack(f"<{len(numbers) - 4}f", *numbers[4:])
    else:
        for start in range(4, len(padded), 4):
            yield b" " * 8 + struct.pack("<4f", *padded[start : start + 4])


def _framed(block):
    if len(block) > 128:
        return b"\x81" + block[:128] + b"\x81" + _framed(block[128:])
    return bytes([len(block)]) + block + bytes([len(block)])


def result(name, *fields):
    return name, [len(fields) + 1, *fields]


def pairs(values):
    return np.ascontiguousarray(np.atleast_1d(values), complex).view(float)


def waves(hydro):
    """Number, heading row and frequency row of each wave; frequency descends, as in Wadam."""
    rows = [(h, w) for h in range(len(hydro.headings)) for w in reversed(range(len(hydro.omegas)))]
    return [(number, h, w) for number, (h, w) in enumerate(rows, 2)]


def wave_references(hydro):
    beta = np.radians(hydro.headings)
    return [
        result("WDRESREF", number, 1, 2, 1, h + 1, beta[h], 2, w + 1, hydro.omegas[w])
        for number, h, w in waves(hydro)
    ]


def shell_model(panels, marked=True):
    """Panel n is element n + 1, and the odd ones have their normals into the hull."""
    records = []
    for row, corners in enumerate(panels):
        nodes = 4 * row + np.arange(1, 5)
        records += [("GCOORD", [node, *xyz]) for node, xyz in zip(nodes, corners, strict=True)]
        records += [("GELMNT1", [900 - row, row + 1, 24, 0, *nodes[:: -1 if row % 2 else 1]])]
        if marked:
            records += [("BEUSLO", [1, 3, 0, 0, row + 1, 1, 0, 1, 1 if row % 2 else -1])]
    return records
