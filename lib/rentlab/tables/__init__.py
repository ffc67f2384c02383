"""Tables that ship with the package, and users' own files."""

from rentlab.tables.shipped import shipped

__all__ = ["shipped"]
