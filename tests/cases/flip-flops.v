// All twenty kinds of flip-flop, and some whose controls are constant.
module top (input clk, input e, input r, input [1:0] d, output [19:0] q, output [3:0] tied);
  wire x = d[0] ^ d[1];
  SB_DFF ff0 (.C(clk), .D(d[0]), .Q(q[0]));
  SB_DFFSR ff1 (.C(clk), .R(r), .D(x), .Q(q[1]));
  SB_DFFR ff2 (.C(clk), .R(r), .D(d[0]), .Q(q[2]));
  SB_DFFSS ff3 (.C(clk), .S(r), .D(x), .Q(q[3]));
  SB_DFFS ff4 (.C(clk), .S(r), .D(d[0]), .Q(q[4]));
  SB_DFFE ff5 (.C(clk), .E(e), .D(x), .Q(q[5]));
  SB_DFFESR ff6 (.C(clk), .E(e), .R(r), .D(d[0]), .Q(q[6]));
  SB_DFFER ff7 (.C(clk), .E(e), .R(r), .D(x), .Q(q[7]));
  SB_DFFESS ff8 (.C(clk), .E(e), .S(r), .D(d[0]), .Q(q[8]));
  SB_DFFES ff9 (.C(clk), .E(e), .S(r), .D(x), .Q(q[9]));
  SB_DFFN ff10 (.C(clk), .D(d[0]), .Q(q[10]));
  SB_DFFNSR ff11 (.C(clk), .R(r), .D(x), .Q(q[11]));
  SB_DFFNR ff12 (.C(clk), .R(r), .D(d[0]), .Q(q[12]));
  SB_DFFNSS ff13 (.C(clk), .S(r), .D(x), .Q(q[13]));
  SB_DFFNS ff14 (.C(clk), .S(r), .D(d[0]), .Q(q[14]));
  SB_DFFNE ff15 (.C(clk), .E(e), .D(x), .Q(q[15]));
  SB_DFFNESR ff16 (.C(clk), .E(e), .R(r), .D(d[0]), .Q(q[16]));
  SB_DFFNER ff17 (.C(clk), .E(e), .R(r), .D(x), .Q(q[17]));
  SB_DFFNESS ff18 (.C(clk), .E(e), .S(r), .D(d[0]), .Q(q[18]));
  SB_DFFNES ff19 (.C(clk), .E(e), .S(r), .D(x), .Q(q[19]));
  SB_DFFESR always_enabled (.C(clk), .E(1'b1), .R(1'b0), .D(x), .Q(tied[0]));
  SB_DFFE never_enabled (.C(clk), .E(1'b0), .D(x), .Q(tied[1]));
  SB_DFFSS always_set (.C(clk), .S(1'b1), .D(x), .Q(tied[2]));
  SB_DFFR constant_data (.C(clk), .R(r), .D(1'b1), .Q(tied[3]));
endmodule
