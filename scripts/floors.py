"""Prints the lowest version of each dependency that pyproject.toml admits, as requirements for pip.

Those are the dependencies of the build, of pyl1, and of the extras that users install.
"""

from evidence.floors import floors

if __name__ == "__main__":
    print(*floors(), sep="\n")
