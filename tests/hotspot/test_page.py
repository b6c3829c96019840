import runpy
from pathlib import Path

from seafatigue.pipeline.project.fatigue import DetailKeys
from seafatigue.pipeline.project.hotspots import Hotspot

DOCS = Path(__file__).parents[2] / "docs"


def test_the_drawing_and_the_table_of_types_are_current():
    for path, text in runpy.run_path(str(DOCS / "draw_stencils.py"))["current"]().items():
        assert path.read_text(encoding="utf-8") == text, "run python docs/draw_stencils.py"


def test_every_key_is_on_the_page():
    page = (DOCS / "hotspots.md").read_text(encoding="utf-8")
    own = Hotspot.model_fields.keys() - DetailKeys.model_fields.keys()
    assert [key for key in own if f"`{key}`" not in page] == []
