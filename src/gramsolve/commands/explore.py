"""`gramsolve explore`."""

import os

import click

from gramsolve import console
from gramsolve.commands import _classes
from gramsolve.switching import explore


@click.command("explore")
@click.argument("files", nargs=-1, metavar="FILE...")
@_classes.store_flag
@click.option(
    "--max-classes",
    type=int,
    metavar="N",
    help="Stop at this many HT-classes; by default at 2 GiB of memory.",
)
@console.time_limit_flag
@_classes.hall_sets_flag
@_classes.jobs_flag
@console.output_flag
@_classes.generators_flag
@_classes.style_flag
@console.json_flag
def command(
    files: tuple[str, ...],
    store: str | None,
    max_classes: int | None,
    time_limit: float | None,
    hall_sets: bool,
    jobs: int | None,
    output: str | None,
    generators: str | None,
    style: str | None,
    as_json: bool,
) -> console.Exit:
    """Close the matrices in the files under switching and transposition.

    With --store and no FILE, it goes on from where the store ends. -o writes one matrix for each
    H-class. Exit status 30 means that a limit was reached first.
    """
    if not files and not (store and os.path.lexists(store)):
        raise click.UsageError("give a FILE of matrices, or a --store that exists")
    _classes.check_outputs(store, as_json, output, generators)
    matrices, sources = _classes.read_files(files)
    with console.progress_display("switching") as progress:
        found = explore(
            matrices,
            store=store,
            max_classes=max_classes,
            time_limit=time_limit,
            hall_sets=hall_sets,
            jobs=jobs,
            sources=sources,
            progress=progress,
        )
    _classes.report_closure(found, as_json, output, generators)
    _classes.write_classes(found, output, generators, style)
    return console.Exit.SUCCESS if found.complete else console.Exit.UNKNOWN
