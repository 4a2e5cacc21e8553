// Newer versions of Yosys keep these statements in the netlist, as cells.
module top (input clk, input d, output reg q = 0);
  always @(posedge clk) begin
    q <= d;
    if (d) $display("q is %d", q);
  end
endmodule
