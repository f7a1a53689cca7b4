"""Studies built on the solvers: comparisons, censuses and the benchmark set."""

from typing import TYPE_CHECKING

from gramsolve.matrices.lazy_names import lazy_names

if TYPE_CHECKING:
    from gramsolve.experiments.benchmark_set import write_benchmark_set
    from gramsolve.experiments.census_collector import Census, Discovery
    from gramsolve.experiments.census_run import census
    from gramsolve.experiments.compare_plan import Contender, Plan
    from gramsolve.experiments.compare_plan_file import read_plan
    from gramsolve.experiments.compare_rows import Run
    from gramsolve.experiments.compare_run import compare
    from gramsolve.experiments.compare_summary import Comparison, Score, read_comparison
    from gramsolve.experiments.estimate_giant import GiantClass
    from gramsolve.experiments.estimate_intervals import Interval
    from gramsolve.experiments.estimate_run import Estimate, estimate
    from gramsolve.experiments.estimate_survey import SmallClass, Survey
    from gramsolve.experiments.exhaustive_forecast import Forecast, forecast
    from gramsolve.experiments.exhaustive_profiles import ProfileCount
    from gramsolve.experiments.report_files import write_report

__all__ = [
    "Census",
    "Comparison",
    "Contender",
    "Discovery",
    "Estimate",
    "Forecast",
    "GiantClass",
    "Interval",
    "Plan",
    "ProfileCount",
    "Run",
    "Score",
    "SmallClass",
    "Survey",
    "census",
    "compare",
    "estimate",
    "forecast",
    "read_comparison",
    "read_plan",
    "write_benchmark_set",
    "write_report",
]

_HOMES = {
    "Census": "census_collector",
    "Comparison": "compare_summary",
    "Contender": "compare_plan",
    "Discovery": "census_collector",
    "Estimate": "estimate_run",
    "GiantClass": "estimate_giant",
    "Interval": "estimate_intervals",
    "Plan": "compare_plan",
    "Forecast": "exhaustive_forecast",
    "ProfileCount": "exhaustive_profiles",
    "Run": "compare_rows",
    "Score": "compare_summary",
    "SmallClass": "estimate_survey",
    "Survey": "estimate_survey",
    "census": "census_run",
    "compare": "compare_run",
    "estimate": "estimate_run",
    "forecast": "exhaustive_forecast",
    "read_comparison": "compare_summary",
    "read_plan": "compare_plan_file",
    "write_benchmark_set": "benchmark_set",
    "write_report": "report_files",
}
__getattr__, __dir__ = lazy_names(__name__, _HOMES)
