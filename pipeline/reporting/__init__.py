"""What the report stage writes: the page with its assets, and the files for other tools."""

from pathlib import Path

ASSETS = Path(__file__).parent / "assets"
