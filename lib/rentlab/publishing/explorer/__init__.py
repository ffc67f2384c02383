"""Explorers: declared once, then run as widgets in Jupyter and as WebAssembly in the book."""
