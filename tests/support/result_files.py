"""Result files of any layout and dialect, written item by item without the product's writer."""

import struct
from dataclasses import dataclass

import h5py
import numpy as np


@dataclass
class Table:
    """One block. An entry is its id and then its items: ints, floats and words."""

    subcase: int
    type: int  # 0 for displacements
    entries: list
    hertz: float | None = None
    polar: bool = False
    strain: bool = False
    title: str = ""
    label: str = ""


def fibre(distance, stress, polar=False):
    if np.iscomplexobj(stress):
        return [float(distance), *np.transpose(parts(stress, polar)).ravel().tolist()]
    sxx, syy, sxy = map(float, stress)
    minor, major = np.linalg.eigvalsh([[sxx, sxy], [sxy, syy]]).tolist()
    angle = np.degrees(np.arctan2(2 * sxy, sxx - syy)) / 2
    mises = (major**2 - major * minor + minor**2) ** 0.5
    return [float(distance), sxx, syy, sxy, float(angle), major, minor, mises]


def parts(values, polar):
    values = np.asarray(values)
    pair = (abs(values), np.angle(values, deg=True) % 360) if polar else (values.real, values.imag)
    return [part.tolist() for part in pair]


def shell(element, stress, distances=(-5, 5), corners=(), polar=False):
    """`stress` is (2, 3). Corners get other values, which must not be read."""

    def both(factor):
        pairs = zip(distances, factor * np.asarray(stress), strict=True)
        return [item for distance, values in pairs for item in fibre(distance, values, polar)]

    if not corners:
        return [element, *both(1)]
    around = [item for node in corners for item in (node, *both(3))]
    return [element, "CEN/", len(corners), *both(1), *around]


def solid(element, nodes, tensors, system=0):
    """`tensors` is (corner, 3, 3)."""
    items = [element, system, "GRID", len(nodes)]
    for node, t in zip([0, *nodes], [np.mean(tensors, axis=0), *tensors], strict=True):
        if np.iscomplexobj(t):
            real, imag = parts(t[[0, 1, 2, 0, 1, 2], [0, 1, 2, 1, 2, 0]], polar=False)
            items += [node, *real, *imag]
            continue
        t, (c, b, a), none = t.tolist(), np.linalg.eigvalsh(t).tolist(), [0.0] * 3
        items += [node, t[0][0], t[0][1], a, *none, 0.0, 0.0]
        items += [t[1][1], t[1][2], c, *none, t[2][2], t[2][0], b, *none]
    return items


def punch_text(tables, numbered=True, newline="\n"):
    lines = []
    for table in tables:
        stresses = "$ELEMENT STRAINS" if table.strain else "$ELEMENT STRESSES"
        form = "MAGNITUDE-PHASE" if table.polar else "REAL-IMAGINARY"
        lines += [f"$TITLE   = {table.title}", "$SUBTITLE=", f"$LABEL   = {table.label}"]
        lines += [stresses if table.type else "$DISPLACEMENTS"]
        lines += [f"${'REAL' if table.hertz is None else form} OUTPUT"]
        lines += [f"$SUBCASE ID ={table.subcase:12}"]
        lines += [f"$ELEMENT TYPE ={table.type:12}"] * (table.type > 0)
        lines += [] if table.hertz is None else [f"$FREQUENCY ={table.hertz:16.7E}"]
        for element, *items in table.entries:
            fields = [f"{i:18.6E}" if isinstance(i, float) else f"{i:>12}      " for i in items]
            first = f"{element:10}" + ("" if table.type else "       G")
            for at in range(0, len(fields), 3):
                lines.append(("-CONT-" if at else first).ljust(18) + "".join(fields[at : at + 3]))
    if numbered:
        return "".join(f"{line:72}{n:8}{newline}" for n, line in enumerate(lines, 1))
    return "".join(line.rstrip() + newline for line in lines)


def write_punch(path, tables, **dialect):
    path.write_bytes(punch_text(tables, **dialect).encode())
    return path


