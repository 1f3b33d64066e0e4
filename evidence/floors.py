"""The lowest version of each dependency that pyproject.toml admits. It needs only the standard library."""

import re
import tomllib
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[1] / "pyproject.toml"


def floors(project: Path = PROJECT) -> list[str]:
    settings = tomllib.loads(project.read_text(encoding="utf-8"))
    extras = [names for extra, names in settings["project"]["optional-dependencies"].items() if extra != "dev"]
    needs = [
        need
        for names in (settings["build-system"]["requires"], settings["project"]["dependencies"], *extras)
        for need in names
    ]
    if loose := [need for need in needs if not re.fullmatch(r"[\w-]+>=[\d.]+", need)]:
        raise SystemExit(f"Each dependency must state just its lowest version, unlike {', '.join(loose)}.")
    return sorted({need.replace(">=", "==") for need in needs})
