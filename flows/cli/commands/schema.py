"""`haulplan schema`."""

from typing import Annotated

import typer

from ...console import show


def schema(
    markdown: Annotated[
        bool, typer.Option("--markdown", help="Print the settings reference instead.")
    ] = False,
) -> None:
    """Print the JSON Schema of scenario files, for editors."""
    import json

    from ....config.schema.json_schema import json_schema
    from ....config.schema.reference import reference

    show(reference().rstrip("\n") if markdown else json.dumps(json_schema(), indent=2))
