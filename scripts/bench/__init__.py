"""`make bench`: frazil beside nextpnr, on processors from PyPI packages and on the examples."""
