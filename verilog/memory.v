// A moving average of the last 256 samples, with gamma correction, in two block RAMs.
// One is a delay line that is written on every clock. The other is a table that the
// bitstream fills.
module memory (
    input            clk,
    input      [7:0] sample,
    output     [7:0] average,
    output reg [7:0] brightness
);
  reg [7:0] history[0:255];
  reg [7:0] gamma[0:255];

  integer k;
  initial
    for (k = 0; k < 256; k = k + 1) begin
      history[k] = 0;
      gamma[k]   = k * k / 255;
    end

  reg [7:0] position = 0, newest = 0, oldest = 0;
  reg [15:0] sum = 0;
  wire [7:0] next_position = position + 1;

  always @(posedge clk) begin
    newest <= sample;
    history[position] <= newest;
    oldest <= history[next_position];  // read one clock before it is overwritten
    position <= next_position;
    sum <= sum + newest - oldest;
    brightness <= gamma[average];
  end

  assign average = sum[15:8];
endmodule
