"""`make place` and `make bitstream`: from Verilog to a placement or a bitstream."""
