"""report.html."""

from pathlib import Path
from typing import Any

from markupsafe import escape

from seafatigue.formats.atomic import write_text
from seafatigue.pipeline.job import Figures, Job
from seafatigue.pipeline.verdict import verdict


def write_page(path: Path, job: Job, summary: dict[str, Any]) -> Figures:
    text = escape("\n".join(verdict(summary)))
    write_text(path, f'<!doctype html><meta charset="utf-8"><pre>{text}</pre>')
    return {}
