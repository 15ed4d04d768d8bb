"""A user's own curve, and the findings of the experiments that the paper does not have."""

from concurrent.futures import ThreadPoolExecutor

import pytest

import gbnn_graph as gg
from gbnn_graph.experiments import curve, run
from gbnn_graph.experiments._curve import _with_wrong_symbols
from tests.experiments.test_findings import task
from tests.memory.test_workbench import SumOfMax

SIZES = {"clusters": 5, "size": 8, "stored": [40, 5], "erased": 3, "probes": 60}


def percent(rows, counted="errors", **where):
    for column, value in where.items():
        rows = rows[rows[column] == value]
    return 100 * rows[counted].sum() / rows["probes"].sum()


def test_a_curve_takes_any_method_and_gives_each_the_same_probes(tmp_path):
    methods = [SumOfMax(), "sum-of-max", gg.Boltzmann(sweeps=5), gg.solvers.Algorithm2("off")]
    report = curve(methods, **SIZES, out=tmp_path)
    rows = report.rows["curve"]
    assert rows["method"][:4].tolist() == ["my sum-of-max", "sum-of-max", *map(repr, methods[2:])]
    assert rows["stored"].tolist() == [5] * 4 + [40] * 4
    assert percent(rows, method="my sum-of-max") == percent(rows, method="sum-of-max") > 20
    assert {path.name for path in tmp_path.iterdir()} == {"report.md", "curve.csv", "curve.png", "curve.pdf"}
    assert (tmp_path / "report.md").read_text("utf-8").endswith(report.text)
    with ThreadPoolExecutor(2) as pool:
        assert curve(methods, **SIZES, executor=pool).rows["curve"].tolist() == rows.tolist()


def test_a_curve_over_erased_symbols_meets_the_one_over_messages(tmp_path):
    report = curve("likeliest", **SIZES | {"stored": 40, "erased": [3, 0, 1]}, out=tmp_path)
    rows = report.rows["curve"]
    assert rows["erased"].tolist() == [0, 1, 3]
    assert rows["errors"][0] == 0 < rows["errors"][1] < rows["errors"][2]
    assert rows[-1] == curve("likeliest", **SIZES).rows["curve"][-1]
    assert "Error against erased symbols" in report.text
    assert "|      0 | " in report.text
    assert (tmp_path / "curve.csv").read_text().count("\n") == 4


def test_wrong_symbols_are_corrected_by_the_methods_that_can():
    sizes = {"clusters": 8, "size": 32, "stored": 30, "erased": 1, "probes": 60}
    rows = curve(["likeliest", "sum-of-max"], **sizes, wrong=[0, 2, 6]).rows["curve"]
    assert percent(rows, wrong=0) == percent(rows, method="likeliest", wrong=2) == 0
    assert percent(rows, method="sum-of-max", wrong=2) == 100
    assert percent(rows, method="likeliest", wrong=6) > 50


@pytest.mark.parametrize("wrong", range(4))
def test_exactly_so_many_known_symbols_are_changed(wrong):
    sample = task((6, 2, 9, 2), 80)
    _, wanted, probes = sample.sample()
    changed = _with_wrong_symbols(sample, probes, wrong)
    assert ((changed < 0) == (probes < 0)).all()
    assert ((changed >= 0) & (changed != wanted)).sum(axis=1).tolist() == [wrong] * 80


def test_a_curve_with_no_error_is_drawn_and_a_label_stays_text(tmp_path):
    report = curve({"$a|b^$": "likeliest"}, **{**SIZES, "stored": 1}, out=tmp_path)
    assert "0.0 (0.0 to 6.0)" in report.text
    assert r"\$a\|b^\$" in report.text


@pytest.mark.parametrize(
    ("methods", "options", "text"),
    [
        ([], {}, "methods is empty"),
        (["likelyest"], {}, "did you mean"),
        ([SumOfMax(), SumOfMax()], {}, "pass a dict"),
        ("ff", {"stored": []}, "stored is empty"),
        ("ff", {"stored": [10, 0]}, "stored must"),
        ("ff", {"erased": 5}, "leave a cluster known"),
        ("ff", {"erased": [1, 2]}, "only one of .* not stored and erased"),
        ("ff", {"stored": 9, "erased": [1, 5]}, "erased must leave a cluster known"),
        ("ff", {"stored": 9, "erased": []}, "erased is empty"),
        ("ff", {"stored": 9, "wrong": [0, -1]}, "wrong must"),
        ("ff", {"wrong": 1.5}, "wrong must"),
        ("ff", {"wrong": 2}, "wrong must leave a symbol right"),
        ("ff", {"executor": 2}, "executor"),
    ],
)
def test_a_bad_curve_is_refused_before_anything_is_written(tmp_path, methods, options, text):
    with pytest.raises(gg.InputError, match=text):
        curve(methods, **SIZES | options, out=tmp_path / "new")
    assert not (tmp_path / "new").exists()


def test_at_equal_bits_the_gbnn_holds_most():
    rows = run("memories", size=64, probes=200).rows["memories"]
    held = {}
    for row in rows[rows["errors"] <= 0.1 * rows["probes"]]:
        held[row["method"]] = row["stored"]
    assert sorted(held, key=held.get) == [
        "linear associator",
        "Hopfield",
        "Willshaw",
        "GBNN, sum-of-sum",
        "GBNN, likeliest",
    ]


def test_the_variants_have_their_published_errors():
    rows = run("variants", probes=1000).rows["variants"]
    for method, stored, published, within in (
        ("winner", 103_342, 7.94, 3),
        ("winner", 196_673, 99.86, 0.6),
        ("winners, guided", 196_673, 5.53, 2.5),
        ("winners, guided", 250_005, 27.5, 5),
        ("winner", 9000, 85, 5),
    ):
        assert percent(rows, method=method, stored=stored) == pytest.approx(published, abs=within)


def test_the_rules_find_a_planted_clique_from_enough_of_it():
    rows = run("planted", probes=200).rows["planted"]
    for rule in ("sum-of-max", "sum-of-sum"):
        assert percent(rows, "found", method=rule, known=1) < 25
        assert percent(rows, "found", method=rule, known=6) > 70
    assert percent(rows, "found", method="clique search", known=1) > 70
