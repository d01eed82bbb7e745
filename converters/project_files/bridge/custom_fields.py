"""Finding the custom fields of tasks by the names that planners see."""

from . import java

PREFIX = "Keelplan "
BUFFER = f"{PREFIX}buffer"
FLOAT = f"{PREFIX}float"
MODE = f"{PREFIX}mode"
KIND = f"{PREFIX}type"
"""Says which of MS Project's milestones were start milestones, which fall in the morning."""
TEXT_LENGTH = 255
"""The letters that a text field holds, in both programs."""


def named_fields(project: java.Object) -> dict[str, java.Object]:
    """MS Project's renamed task fields and P6's user-defined activity fields, by name."""
    named = [(field.getName(), field) for field in project.getUserDefinedFields()]
    named += [(custom.getAlias(), custom.getFieldType()) for custom in project.getCustomFields()]
    return {
        str(name): field
        for name, field in named
        if name and field is not None and java.label(field.getFieldTypeClass()) == "TASK"
    }


def find_field(project: java.Object, name: str) -> java.Object:
    """The task field of that alias or name, such as Duration1, in any case. None if unknown."""
    fields = {field.getName(): field for field in java.mpxj("TaskField").values()}
    known = {_plain(str(key)): field for key, field in (fields | named_fields(project)).items()}
    return known.get(_plain(name))


def _plain(name: str) -> str:
    return "".join(name.split()).casefold()
