"""Every format of results.csv stays readable. The folders format-1 and format-2 hold a sample of each."""

import shutil
from pathlib import Path

import pytest

import gbnn_graph as gg
from gbnn_graph.bench import _folder
from tests.bench.entrants import KITE

SAMPLES = Path(__file__).parent


def test_the_second_format_is_read_and_written_the_same():
    rows = gg.bench.load(SAMPLES / "format-2").rows
    assert (rows[0].weighted, rows[0].weight, rows[0].bound) == (True, 11.5, 11.5)
    assert _folder.HEADER + _folder.encode(rows) == (SAMPLES / "format-2/results.csv").read_bytes()


@pytest.mark.filterwarnings("ignore:the time limit changed")
@pytest.mark.parametrize("time_limit", [0.5, 9])
def test_resuming_a_race_of_the_first_format_loses_no_row(tmp_path, no_plots, parent_clock, time_limit):
    shutil.copy(SAMPLES / "format-1/results.csv", tmp_path)
    old = gg.bench.load(tmp_path).rows
    gg.bench.run({"new": KITE}, "networkx", out=tmp_path, time_limit=time_limit)
    kept = [*gg.bench.load(tmp_path).rows, *_folder.read(tmp_path / "set-aside.csv")]
    assert {row for row in kept if row.instance != "new"} == set(old)


def test_a_later_format_is_refused_as_such(tmp_path):
    (tmp_path / "results.csv").write_bytes(_folder.HEADER.replace(b",format", b",joules,format"))
    with pytest.raises(gg.InputError, match="from a later gbnn-graph"):
        gg.bench.load(tmp_path)
