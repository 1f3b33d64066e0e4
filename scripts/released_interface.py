"""Lists pyl1's public interface, one fact a line, and adds the new lines to the record that the tests hold it to.

Run it before a release: .venv/bin/python scripts/released_interface.py
It never removes a line, since what was released keeps working.
"""

from evidence.released_interface import RECORD, current_lines, recorded_lines

if __name__ == "__main__":
    recorded = recorded_lines()
    new = current_lines() - recorded
    RECORD.write_text("".join(f"{line}\n" for line in sorted(recorded | new)), encoding="utf-8")
    print(f"Added {len(new)} lines.")
