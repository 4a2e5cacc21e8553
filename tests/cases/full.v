// Nearly all of the LP384's 384 logic cells.
module top (input clk, input [1:0] in, output out);
  reg [15:0] a = 1, b = 2;
  reg [310:0] history = 0;
  wire mix = a < b ? ^history[7:0] : &history[15:8];
  always @(posedge clk) begin
    {a, b} <= {a[14:0], b, in[0]};
    history <= {history[309:0], in[1] ^ mix};
  end
  assign out = history[310];
endmodule
