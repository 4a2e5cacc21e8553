// An output that shows an inout's pin, whoever drives it.
module top (input enable, input d, inout both, output echo);
  assign both = enable ? d : 1'bz;
  assign echo = both;
endmodule
