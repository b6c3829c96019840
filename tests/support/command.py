import subprocess
import sys

COMMAND = [sys.executable, "-m", "seafatigue.pipeline"]


def seafatigue(*arguments, **options):
    """The real command line, in a process of its own."""
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=False, **options)


def edit(path, old, new):
    """Replace text that must be there."""
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")
