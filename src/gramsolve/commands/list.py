"""`gramsolve list`."""

import click

from gramsolve import console
from gramsolve.instances.catalog import FAMILY_PATTERNS, instance_names, load_instance
from gramsolve.matrices.writing import MATRIX_STYLES
from gramsolve.solvers.registry import SOLVERS, SolverEntry


@click.command("list")
@console.json_flag
def command(as_json: bool) -> None:
    """List the instances, solvers, models and formats."""
    sections: dict[str, list[dict[str, object]]] = {
        "instances": [_instance(name) for name in instance_names()],
        "families": [{"name": pattern} for pattern in FAMILY_PATTERNS],
        "solvers": [_solver(entry) for entry in SOLVERS],
        "options": [
            {
                "name": f"{option.name}={option.default}",
                "solver": entry.name,
                "summary": f"{entry.name}: {option.summary}",
            }
            for entry in SOLVERS
            for option in entry.options
        ],
        "models": [],
        "formats": [],
        "matrix_styles": [{"name": style} for style in MATRIX_STYLES],
    }
    if as_json:
        console.print_json(sections)
        return
    for title, items in sections.items():
        click.echo(title.replace("_", " ").capitalize())
        width = max((len(str(item["name"])) for item in items), default=0)
        for item in items:
            click.echo(f"  {item['name']:{width}}  {item.get('summary', '')}".rstrip())


def _instance(name: str) -> dict[str, object]:
    instance = load_instance(name)
    return {"name": name, "order": instance.order, "summary": instance.source}


def _solver(entry: SolverEntry) -> dict[str, object]:
    name = f"{entry.name}[:{entry.variant}]" if entry.variant else entry.name
    return {"name": name, "max_order": entry.max_order, "summary": entry.summary}
