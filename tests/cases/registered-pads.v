// Free pads whose clocks, enables and edges differ, all pulled towards the same IO tiles.
module top (input [1:0] clk, input [1:0] enable, input d, output [7:0] q, output [7:0] plain);
  wire sampled;
  SB_IO #(.PIN_TYPE(6'b0000_00)) in (
      .PACKAGE_PIN(d), .INPUT_CLK(clk[0]), .CLOCK_ENABLE(1'b1), .D_IN_0(sampled));
  genvar k;
  for (k = 0; k < 8; k = k + 1) begin : lane
    SB_IO #(.PIN_TYPE(6'b0101_01), .NEG_TRIGGER(k[2])) out (
        .PACKAGE_PIN(q[k]), .OUTPUT_CLK(clk[k[0]]), .CLOCK_ENABLE(enable[k[1]]), .D_OUT_0(sampled));
  end
  assign plain = {8{sampled}};
endmodule
