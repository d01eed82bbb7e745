"""A command-line flag for each setting, made from the settings' one definition."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

from .._plan.setting_values import spelled
from .._plan.settings import DEFINITIONS, Definition, Group

Command = Callable[..., None]


def with_settings(*groups: Group) -> Callable[[Command], Command]:
    """Give a command the flags of these groups. It receives those given as `settings`."""
    definitions = [each for each in DEFINITIONS.values() if each.group in groups]

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_flags(**arguments: Any) -> None:
            given = {each.name: _checked(each, arguments.pop(each.name)) for each in definitions}
            command(**arguments, settings={k: v for k, v in given.items() if v is not None})

        own = [p for p in inspect.signature(command).parameters.values() if p.name != "settings"]
        parameters = [*own, *map(_parameter, definitions)]
        with_flags.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        with_flags.__annotations__ = {each.name: each.annotation for each in parameters}
        return with_flags

    return decorate


def _parameter(definition: Definition) -> inspect.Parameter:
    kind = (bool if definition.is_switch else list[str] if definition.repeats else str) | None
    annotation = Annotated[kind, _option(definition)]  # type: ignore[valid-type]
    keyword = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(definition.name, keyword, default=None, annotation=annotation)


def _option(definition: Definition) -> Any:
    if definition.is_switch:
        return typer.Option(definition.flag, help=definition.help, rich_help_panel=definition.group)
    default = spelled(definition.default)
    choices = f" One of {', '.join(definition.choices)}." if definition.choices else ""
    return typer.Option(
        definition.flag,
        metavar="NAME" if choices else definition.placeholder,
        help=definition.help + choices + (f" Default: {default}." if default else ""),
        show_default=False,
        rich_help_panel=definition.group,
        autocompletion=(lambda: definition.choices) if choices else None,
    )


def _checked(definition: Definition, value: str | list[str] | None) -> str | list[str] | None:
    """A flag that cannot be parsed is wrong usage, not bad input."""
    if value is not None:
        try:
            definition.parse(value)
        except ValueError as wanted:
            message = f'"{value}". Give {wanted}.'
            raise typer.BadParameter(message, param_hint=definition.flag) from None
    return value
