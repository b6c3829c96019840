"""What a run reports: the summary, the verdict, the page, and the files for other tools."""

from pathlib import Path

ASSETS = Path(__file__).parent / "assets"
