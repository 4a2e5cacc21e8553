// A clock that enters by a global pad, and an enable behind a buffer of the user's own.
module top (input clk, input enable, output reg [7:0] count = 0);
  wire global_clk, global_enable;
  SB_GB_IO #(.PIN_TYPE(6'b0000_01)) pad (.PACKAGE_PIN(clk), .GLOBAL_BUFFER_OUTPUT(global_clk));
  SB_GB buffer (.USER_SIGNAL_TO_GLOBAL_BUFFER(enable), .GLOBAL_BUFFER_OUTPUT(global_enable));
  always @(posedge global_clk) if (global_enable) count <= count + 1'b1;
endmodule
