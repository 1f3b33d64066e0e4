import os
import signal
import subprocess
import sys
import time
from xml.etree import ElementTree

import psutil
import pytest
from support import ROOT, program, saying

from pyl1 import golden
from pyl1.check import check_command
from pyl1.check._protocol import parse_answer

SOURCE = (ROOT / "examples/port.c").read_text()
KIM = ("check", "--routine", "bl1", "--id", "bl1-kim", "--shrink", "0")


def compiled(folder, source=SOURCE, *flags):
    if (ready := os.environ.get("PYL1_TEST_PORTS")) and source == SOURCE and not flags:  # see scripts/test-windows
        return f"{ready}/port"
    (folder / "port.c").write_text(source)
    subprocess.run(
        [program("cc"), "-O1", "-ffp-contract=off", *flags, "-o", "port", "port.c", "-lm"], cwd=folder, check=True
    )
    return folder / "port"


@pytest.fixture(scope="module")
def port(tmp_path_factory):
    return compiled(tmp_path_factory.mktemp("port"))


def running(word):
    return [p for p in psutil.process_iter(["cmdline"]) if (p.info["cmdline"] or [""])[-2:] == ["sleep", word]]


@pytest.mark.parametrize("precision", ["single", "double"])
def test_the_example_port_is_faithful(tmp_path, precision):
    command = [compiled(tmp_path, SOURCE, *["-Dreal=double"] * (precision == "double"))]
    for routine in ("lwmed", "bl1s", "bl1"):
        stopping = sum(vector.listing[precision].status == "stopped" for vector in golden.load(routine))
        assert check_command(command, routine, precision=precision).counts == {"pass": stopping}
        assert check_command(command, routine, precision=precision, random=100, seed=4).ok


def test_a_failure_is_located_shrunk_and_saved(cli, tmp_path, port):
    slipped = compiled(tmp_path, SOURCE.replace("j * n / (k + 1)", "j * n / (k + 1) + 1"))
    result = cli("check", "--routine", "bl1s", "--id", "*table4", "--junit", "out/report.xml", "--", slipped)
    assert result.status == 1
    assert "parts from the listing at iteration 1: rows 41 " in result.out
    (saved,) = (tmp_path / "pyl1-failures").iterdir()
    assert len(saved.read_text().splitlines()) <= 4
    outputs = {subprocess.run([each], input=saved.read_bytes(), capture_output=True).stdout for each in (port, slipped)}
    assert len(outputs) == 2
    suite = ElementTree.parse(tmp_path / "out/report.xml").find("testsuite")
    assert (suite.get("tests"), suite.get("failures"), suite.find("*/failure").get("type")) == ("1", "1", "wrong")


def test_units_in_the_last_place_are_counted(cli):
    first, *others = golden.load("bl1")[0].listing["single"].coef
    answer = f"coef {(first + 3 * 2.0**-22).hex()} {others[0]} {others[1]}\nbasis 7 5 4\niterations 5"
    assert "3 unit(s) in the last place" in cli(*KIM, "--", *saying(answer)).out


@pytest.mark.parametrize(
    ("script", "verdict", "message"),
    [
        ("echo coef 1 2 3; echo basis 7 5 4; echo iterations 5", "wrong", "last place"),
        ("echo oh dear >&2; exit 3", "crash", "exit status 3: oh dear"),
        ("kill -SEGV $$", "crash", "signal 11"),
        ("echo step 1 1 1 1; sleep 60", "hang", "parts from the listing at iteration 1"),
        ("exec >&- 2>&-; sleep 60", "hang", "no answer within"),
        ("yes step 1 2 4 6", "hang", "still iterating"),
        ("yes", "unreadable", "bytes of output"),
        ("true", "unreadable", "no 'coef'"),
        ("echo coef 1 two 3", "unreadable", "'two'"),
        ("echo coef 1 2", "unreadable", "2 numbers, not 3"),
        ("printf 'coef \\377\\033[2J'", "unreadable", "not a number"),
    ],
)
def test_failures_are_told_apart(cli, script, verdict, message):
    result = cli(*KIM, "--timeout", 1, "--json", "--", program("sh"), "-c", script)
    (case,) = result.json["cases"]
    assert (result.status, case["verdict"]) == (1, verdict)
    assert message in case["message"]


def test_chatter_and_lingering_children_do_no_harm(cli, port):
    escape = f'{sys.executable} -c \'import os; os.setsid(); os.execvp("sleep", ["sleep", "6001"])\''
    script = f"sleep 6001 & {escape} & sleep 0.5; head -c 3000000 /dev/zero >&2; echo step aside; {port}"
    assert cli(*KIM, "--", program("sh"), "-c", script).status == 0
    assert psutil.wait_procs(running("6001"), timeout=5)[1] == []


