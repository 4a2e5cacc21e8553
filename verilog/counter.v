// A binary counter. At 12 MHz its slow bits blink the LEDs, the slowest every 5.6 s.
// Its fast bits go to the Pmod socket, for a logic analyser.
module counter (
    input        clk,
    output [4:0] led,
    output [7:0] pmod
);
  reg [25:0] count = 0;

  always @(posedge clk) count <= count + 1;

  assign led  = count[25:21];
  assign pmod = count[7:0];
endmodule
