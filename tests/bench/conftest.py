import pytest

import gbnn_graph as gg
from gbnn_graph.bench import _measure, _report
from tests.bench import clocks
from tests.bench.entrants import KITE


@pytest.fixture
def no_plots(monkeypatch):
    """Plots take most of a small race's time."""
    monkeypatch.setattr(_report, "_cactus_plot", lambda *_: None)
    monkeypatch.setattr(_report, "_profile_plot", lambda *_: None)


@pytest.fixture
def runs(monkeypatch, no_plots):
    """The (instance, solver, repeat) of each run that is really done."""
    done, measure = [], _measure.measure

    def noting(race, spec, row, graph):
        done.append((row.instance, row.solver, row.repeat))
        return measure(race, spec, row, graph)

    monkeypatch.setattr(_measure, "measure", noting)
    return done


@pytest.fixture
def parent_clock(monkeypatch):
    """The parent's clock stands still, so it kills no worker, but while a condition given to this holds."""

    def run_while(condition):
        monkeypatch.setattr(_measure, "perf_counter", clocks.running_while(condition))

    run_while(lambda: False)
    return run_while


@pytest.fixture
def kite(tmp_path):
    path = tmp_path / "kite.gml"
    gg.write(KITE, path)
    return path
