"""A check's results for people and for machines. The terminal and the Markdown report share one `ranking`."""
