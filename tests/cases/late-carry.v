// Yosys maps the logic behind a carry chain as if the carry came early, so there is time to gain.
module top (input clk, input [7:0] in, output reg [3:0] out = 0);
  reg [7:0] a = 1, b = 2;
  reg [47:0] c = 3;
  reg [12:0] step;
  integer k;
  always @* begin
    step[0] = a < b;
    for (k = 0; k < 12; k = k + 1) step[k+1] = c[4*k] ? step[k] ^ c[4*k+1] : step[k] & c[4*k+2] | c[4*k+3];
  end
  always @(posedge clk) begin
    {a, b, c} <= {b, c, in};
    out <= {step[12], step[9], step[6], step[3]};
  end
endmodule
