"""The one way in for data."""
