// An 8-tap low-pass FIR filter on signed samples, one sample per clock.
// The taps are symmetric, so mirrored samples are added first and four DSP blocks suffice.
module fir (
    input                    clk,
    input  signed     [ 7:0] sample,
    output reg signed [15:0] filtered = 0  // 8 integer bits and 8 fraction bits
);
  localparam TAPS = 8, PAIRS = TAPS / 2;

  // A Hamming-windowed sinc that cuts off at an eighth of the sample rate, from the middle out.
  // All eight add up to 2^15, for a gain of one.
  localparam [16*PAIRS-1:0] COEFFICIENTS = {16'd9742, 16'd5277, 16'd1248, 16'd117};

  reg [8*TAPS-1:0] window = 0;
  always @(posedge clk) window <= {window[8*(TAPS-1)-1:0], sample};

  genvar k;
  generate
    for (k = 0; k < PAIRS; k = k + 1) begin : pair
      wire signed [7:0] recent = window[8*k+:8], mirrored = window[8*(TAPS-1-k)+:8];
      wire signed [15:0] coefficient = COEFFICIENTS[16*k+:16];
      reg signed [8:0] folded = 0;
      reg signed [22:0] product = 0;

      always @(posedge clk) begin
        folded  <= recent + mirrored;
        product <= folded * coefficient;
      end
    end
  endgenerate

  wire signed [22:0] sum = pair[0].product + pair[1].product + pair[2].product + pair[3].product;
  always @(posedge clk) filtered <= sum[22:7];
endmodule
