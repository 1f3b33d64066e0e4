"""The experiments behind the manual's claims, which the tests run in slices and the scripts run in full.

Here are the seeded problems, the judges that are independent of pyl1, the wrong ports that the vectors must catch, and
the records of what was released. The commands and their pages are in scripts/. The package is not installed: tests/,
scripts/ and benchmarks/ each reach it through an `evidence.py` of their own, so this file must hold no code.
"""
