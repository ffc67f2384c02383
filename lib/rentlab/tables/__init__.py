"""Tables that ship with the package, and users' own files."""

from rentlab.tables.reader import Source, read
from rentlab.tables.shipped import shipped
from rentlab.tables.table import Table

__all__ = ["Source", "Table", "read", "shipped"]
