"""Makes ../evidence importable. With the root on sys.path instead, the source folder would hide an installed pyl1."""

from pathlib import Path

__path__ = [str(Path(__file__).resolve().parents[1] / "evidence")]
