"""`make bench`: frazil beside nextpnr, on RISC-V systems synthesized from PyPI packages."""
