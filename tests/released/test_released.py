"""What was released keeps working. The files beside this one were written by released versions, and never change.

`interface.txt` only grows: see scripts/released_interface.py.
"""

import hashlib
import json
import re
from pathlib import Path

import numpy as np
import pytest

import pyl1
from evidence import released_interface
from pyl1 import golden

HERE = Path(__file__).parent


def test_every_released_name_parameter_flag_and_json_field_is_still_there(fortran):
    assert sorted(released_interface.recorded_lines() - released_interface.current_lines()) == []


@pytest.mark.parametrize(
    ("changed", "lost"),
    [
        (lambda values, weight=None: 0, "pyl1.weighted_median takes weights"),
        (lambda values, *, weights=None: 0, "pyl1.weighted_median takes weights at 1"),
        (lambda values, weights: 0, "pyl1.weighted_median needs (values)"),
    ],
)
def test_a_changed_signature_is_caught(monkeypatch, changed, lost):
    assert lost in released_interface.recorded_lines() & set(released_interface.python_lines())
    monkeypatch.setattr(pyl1, "weighted_median", changed)
    assert lost not in set(released_interface.python_lines())


def test_vector_ids_keep_their_inputs():
    vectors = {vector.id: vector for vector in golden.load()}
    for entry in (HERE / "vector-ids.txt").read_text().splitlines():
        id, digest = entry.split()
        assert hashlib.sha256(json.dumps([vectors[id].X, vectors[id].y]).encode()).hexdigest()[:8] == digest


def test_vector_files_of_version_1_load_whole():
    stored, shipped = golden.load(folder=HERE / "vectors-1"), {vector.id: vector for vector in golden.load()}
    assert len(stored) == 11
    assert stored == [shipped[vector.id] for vector in stored]


@pytest.mark.parametrize("precision", ["single", "double"])
def test_the_flat_export_spells_released_cases_as_it_did(cli, precision):
    def cases(text):
        head, *rest = re.split(r"(?m)^(?=case )", text)
        assert head.split() == ["pyl1-flat", "1", str(len(rest))]
        return set(rest)

    exported = cli("golden", "export", "--precision", precision, "--skip-tag", "large").out
    assert cases((HERE / f"flat-1-{precision}.txt").read_text()) <= cases(exported)


@pytest.mark.parametrize("first_line", ["# pyl1-skip-list 1\n", ""])
def test_a_skip_list_of_version_1_is_read(cli, tmp_path, first_line):
    (tmp_path / "skip.txt").write_text(f"{first_line}bl1s-wrong-stop  # known\n")
    check = ("check", "--routine", "bl1s", "--id", "bl1s-wrong-stop", "--skip", "skip.txt", "--json")
    assert cli(*check, "--", "echo", "coef 9 9").json["counts"] == {"skipped": 1}


def test_a_proof_of_version_2_opens(cli):
    result = cli("verify", "--proof", HERE / "proof-2-printed.json")
    assert (result.status, "the least excess there is 1/25" in result.out) == (0, True)


def test_saved_fits_of_version_1_predict_their_models():
    """Each was fitted to data that lie exactly on the model below. The first has every kind of factor."""
    x, z, p, u, v, w, k, firm, days = np.array([[2, 3, 4, 5, 6, 7, 1, 0, 4], [7.5, 1.5, 8, 2, 3, 12, 3, 50, 60]]).T
    new = {"x": x, "z": z, "p": p, "u": u, "v": v, "w": w, "k": k, "firm": firm, "g": ["a", "b"]}
    new |= {"day": np.array(["2024-01-05", "2024-03-01"], "M8[D]"), "wait": k.astype("m8[D]")}
    is_b = np.array([0, 1])
    model = 2 * np.log(x) * is_b + z**2 - p**2 + u**3 + 3 * v + 4 * w + 10 * k + firm + days / 2
    assert pyl1.load(HERE / "fit-1-formula.json").predict(new) == pytest.approx(model)
    lower = x + 5 * is_b + days / 2 + 2 * k
    assert pyl1.load(HERE / "fit-1-frame.json").predict(new) == pytest.approx(np.column_stack([lower, lower + 100]))
