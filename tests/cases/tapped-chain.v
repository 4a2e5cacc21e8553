// An adder whose middle carry the fabric reads too.
module top (input [3:0] a, input [3:0] b, output [3:0] sum, output middle, output last);
  wire [4:0] carry;
  assign {carry[0], middle, last} = {1'b0, carry[2], carry[4]};
  genvar k;
  for (k = 0; k < 4; k = k + 1) begin : stage
    SB_CARRY up (.I0(a[k]), .I1(b[k]), .CI(carry[k]), .CO(carry[k+1]));
    SB_LUT4 #(.LUT_INIT(16'h6996)) add (.I0(1'b0), .I1(a[k]), .I2(b[k]), .I3(carry[k]), .O(sum[k]));
  end
endmodule
