"""Safe writes, and the lock."""

import contextlib
import os
import signal
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import gbnn_graph as gg
from gbnn_graph._support.files import locked, replacing

pytestmark = pytest.mark.skipif(os.name != "posix", reason="owners, signals and descriptors")
NOBODY = 65534
WRITERS = {
    "g.gml": lambda path: gg.write(gg.Graph("ab", ["ab"]), path, format="gml"),
    "m.npz": lambda path: gg.GBNN(2, 2).save(path),
}


@pytest.fixture
def as_root():
    if os.geteuid():
        pytest.skip("only root can make another user's file")


@pytest.fixture
def open_folder():
    """A folder that any user can reach, unlike pytest's own."""
    with tempfile.TemporaryDirectory() as name:
        os.chmod(name, 0o777)
        yield Path(name)


@contextlib.contextmanager
def ordinary_user():
    before = os.geteuid()
    os.seteuid(before or NOBODY)
    try:
        yield
    finally:
        os.seteuid(before)


@pytest.mark.parametrize("name", WRITERS)
def test_a_read_only_file_is_refused(open_folder, name):
    WRITERS[name](path := open_folder / name)
    path.write_text("old")
    path.chmod(0o444)
    with ordinary_user(), pytest.raises(gg.InputError, match="read-only"):
        WRITERS[name](path)
    assert [file.read_text() for file in open_folder.iterdir()] == ["old"]


@pytest.mark.parametrize("name", WRITERS)
def test_the_owner_and_the_group_stay(as_root, tmp_path, name):
    (path := tmp_path / name).touch(0o640)
    os.chown(path, NOBODY, 123)
    WRITERS[name](path)
    new = path.stat()
    assert (new.st_uid, new.st_gid, new.st_mode & 0o777, new.st_size > 0) == (NOBODY, 123, 0o640, True)


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("linked", [False, True])
def test_a_log_behind_a_descriptor_is_added_to(tmp_path, name, linked):
    WRITERS[name](plain := tmp_path / name)
    with (tmp_path / "log").open("ab", buffering=0) as log:
        (link := tmp_path / "link").symlink_to(f"/dev/fd/{log.fileno()}")
        log.write(b"before")
        WRITERS[name](link if linked else link.readlink())
        log.write(b"after")
    assert (tmp_path / "log").read_bytes() == b"before" + plain.read_bytes() + b"after"


def test_the_next_save_sweeps_up_after_killed_ones_and_spares_a_living_one(tmp_path):
    script = (
        "import os, sys; from gbnn_graph._support.files import replacing\n"
        "with replacing(sys.argv[1]), replacing(sys.argv[1]): os.kill(os.getpid(), 9)"
    )
    with replacing(path := tmp_path / "file") as living:
        assert subprocess.run([sys.executable, "-c", script, path]).returncode == -signal.SIGKILL
        assert len(list(tmp_path.glob("*.tmp"))) == 3
        with replacing(path) as stream:
            stream.write(b"first")
        living.write(b"last")
    assert [(file.name, file.read_bytes()) for file in tmp_path.iterdir()] == [("file", b"last")]


def test_writers_of_one_file_never_show_a_part(tmp_path):
    def write(letter):
        for _ in range(20):
            with replacing(tmp_path / "file") as stream:
                stream.write(letter * 10_000)
            content = (tmp_path / "file").read_bytes()
            assert content == content[:1] * 10_000 != b""

    with ThreadPoolExecutor(4) as threads:
        list(threads.map(write, [b"a", b"b", b"c", b"d"]))
    assert os.listdir(tmp_path) == ["file"]


def test_holders_of_a_lock_take_turns_and_leave_no_file(tmp_path):
    (path := tmp_path / "count").write_text("0")

    def add(_):
        with locked(path, lambda: None):
            count = int(path.read_text())
            time.sleep(0.002)
            path.write_text(str(count + 1))

    with ThreadPoolExecutor(4) as threads:
        list(threads.map(add, range(24)))
    assert [file.read_text() for file in tmp_path.iterdir()] == ["24"]
