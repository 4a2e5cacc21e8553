// Forwards frames from one GMII port to another, and counts them on the way. The receiver, the
// counters and the transmitter each have a clock of their own.
module ethernet_tap (
    input clk, rx_clk, tx_clk, rst,
    input [7:0] rxd, input rx_dv, rx_er,
    output [7:0] txd, output tx_en, tx_er,
    input [3:0] address, output reg [7:0] statistic);
  reg [1:0] reset, rx_reset, tx_reset;
  always @(posedge clk) reset <= {reset[0], rst};
  always @(posedge rx_clk) rx_reset <= {rx_reset[0], rst};
  always @(posedge tx_clk) tx_reset <= {tx_reset[0], rst};

  // A beat is {bad frame, last byte, byte}.
  wire [9:0] received, beat, sent;
  wire received_valid, beat_valid, beat_ready, sent_valid, sent_ready;
  eth_mac_1g mac (
      .rx_clk(rx_clk), .rx_rst(rx_reset[1]), .tx_clk(tx_clk), .tx_rst(tx_reset[1]),
      .gmii_rxd(rxd), .gmii_rx_dv(rx_dv), .gmii_rx_er(rx_er),
      .gmii_txd(txd), .gmii_tx_en(tx_en), .gmii_tx_er(tx_er),
      .rx_axis_tdata(received[7:0]), .rx_axis_tlast(received[8]), .rx_axis_tuser(received[9]),
      .rx_axis_tvalid(received_valid),
      .tx_axis_tdata(sent[7:0]), .tx_axis_tlast(sent[8]), .tx_axis_tuser(sent[9]),
      .tx_axis_tvalid(sent_valid), .tx_axis_tready(sent_ready),
      .rx_clk_enable(1'b1), .tx_clk_enable(1'b1), .rx_mii_select(1'b0), .tx_mii_select(1'b0),
      .rx_ptp_ts(96'd0), .tx_ptp_ts(96'd0), .tx_pause_req(1'b0),
      .cfg_ifg(8'd12), .cfg_tx_enable(1'b1), .cfg_rx_enable(1'b1));
  dual_clock_fifo inward (rx_clk, received, received_valid, , clk, beat, beat_valid, beat_ready);
  dual_clock_fifo outward (clk, beat, beat_valid, beat_ready, tx_clk, sent, sent_valid, sent_ready);

  reg [31:0] bytes, frames, bad_frames;
  reg [15:0] length, longest;
  wire [127:0] statistics = {longest, length, bad_frames, frames, bytes};
  always @(posedge clk) begin
    statistic <= statistics[8*address+:8];
    if (reset[1]) {bytes, frames, bad_frames, length, longest} <= 0;
    else if (beat_valid && beat_ready) begin
      bytes <= bytes + 1;
      length <= beat[8] ? 0 : length + 1;
      if (length > longest) longest <= length;
      if (beat[8]) frames <= frames + 1;
      if (beat[8] && beat[9]) bad_frames <= bad_frames + 1;
    end
  end
endmodule

// 1,024 beats, with pointers that cross in Gray code.
module dual_clock_fifo (
    input in_clk, input [9:0] in, input in_valid, output in_ready,
    input out_clk, output reg [9:0] out, output reg out_valid = 0, input out_ready);
  reg [9:0] beats[0:1023];
  reg [10:0] head = 0, head_gray = 0, head_crossing = 0, head_seen = 0;
  reg [10:0] tail = 0, tail_gray = 0, tail_crossing = 0, tail_seen = 0;
  wire [10:0] next_head = head + 1, next_tail = tail + 1;

  assign in_ready = head_gray != {~tail_seen[10:9], tail_seen[8:0]};
  always @(posedge in_clk) begin
    {tail_seen, tail_crossing} <= {tail_crossing, tail_gray};
    if (in_valid && in_ready) begin
      beats[head[9:0]] <= in;
      {head, head_gray} <= {next_head, next_head ^ (next_head >> 1)};
    end
  end

  wire is_empty = tail_gray == head_seen, advances = out_ready || !out_valid;
  always @(posedge out_clk) begin
    {head_seen, head_crossing} <= {head_crossing, head_gray};
    if (advances) out_valid <= !is_empty;
    if (advances && !is_empty) begin
      out <= beats[tail[9:0]];
      {tail, tail_gray} <= {next_tail, next_tail ^ (next_tail >> 1)};
    end
  end
endmodule

// Stands in for the MAC's general LFSR, which Yosys takes minutes to elaborate: one step of a
// reflected CRC.
module eth_lfsr #(
    parameter LFSR_WIDTH = 32, LFSR_POLY = 32'h4c11db7, DATA_WIDTH = 8,
    parameter LFSR_CONFIG = "GALOIS", LFSR_FEED_FORWARD = 0, REVERSE = 1, STYLE = "AUTO") (
    input [7:0] data_in, input [31:0] state_in, output [7:0] data_out, output reg [31:0] state_out);
  integer k;
  always @* begin
    state_out = state_in;
    for (k = 0; k < 8; k = k + 1)
      state_out = (state_out >> 1) ^ (state_out[0] ^ data_in[k] ? 32'hedb88320 : 0);
  end
  assign data_out = 0;
endmodule
