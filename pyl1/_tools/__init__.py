"""The tools behind the commands, a package each."""