@pytest.mark.skipif(sys.platform == "win32", reason="it sends POSIX signals")
@pytest.mark.parametrize("interruption", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_ends_the_run_and_its_ports(interruption):
    word = str(6100 + interruption)
    command = [sys.executable, "-m", "pyl1", "check", "--routine", "bl1", "--timeout", "600"]
    command += [program("sh"), "-c", f"sleep {word}"]
    run = subprocess.Popen(command, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    while run.poll() is None and not running(word):
        time.sleep(0.05)
    run.send_signal(interruption)
    assert run.wait(60) == 130
    assert running(word) == []


def test_the_skip_list(cli, tmp_path, port):
    (tmp_path / "skip.txt").write_text(
        "# pyl1-skip-list 1\nbl1s-wrong-stop  # known\n\nbl1-kim\n", encoding="utf-8-sig"
    )
    check = ("check", "--routine", "bl1s", "--skip", "skip.txt", "--id", "*-wrong-stop", "--json")
    known = cli(*check, "--id", "*table3", "--level", "optimal", "--", port)
    assert (known.status, known.json["counts"]) == (0, {"pass": 1, "skipped": 1})
    assert cli(*check, "--level", "optimal", "--", port).status == 1  # nothing but skipped cases
    stale = cli(*check, "--", port)
    assert (stale.status, stale.json["counts"]) == (1, {"unexpected pass": 1})
    (tmp_path / "skip.txt").write_text("bl1s-typo\n")
    assert cli(*check, "--", port).refused("bl1s-typo")
    (tmp_path / "skip.txt").write_text("# pyl1-skip-list 2\n")
    assert cli(*check, "--", port).refused("version 2")


def test_selection(cli, port):
    assert cli("check", "--routine", "bl1s", "--tag", "paper", "--json", "--", port).json["counts"] == {"pass": 5}
    nothing = cli("check", "--routine", "bl1s", "--id", "none", "--", port)
    assert (nothing.status, "no case ran" in nothing.out) == (1, True)
    assert cli("check", "--routine", "bl1s", "--tag", "none", "--", port).refused("no tag 'none'")
    assert cli("check", "--routine", "bl1s", "--", "./absent").refused("cannot run ./absent")


def test_any_optimal_point_passes_level_optimal(cli):
    check = ("check", "--routine", "bl1", "--level", "optimal", "--id", "*12-quadratic", "--shrink", 0, "--")
    assert cli(*check, *saying("coef 3 2 1")).status == 0  # inside the optimal set, on no vertex
    assert "objective 20 is 6 (42.9%) above the minimum 14" in cli(*check, *saying("coef 6 2 1")).out
    assert cli(*check, *saying("coef 1e30 -1e30 nan")).status == 1


@pytest.mark.parametrize("word", ["1.5D+00", "15e-1", "+1.50E0", "0x1.8p+0", ".15d1", "0.15+001"])
def test_usual_spellings(word):
    assert parse_answer(f" COEF {word}\r\n", "double").coef == (1.5,)


def test_the_flat_export_can_be_read_word_by_word(cli):
    words = iter(cli("golden", "export", "--precision", "double").out.split())

    def field(keyword):
        assert next(words) == keyword
        return next(words)

    def counted(keyword):
        return [next(words) for _ in range(int(field(keyword)))]

    assert (field("pyl1-flat"), int(next(words))) == ("1", len(golden.load()))
    for vector in golden.load():
        listing = vector.listing["double"]
        released_tags = [tag for tag in vector.tags if tag not in ("ordinary", "extreme")]
        assert (field("case"), counted("tags"), field(vector.routine)) == (vector.id, released_tags, "double")
        cells = [float(next(words)) for _ in range(int(next(words)) * (int(next(words)) + 1))]
        assert cells == [float(cell) for row, y in zip(vector.X, vector.y, strict=True) for cell in (y, *row)]
        assert field("status") == listing.status
        assert list(map(repr, map(float, counted("coef")))) == list(map(repr, listing.coef or ()))
        assert counted("bits") == list(listing.bits or ())
        assert [int(row) - 1 for row in counted("basis")] == list(listing.basis or ())
        assert int(field("iterations")) == (listing.iterations or 0)
        assert len([counted("step") for _ in range(int(field("steps")))]) == len(listing.steps)
        assert float(field("minimum")) == float(vector.optimum.objective)
        assert len(counted("optimum")) == len(vector.optimum.coef)
    assert next(words, None) is None
