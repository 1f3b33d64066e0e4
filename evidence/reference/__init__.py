"""The papers' figures, derived a second time without pyl1."""
