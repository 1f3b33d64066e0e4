"""What every layer shares: input checks, shipped files and the compiled modules."""
