// Modules that synthesis keeps: nested, used twice, with constant and pass-through ports.
(* keep_hierarchy *)
module accumulator (input clk, input [3:0] step, output reg [3:0] total = 0, output one, output echo);
  always @(posedge clk) total <= total + step;
  assign {one, echo} = {1'b1, step[0]};
endmodule

(* keep_hierarchy *)
module pair (input clk, input [2:0] step, output [3:0] total, output [2:0] flags);
  wire [3:0] between;
  accumulator first (.clk(clk), .step({1'b0, step}), .total(between), .one(flags[0]), .echo(flags[1]));
  accumulator second (.clk(clk), .step(between), .total(total), .one(), .echo(flags[2]));
endmodule

module top (input clk, input [2:0] step, output [3:0] total, output [2:0] flags);
  pair both (.clk(clk), .step(step), .total(total), .flags(flags));
endmodule
