module top (input clk, input d, input load, output reg q, output slow);
  reg half = 0;
  reg [1:0] line = 0;
  always @(posedge clk) begin
    half <= !half;
    if (load) line <= {line[0], d};
  end
  always @(posedge half) q <= ^line;
  assign slow = half;
endmodule
