"""Regenerates the list of public names in docs/api.md from their docstrings.

Usage: .venv/bin/python scripts/api_page.py
"""

import click

from evidence.api_page import PAGE, current_page


@click.command(help=__doc__)
def main() -> None:
    PAGE.write_text(current_page(), encoding="utf-8")


if __name__ == "__main__":
    main()
