"""The Sphinx extension that runs, checks and publishes the book."""
