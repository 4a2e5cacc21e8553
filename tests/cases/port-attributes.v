// Sites and pull-ups that the Verilog puts on ports, with and without an SB_IO of the user's.
module top ((* BEL = "X0/Y9/io0", PULLUP *) input a, (* BEL = "X0/Y8/io1" *) output y);
  SB_IO #(.PIN_TYPE(6'b0110_01)) pad (.PACKAGE_PIN(y), .D_OUT_0(a));
endmodule
