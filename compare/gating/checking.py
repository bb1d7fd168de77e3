"""The `check` command."""

from ..conducting import conduct
from ..inputs import DataFolder
from ..planning import expand
from ..store import Store
from ..suite import SuiteSource, load_suite
from .thresholds import threshold_checks
from .verdict import Verdict


def check(suite: SuiteSource, *, data: DataFolder = None, jobs: int = 1, progress: bool = False) -> Verdict:
    """Run the suite afresh and hold the runs against its gate."""
    loaded = load_suite(suite)
    entries = expand(loaded, data)
    with Store(None) as store:
        results = conduct(loaded, entries, store, command="", jobs=jobs, progress=progress)
    return Verdict(loaded.name, list(threshold_checks(loaded, entries, results)))
