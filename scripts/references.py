"""Write the manual's reference pages from the source. Run as `python -m scripts.references`."""

import inspect
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

import typer

from haulplan.config.schema.reference import reference
from haulplan.flows.cli import app

FOLDER = Path(__file__).parents[1] / "docs" / "reference"
_PACKAGES = "flows", "planning", "outputs", "routing", "costing", "config"
_GENERATED = "`make docs` writes this page from the source; do not edit it."


def pages() -> dict[str, str]:
    return {
        "settings.md": reference(),
        "commands.md": "\n\n".join(_commands()) + "\n",
        "names.md": "\n\n".join(_names()) + "\n",
    }


def _commands() -> Iterator[str]:
    yield f"# Commands\n\n{_GENERATED} [Plans](../outputs/plans.md) lists the exit codes."
    for name, command in typer.main.get_command(app).commands.items():
        context = typer.Context(command, info_name=f"haulplan {name}", terminal_width=96)
        yield f"## {name}\n\n```text\n{command.get_help(context)}\n```"


def _names() -> Iterator[str]:
    yield f"# Python names\n\nThese are all the public names. {_GENERATED}"
    for package in _PACKAGES:
        module = import_module(f"haulplan.{package}")
        for name in module.__all__:
            found = getattr(module, name)
            yield _entry(f"haulplan.{package}.{name}", getattr(found, "fn", found))
    plan, planned = (import_module(f"haulplan.planning.model.{n}") for n in ("plan", "planned_day"))
    yield _entry("Plan.to_dataframe", plan.Plan.to_dataframe)
    for name in ("to_geodataframe", "to_map"):
        yield _entry(f"PlannedDay.{name}", getattr(planned.PlannedDay, name))


def _entry(title: str, thing: object) -> str:
    if inspect.isfunction(thing):
        title += f"({', '.join(name for name in inspect.signature(thing).parameters)})"
    return f"## `{title.replace('(self)', '()')}`\n\n```text\n{inspect.getdoc(thing)}\n```"


if __name__ == "__main__":
    for file, text in pages().items():
        (FOLDER / file).write_text(text, encoding="utf-8")
