"""The flag of the commands that can run on a cluster."""

import click

scheduler_flag = click.option(
    "--scheduler", metavar="ADDRESS", help="Send the work to the Dask scheduler at this address."
)
