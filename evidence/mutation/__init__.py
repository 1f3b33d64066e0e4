"""Makes wrong ports on purpose, to measure whether the golden vectors catch them. scripts/mutate.py is the command."""
