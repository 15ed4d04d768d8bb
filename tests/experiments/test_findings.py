"""The experiments' numbers: against the public API, the paper, and an independent implementation's."""

import numpy as np
import pytest

import gbnn_graph as gg
from gbnn_graph._search.classic import driver
from gbnn_graph.experiments import _settings, _summary
from gbnn_graph.experiments._settings import Scenario
from gbnn_graph.experiments._studies import bogus
from gbnn_graph.experiments._tasks import Task, timed_rows


def task(scenario, probes, method=None, limit=None, batch=0):
    return Task(None, Scenario(*scenario), batch, probes, "label", method, 0, limit, True)


def by_method(experiment, **options):
    report = gg.experiments.run(experiment, quick=True, **options)
    assert report.limited == 0
    return dict(_summary.groups(report.rows[experiment], "method"))


def agrees(hits, tries, percent):
    """Within 3.5 standard errors, and the rounding of the figure."""
    return abs(hits / tries - percent / 100) < 3.5 * (percent * (100 - percent) / tries) ** 0.5 / 100 + 0.005


@pytest.mark.parametrize(
    "scenario", [(7, 24, 220, 5), (6, 16, 130, 4), (6, 65, 1700, 4), (5, 20, 170, 3), (3, 4, 9, 2)], ids=str
)
@pytest.mark.parametrize("effort", [1, driver.SLICE])
def test_bogus_is_what_listing_every_clique_says(scenario, effort, monkeypatch):
    monkeypatch.setattr(driver, "SLICE", effort)
    memory, _, probes = task(scenario, 40).sample()
    states = [memory.settle(probe) for probe in probes]
    covered = [{v for clique in memory.completions(probe) for v in enumerate(clique)} for probe in probes]
    (row,) = bogus._measure(task(scenario, 40))
    assert row["bogus"] == sum(state.active != used for state, used in zip(states, covered, strict=True))
    assert row["active"] == sum(len(state.active) - scenario[0] + scenario[3] for state in states)
    assert (row["bogus"] > 0) == (scenario[3] > 2)


def test_a_probe_at_the_limit_is_not_called_bogus():
    (row,) = bogus._measure(task((8, 128, 15_000, 6), 10, limit=5))
    assert (row["bogus"], row["limited"]) == (0, 10)


@pytest.mark.parametrize(
    ("stored", "erased", "percent"),
    [
        (5000, 6, 76),
        (8000, 3, 6),
        (8000, 4, 46),
        (8000, 5, 98),
        (11_000, 3, 27),
        (11_000, 4, 48),
        (11_000, 5, 8),
    ],
)
def test_bogus_rates(stored, erased, percent):
    (row,) = bogus._measure(task((8, 128, stored, erased), 1000))
    assert agrees(row["bogus"], 1000, percent)


@pytest.mark.parametrize("options", [{}, {"clusters": 6, "size": 32}], ids=str)
def test_the_bogus_curves_run_to_where_the_tails_fall(options):
    rows = gg.experiments.run("bogus", probes=40, **options).rows["bogus"]
    assert set(rows["erased"]) == set(range(1, 5 if options else 7))
    for erased, curve in _summary.groups(rows, "erased"):
        assert len(curve) >= 15
        assert (curve["bogus"].max() > 0) == (erased > 2)
        assert curve["bogus"][0] == curve["bogus"][-1] == 0


def test_rules():
    rows = by_method("rules", stored=20_000, probes=1000)

    def errors(method, stored):
        return rows[method]["errors"][rows[method]["stored"] == stored].sum()

    for stored, once, four_times in [(10_000, 36.6, 0.2), (15_000, 84.4, 1.7), (20_000, 99.4, 16.8)]:
        assert agrees(errors("sum-of-sum, 1 iteration", stored), 1000, once)
        assert agrees(errors("sum-of-sum, 4 iterations", stored), 1000, four_times)
    assert errors("algorithm2", 20_000) < errors("sum-of-max", 20_000)
    assert errors("sum-of-max", 20_000) < errors("sum-of-sum, 4 iterations", 20_000)


@pytest.mark.parametrize(
    ("scenario", "percents"),
    [
        ("small", [22, 35.5, 41.5, 46.5, 51, 33.5, 50, 76, 79]),
        ("large", [0.5, 13.5, 25, 11, 29, 1, 19.5, 98, 98.7]),
    ],
)
def test_heuristics(scenario, percents):
    rows = by_method("heuristics", scenario=scenario, probes=1000)
    assert list(rows) == ["random", "mm", "mf", "fm", "ff", "fe", "fs", "boltzmann", "mcqd"]
    for own, percent in zip(rows.values(), percents, strict=True):
        assert agrees(own["correct"].sum(), 1000, percent)


def test_sorting():
    rows = by_method("sorting")
    expected = [(77.4, 1008), (65.6, 19_082), (77.4, 5300), (71.1, 970)]
    for own, (percent, calls) in zip(rows.values(), expected, strict=False):
        assert agrees(own["correct"].sum(), 500, percent)
        assert np.median(own["calls"]) == pytest.approx(calls, rel=0.2)
    assert rows["likeliest"]["correct"].sum() > rows["flat"]["correct"].sum()


def test_the_whole_graph_takes_the_calls_of_mcqd_on_the_active_neurons():
    whole = by_method("reduction", scenario="small", probes=30)["whole"]
    memory, wanted, probes = task(_settings.SCENARIOS["small"], 30).sample()
    for row, message, probe in zip(whole, wanted.tolist(), probes, strict=True):
        active = memory.graph.subgraph(sorted(memory.settle(probe).active))
        result = gg.solve(active, solver="mcqd")
        assert (row["calls"], row["correct"]) == (result.nodes, result.clique == tuple(enumerate(message)))


def test_rows_are_what_retrieve_many_answers():
    memory, wanted, probes = task((8, 32, 500, 5), 60).sample()
    answers, rows = memory.retrieve_many(probes, method="mcq"), timed_rows(task((8, 32, 500, 5), 60, "mcq"))
    assert rows["calls"].tolist() == answers.nodes.tolist()
    assert rows["correct"].tolist() == (answers.messages == wanted).all(axis=1).tolist()
    assert (probes < 0).sum(axis=1).tolist() == [5] * 60


def test_fewer_probes_are_the_first_of_the_same_and_a_new_batch_has_new_ones():
    many, few, later = (task((6, 16, 50, 3), n, batch=b).sample()[2] for n, b in [(80, 0), (20, 0), (20, 1)])
    assert many[:20].tolist() == few.tolist() != later.tolist()


def test_intervals_cover_the_truth_19_times_in_20():
    random = np.random.default_rng(0)
    rates = [_summary.Estimate.percent(hits, 300) for hits in random.binomial(300, 0.2, 2000)]
    medians = [_summary.Estimate.median(values) for values in random.lognormal(size=(2000, 300))]
    assert 0.935 < np.mean([low <= 20 <= high for _, low, high in rates]) < 0.97
    assert 0.935 < np.mean([low <= 1 <= high for _, low, high in medians]) < 0.975
