"""The calculators' samples, as a start for tests."""

from functools import cache
from importlib.resources import files
from pathlib import Path

from seafatigue.model.errors import collected_warnings
from seafatigue.pipeline.size import size


def sample_path(kind):
    return Path(str(files("seafatigue.sample_models") / "sizing" / f"{kind}.toml"))


@cache
def sample(kind):
    """The sample's sized members, by name."""
    with collected_warnings():
        return {member.inputs.name: member for member in size(kind, sample_path(kind)).members}


def changed(inputs, **keys):
    """The inputs with other values, checked again."""
    return type(inputs)(**{**dict(inputs), **keys})
