"""How messages name the elements of a model, and their values."""

from __future__ import annotations

from ....contract.language import tr, translatable
from ..document import Row

JUNCTION, RESERVOIR = translatable("junction {id}"), translatable("reservoir {id}")
TANK, PIPE, PUMP = translatable("tank {id}"), translatable("pipe {id}"), translatable("pump {id}")
VALVE, LINK = translatable("valve {id}"), translatable("link {id}")
PATTERN, CURVE = translatable("pattern {id}"), translatable("curve {id}")

# For an id that the model lacks.
NO_START = translatable("{element} starts at {name}, which is not in the model.")
NO_END = translatable("{element} ends at {name}, which is not in the model.")
NO_PATTERN = translatable("{element} follows the pattern {name}, which is not in the model.")
NO_CURVE = translatable("{element} has the curve {name}, which is not in the model.")
NO_ELEMENT = translatable("this row names {name}, which is not in the model.")


def element(noun: str, row: Row) -> str:
    """'pipe P8'."""
    return tr(noun).format(id=row.words[0])


def value_of(value: str, noun: str, row: Row) -> str:
    """'the length of pipe P8'."""
    return tr("the {value} of {element}").format(value=value, element=element(noun, row))
