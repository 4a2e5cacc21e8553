// Two single-port RAMs, with some of their inputs tied high and some low.
module top (input clk, input write, input [7:0] d, output [7:0] q);
  reg [12:0] address = 0;
  always @(posedge clk) address <= address + 1'b1;
  wire [31:0] words;
  genvar k;
  for (k = 0; k < 2; k = k + 1) begin : bank
    SB_SPRAM256KA ram (
        .CLOCK(clk), .ADDRESS({k[0], address}), .DATAIN({~d, d}), .DATAOUT(words[16*k+:16]),
        .WREN(write), .MASKWREN(4'b1111), .CHIPSELECT(1'b1),
        .STANDBY(1'b0), .SLEEP(1'b0), .POWEROFF(1'b1));
  end
  assign q = words[31:24] ^ words[23:16] ^ words[15:8] ^ words[7:0];
endmodule
