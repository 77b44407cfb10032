"""However a run ends, the program and all that it started end too."""

import signal
import subprocess
import sys
import time

import psutil
import pytest

from fracrel.errors import Outage
from fracrel_adapters.command.folder import RunFolder
from fracrel_adapters.command.process import execute

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")

# Starts one child in its own group and one outside it, lists all three, and waits if asked to.
FAMILY = """
import os, subprocess, sys, time
sleeper = [sys.executable, "-S", "-c", "import time; time.sleep(120)"]
waits = sys.argv[2] == "wait"
pids = [os.getpid()] + [subprocess.Popen(sleeper, start_new_session=s).pid for s in (False, waits)]
with open(sys.argv[1] + ".part", "w") as file:
    print(*pids, file=file)
os.replace(sys.argv[1] + ".part", sys.argv[1])
time.sleep(120 * waits)
"""
PARENT = """
import pathlib, signal, sys
from fracrel_adapters.command.folder import RunFolder
from fracrel_adapters.command.process import execute
signal.signal(signal.SIGINT, signal.default_int_handler)
with RunFolder(root=pathlib.Path(sys.argv[1])) as folder:
    execute(sys.argv[2:], folder)
"""


def family(tmp_path, how):
    return [sys.executable, "-S", "-c", FAMILY, str(tmp_path / "pids"), how]


def until(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def assert_all_end(tmp_path):
    pids = [int(pid) for pid in (tmp_path / "pids").read_text().split()]
    assert len(pids) == 3
    until(lambda: all(map(gone, pids)))


def test_a_time_out_ends_the_tree(tmp_path):
    for timeout in (1, 5, 30):  # A loaded machine may not have started the children in time.
        with RunFolder("none") as folder:
            finished = execute(family(tmp_path, "wait"), folder, timeout=timeout)
        if (tmp_path / "pids").exists():
            break
    assert finished.status is None
    assert finished.trouble == f"the program was stopped after {timeout} s"
    assert_all_end(tmp_path)


@posix
def test_children_do_not_outlive_a_program_that_crashes(tmp_path):
    with RunFolder("none") as folder:
        assert execute(family(tmp_path, "leave"), folder, worked=[3]).status == 0
    assert_all_end(tmp_path)


def launcher(job, options=""):
    code = f"import subprocess as s; print(s.Popen(['/bin/sh', '-c', {job!r}], {options}).pid)"
    return [sys.executable, "-S", "-c", code]


@posix
@pytest.mark.parametrize(
    ("job", "options"),
    [
        ("sleep 0.2; echo done > out", ""),
        ("sleep 0.2; echo done > out", "process_group=0, env={}"),
        ("sleep 0.2; echo done > out", "start_new_session=True, env={}"),
        ('d=$PWD; cd /; (sleep 0.2; echo done > "$d/out") &', "start_new_session=True"),
    ],
)
def test_a_run_ends_with_the_last_of_its_processes(job, options):
    with RunFolder("none") as folder:
        assert execute(launcher(job, options), folder).status == 0
        assert folder.read("out") == "done\n"


@posix
def test_a_daemon_is_never_waited_for_in_silence(monkeypatch, caplog):
    monkeypatch.setattr("fracrel_adapters.command.process.family.IDLE_LIMIT", 0.3)
    monkeypatch.setattr("fracrel_adapters.command.process.family._WORD_AFTER", 0.1)
    argv = launcher("exec sleep 120", "start_new_session=True")
    with RunFolder("none") as folder:
        with pytest.raises(Outage, match=r"sleep 120.*daemons"):
            execute(argv, folder)
        until(lambda: gone(int((folder.path / "stdout.log").read_text())))
        assert "waiting for 'sleep 120'" in caplog.text
        finished = execute(argv, folder, timeout=1.5)
        assert "left 'sleep 120'" in finished.trouble
        until(lambda: gone(int(finished.stdout)))
        daemon = psutil.Process(int(execute(argv, folder, daemons=["sleep"]).stdout))
        assert not gone(daemon.pid)
        daemon.kill()


@posix
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_the_tree_ends_with_its_parent(tmp_path, name):
    argv = [sys.executable, "-c", PARENT, str(tmp_path), *family(tmp_path, "wait")]
    with subprocess.Popen(argv, stderr=subprocess.DEVNULL) as parent:
        until((tmp_path / "pids").exists)
        parent.send_signal(getattr(signal, name))
    assert_all_end(tmp_path)


def test_a_crash_shows_the_command_status_folder_and_log(tmp_path):
    code = "import sys; [print('line', n) for n in range(99)]; sys.exit('bad \\x1b[2Jdeck')"
    with RunFolder(root=tmp_path) as folder:
        finished = execute([sys.executable, "-S", "-c", code], folder)
        reason = finished.crash(finished.trouble).reason
    for part in ("exit status: 1", "-S -c", str(folder.path), "line 98", "bad [2Jdeck"):
        assert part in reason
    assert "line 50" not in reason
    assert (folder.path / "stdout.log").exists()


def test_a_missing_program():
    with RunFolder("none") as folder, pytest.raises(Outage, match="cannot start no-such-solver"):
        execute(["no-such-solver"], folder)
