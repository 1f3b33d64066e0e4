"""What a long command shows in a terminal."""

import contextlib
import os
import pty
import re
import signal
import subprocess
import sys

import numpy as np
import pytest

pytestmark = pytest.mark.filterwarnings("ignore::pyl1.RankWarning", "ignore::pyl1.NotCompiledWarning")


@pytest.mark.exhaustive
def test_a_long_fit_shows_progress_in_a_terminal_and_ends_on_ctrl_c(tmp_path):
    draw = np.random.default_rng(0)
    table = np.column_stack([draw.integers(3500, size=(60_000, 2)), draw.standard_normal(60_000)])
    np.savetxt(tmp_path / "data.csv", table, "%g", ",", header="a,b,y", comments="")
    screen, terminal = pty.openpty()
    run = subprocess.Popen(
        [sys.executable, "-m", "pyl1", "fit", "data.csv", "--formula", "y ~ C(a) + C(b)", "--tau", "0.2,0.4,0.6,0.8"],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=terminal,
        env=os.environ | {"TERM": "xterm"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    os.close(terminal)
    shown = b""
    while not re.search(rb"Fitting[^\r]* [1-9]\d?%", shown):  # reading fails if the command ends first
        shown += os.read(screen, 4096)
    run.send_signal(signal.SIGINT)
    with contextlib.suppress(OSError):
        while os.read(screen, 4096):
            pass
    assert (run.communicate(timeout=60)[0], run.returncode) == (b"", 130)
    os.close(screen)