def write_op2(path, tables, word=4, order="<", segment_words=10**6, header=True):
    codes = {4: "if", 8: "qd"}[word]

    def pack(items):
        return b"".join(
            item.encode().ljust(word)
            if isinstance(item, str)
            else struct.pack(order + codes[isinstance(item, float)], item)
            for item in items
        )

    def text(letters, words):
        return [letters.ljust(4 * words)[at : at + 4] for at in range(0, 4 * words, 4)]

    def fortran(items):
        length = struct.pack(order + "i", word * len(items))
        return length + pack(items) + length

    def markers(*numbers):
        return b"".join(fortran([number]) for number in numbers)

    def data(items):
        cuts = [items[at : at + segment_words] for at in range(0, len(items), segment_words)]
        return b"".join(markers(len(cut)) + fortran(cut) for cut in cuts)

    out = b""
    if header:
        out = data([1, 2, 3]) + data(text("NASTRAN FORT TAPE ID CODE", 7)) + data(text("NX", 2))
        out += markers(-1, 0)
    for table in tables:
        name = "OUGV1" if not table.type else "OSTR1X" if table.strain else "OES1X1"
        harmonic = table.hertz is not None
        entries = [[10 * e[0] + 2, *[1] * (not table.type), *e[1:]] for e in table.entries]
        ident = [52 if harmonic else 12, 1000 * harmonic + (5 if table.type else 1), table.type]
        ident += [table.subcase, table.hertz if harmonic else 1, 0, 0, 0]
        ident += [1 + harmonic + table.polar, len(entries[0]), 11 if table.strain else 1, *[0] * 39]
        ident += text(table.title, 32) + text("", 32) + text(table.label, 32)
        records = [text(name, 2), ident, [item for entry in entries for item in entry]]
        out += data(text(name, 2)) + markers(-1) + data([101, *[0] * 6])
        for number, record in enumerate(records, 2):
            out += markers(-number, 1, 0) + data(record)
        out += markers(-5, 1, 0, 0)
    path.write_bytes(out + markers(0))
    return path


def write_msc_hdf5(path, tables):
    """Static centre stresses of CQUAD4 alone. Domains are numbered unlike their subcases."""
    names = ("FD1", "X1", "Y1", "TXY1", "FD2", "X2", "Y2", "TXY2")
    rows, index, domains = [], [], []
    for domain, table in enumerate(tables, 101):
        index.append((domain, len(rows), len(table.entries)))
        domains.append((domain, table.subcase, 1, 0.0))
        rows += [(*entry[:5], *entry[9:13], domain) for entry in table.entries]
    with h5py.File(path, "w") as file:
        quads = "NASTRAN/RESULT/ELEMENTAL/STRESS/QUAD4"
        columns = [("EID", "i8"), *((name, "f8") for name in names), ("DOMAIN_ID", "i8")]
        file.create_dataset(quads, data=np.array(rows, columns), compression="gzip")
        file[f"INDEX/{quads}"] = np.array(
            index, [(name, "i8") for name in ("DOMAIN_ID", "POSITION", "LENGTH")]
        )
        columns = [(name, "i8") for name in ("ID", "SUBCASE", "ANALYSIS")]
        file["NASTRAN/RESULT/DOMAINS"] = np.array(domains, [*columns, ("TIME_FREQ_EIGR", "f8")])
    return path


WRITERS = {"punch": write_punch, "op2": write_op2, "hdf5": write_msc_hdf5}


def plate_tables(stress, subcases=None, **options):
    """CQUAD4 1, 2, ... with (subcase, element, 2, 3) stresses."""
    return [
        Table(subcase, 33, [shell(n, each) for n, each in enumerate(values, 1)], **options)
        for subcase, values in zip(subcases or range(1, len(stress) + 1), stress, strict=True)
    ]


def round_stress(*shape, seed=0):
    """Random stresses that every format holds exactly."""
    return np.random.default_rng(seed).integers(-4000, 4000, shape) / 8
