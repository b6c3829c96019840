"""The time and size of the report and the exports, beside the rest of the same run.

The model is a plate with random stresses, which compress worse than real ones. It has only 20
subcases, so the rest of the run is far shorter than in a real job.
"""

import argparse
import sys
import time
from pathlib import Path

from harness import hardware, scratch

from seafatigue.pipeline import run

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from support.synthetic import write_project

SUBCASES, NODES_ACROSS = 20, 501


def add_hotspots(folder: Path, count: int) -> None:
    nodes = [NODES_ACROSS * (k // 400) + k % 400 + 50 for k in range(count)]
    lines = ["name,node,dx,dy,dz", *(f"toe {node},{node},1,0,0" for node in nodes)]
    (folder / "toes.csv").write_text("\n".join(lines))
    with (folder / "project.toml").open("a") as file:
        file.write('[[hotspot]]\nfile = "toes.csv"\ntype = 1\n')


def in_browser(folder: Path) -> str:
    from support.browser import chromium, report_in, settled

    with chromium() as browser:
        start = time.perf_counter()
        with report_in(browser, folder) as page:
            settled(page)
            opened = time.perf_counter()
            page.select_option("[name=fringe]", "life")
            settled(page)
            switched = time.perf_counter()
    return f"opens in {opened - start:.1f} s, and switches the fringe in {switched - opened:.1f} s"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--elements", type=int, nargs="+", default=[200_000, 1_000_000])
    parser.add_argument("--hotspots", type=int, default=0)
    parser.add_argument("--browser", action="store_true", help="open it in Chromium, with no GPU")
    options = parser.parse_args()
    print(hardware())
    for elements in options.elements:
        with scratch(elements * 4e-6 + 1) as folder:
            write_project(folder, elements, basis=SUBCASES)
            if options.hotspots:
                add_hotspots(folder, options.hotspots)
            start = time.perf_counter()
            summary = run(folder)
            whole, seconds = time.perf_counter() - start, summary["seconds"]["report"]
            figures = summary["steps"]["report"]
            print(
                f"{elements:,} elements, {options.hotspots:,} hotspots: {seconds:.1f} s, "
                f"{seconds / whole:.0%} of the run; a page of {figures['bytes'] / 1e6:.1f} MB, "
                f"with {figures['merged']:,} elements merged"
            )
            if options.browser:
                print(f"  {in_browser(folder)}")


if __name__ == "__main__":
    main()
