// Yosys maps the logic behind a carry chain as if the carry came early, so there is time to gain.
module top (input clk, input [7:0] in, output reg [7:0] out = 0);
  reg [23:0] a = 1, b = 2, c = 3;
  wire less = a < b;
  wire [7:0] pick = less ? a[7:0] ^ c[15:8] : b[7:0] & c[23:16];
  always @(posedge clk) begin
    {a, b, c} <= {a[22:0], b, c, in[0] ^ a[23] ^ (&(pick | c[7:0]))};
    out <= (pick == in ? c[7:0] : pick) ^ {out[0], out[7:1]};
  end
endmodule
