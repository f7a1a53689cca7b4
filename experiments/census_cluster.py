"""The batches of a census, drawn on a Dask cluster."""

from collections.abc import Callable, Generator, Iterable
from dataclasses import replace

from gramsolve.experiments.census_sampler import Batch
from gramsolve.experiments.executor import open_executor
from gramsolve.experiments.model_files import model_at_hand, model_source
from gramsolve.solvers.interface import Result
from gramsolve.switching.limits import Limits


def draw_on_cluster(
    batches: Iterable[Batch], scheduler: str, limits: Limits, report: Callable[[], None]
) -> Generator[tuple[Batch, Result], None, None]:
    """Each batch with its result, in the order in which they end, until the time is up."""

    def keep_going() -> bool:
        report()
        return limits.seconds_left() > 0

    tasks = ((batch, model_source(batch.model)) for batch in batches)
    with open_executor(scheduler=scheduler) as executor:
        for (batch, _), result in executor.run(_draw, tasks, keep_going=keep_going):
            yield batch, result


def _draw(task: tuple[Batch, bytes | None]) -> Result:
    batch, source = task
    with model_at_hand(batch.model, source) as model:
        return replace(batch, model=model).draw()
