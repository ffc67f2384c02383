"""Compile a numba kernel to WebAssembly. docs/explorers.md explains the route and its limits."""
