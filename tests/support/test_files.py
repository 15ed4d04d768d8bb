"""Safe writes, and the lock."""

import contextlib
import errno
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


def test_a_killed_writer_leaves_the_old_file_whole(tmp_path):
    script = (
        "import os, sys; from gbnn_graph._support.files import replacing\n"
        "with replacing(sys.argv[1]) as stream: stream.write(b'new'); stream.flush(); os.kill(os.getpid(), 9)"
    )
    (path := tmp_path / "file").write_text("old")
    assert subprocess.run([sys.executable, "-c", script, path]).returncode == -signal.SIGKILL
    assert path.read_text() == "old"


def test_a_link_is_followed_and_a_failure_leaves_nothing_behind(tmp_path):
    (link := tmp_path / "link").symlink_to(path := tmp_path / "file")
    with replacing(link) as stream:
        stream.write(b"whole")
    with contextlib.suppress(KeyboardInterrupt), replacing(link) as stream:
        stream.write(b"half")
        raise KeyboardInterrupt
    assert (link.is_symlink(), path.read_bytes(), len(os.listdir(tmp_path))) == (True, b"whole", 2)


def test_a_pipe_is_written_directly():
    reader, writer = os.pipe()
    with open(writer, "wb"), replacing(f"/dev/fd/{writer}") as stream:
        stream.write(b"through")
    with open(reader, "rb") as pipe:
        assert pipe.read() == b"through"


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
            time.sleep(0.002)  # lets the other threads run
            path.write_text(str(count + 1))

    with ThreadPoolExecutor(4) as threads:
        list(threads.map(add, range(24)))
    assert [file.read_text() for file in tmp_path.iterdir()] == ["24"]


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK], ids=errno.errorcode.get)
def test_nothing_is_stored_on_a_file_system_without_locks(cli, tmp_path, monkeypatch, code):
    def refuse(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr("fcntl.flock", refuse)
    (table := tmp_path / "table.csv").write_text("name,legs\nowl,2\n")
    outcome = cli("store", table, tmp_path / "memory.npz")
    assert (outcome.code, outcome.err.startswith("error: cannot lock")) == (2, True)
    assert not (tmp_path / "memory.npz").exists()
