// A clock and an enable behind global buffers of the user's own.
module top (input clk, input enable, output reg [7:0] count = 0);
  wire global_clk, global_enable;
  SB_GB for_clk (.USER_SIGNAL_TO_GLOBAL_BUFFER(clk), .GLOBAL_BUFFER_OUTPUT(global_clk));
  SB_GB for_enable (.USER_SIGNAL_TO_GLOBAL_BUFFER(enable), .GLOBAL_BUFFER_OUTPUT(global_enable));
  always @(posedge global_clk) if (global_enable) count <= count + 1'b1;
endmodule
