// A 640 by 480 text screen with four bouncing boxes, sent as DVI. The serial clock is five times the
// pixel clock, and both come from one PLL.
module video(input clk12, input write, input [7:0] data, output [3:0] tmds);
  wire fast, locked;
  SB_PLL40_CORE #(.FEEDBACK_PATH("SIMPLE"), .DIVR(0), .DIVF(83), .DIVQ(3), .FILTER_RANGE(1))
    pll(.REFERENCECLK(clk12), .RESETB(1'b1), .BYPASS(1'b0), .PLLOUTGLOBAL(fast), .LOCK(locked));
  reg [4:0] ring = 5'b00011;
  always @(posedge fast) ring <= {ring[3:0], ring[4]};
  (* keep *) wire pixel;  // The PCF names it, and Yosys would drop the name.
  SB_GB pixel_buffer(.USER_SIGNAL_TO_GLOBAL_BUFFER(ring[0]), .GLOBAL_BUFFER_OUTPUT(pixel));

  reg [9:0] x = 0, y = 0;
  reg [7:0] text [0:4095], font [0:1023];
  reg [11:0] cursor = 0;
  reg [7:0] letter, row;
  integer n;
  initial for (n = 0; n < 1024; n = n + 1) font[n] = n * 8'd37 ^ n >> 3;
  always @(posedge pixel) begin
    x <= x == 799 ? 0 : x + 1;
    if (x == 799) y <= y == 524 ? 0 : y + 1;
    if (write) {text[cursor], cursor} <= {data, cursor == 2399 ? 12'd0 : cursor + 12'd1};
    letter <= text[y[8:4] * 80 + x[9:3]];
    row <= font[{letter[6:0], y[3:1]}];
  end

  wire [3:0] covered;
  for (genvar i = 0; i < 4; i = i + 1) begin : box
    reg [9:0] left = 40 + 90 * i, top = 30 + 70 * i;
    reg rightwards = 1, downwards = 1;
    always @(posedge pixel) if (x == 0 && y == 480) begin
      left <= rightwards ? left + i + 1 : left - i - 1;
      top <= downwards ? top + 2 : top - 2;
      if (left < 8 || left > 560) rightwards <= left < 8;
      if (top < 8 || top > 400) downwards <= top < 8;
    end
    assign covered[i] = x >= left && x < left + 64 && y >= top && y < top + 64;
  end

  reg [23:0] colour;
  reg visible, hsync, vsync;
  always @(posedge pixel) begin
    colour <= row[x[2:0]] ? 24'hffffff
      : {{8{covered[0]}} | x[7:0], {8{covered[1]}} ^ y[7:0], covered[3:2], x[5:0] + y[5:0]};
    visible <= locked && x < 640 && y < 480;
    hsync <= x >= 656 && x < 752;
    vsync <= y >= 490 && y < 492;
  end

  for (genvar i = 0; i < 4; i = i + 1) begin : lane
    wire [9:0] word;
    if (i == 3) assign word = 10'b0000011111;
    else encoder encoder(pixel, visible, i == 0 ? {vsync, hsync} : 2'b00, colour[8*i +: 8], word);
    reg [9:0] shift;
    always @(posedge fast) shift <= ring[3] && ring[2] ? word : shift >> 2;
    SB_IO #(.PIN_TYPE(6'b010000))
      pad(.PACKAGE_PIN(tmds[i]), .OUTPUT_CLK(fast), .D_OUT_0(shift[0]), .D_OUT_1(shift[1]));
  end
endmodule

module encoder(input clk, visible, input [1:0] control, input [7:0] d, output reg [9:0] word);
  function [3:0] ones(input [7:0] v);
    ones = v[0] + v[1] + v[2] + v[3] + v[4] + v[5] + v[6] + v[7];
  endfunction
  wire inverts = ones(d) > 4 || ones(d) == 4 && !d[0];
  reg [7:0] q;
  integer k;
  always @* begin
    q[0] = d[0];
    for (k = 1; k < 8; k = k + 1) q[k] = q[k-1] ^ d[k] ^ inverts;
  end
  reg signed [4:0] bias = 0;
  wire signed [4:0] excess = $signed({1'b0, ones(q)}) - 5'sd4;
  wire even = bias == 0 || excess == 0;
  wire flips = even ? inverts : bias[4] == excess[4];
  wire signed [4:0] change = excess - $signed({4'b0, !even && inverts != flips});
  always @(posedge clk) begin
    word <= visible ? {flips, !inverts, q ^ {8{flips}}}
      : control[1] ? (control[0] ? 10'h2ab : 10'h154) : (control[0] ? 10'h0ab : 10'h354);
    bias <= !visible ? 0 : flips ? bias - change : bias + change;
  end
endmodule
