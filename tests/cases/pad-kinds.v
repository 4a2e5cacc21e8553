// Every way in which a port can meet the logic, or fail to.
module top (
    input clk, input [3:0] d, input drive, input [1:0] unused,
    output tristate, inout [1:0] bus, inout only_read, inout only_written, output open_drain,
    output low, output high, output straight, output twin_a, output twin_b, output reg [2:0] seen = 0
);
  reg [1:0] held = 0;
  always @(posedge clk) begin
    held <= d[1:0] ^ {held[0], held[1]};
    seen <= {only_read, bus};
  end
  assign tristate = drive ? held[0] : 1'bz;
  assign bus = drive ? held : 2'bzz;
  assign only_written = d[0] ^ d[1];
  assign open_drain = d[2] ? 1'b0 : 1'bz;
  assign {low, high} = 2'b01;
  assign straight = d[3];
  assign {twin_a, twin_b} = {2{d[2] & held[1]}};
endmodule
