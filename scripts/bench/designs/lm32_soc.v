// A LatticeMico32 core with 4 KiB of RAM and one GPIO word, so that it fits a package's pins.
module lm32_soc (input clk, input rst, input [7:0] sw, output reg [7:0] led);
  wire i_cyc, i_stb, d_cyc, d_stb, d_we;
  wire [31:0] i_adr, d_adr, d_out;
  wire [3:0] d_sel;
  reg i_ack, d_ack, io, reset;
  reg [7:0] sw_q;
  reg [31:0] word, ram[0:1023];

  wire d_req = d_cyc && d_stb && !d_ack;
  wire i_req = i_cyc && i_stb && !i_ack && !d_req;
  wire [31:0] adr = d_req ? d_adr : i_adr;
  wire is_io = |adr[31:12];

  integer lane;
  always @(posedge clk) begin
    {reset, sw_q, i_ack, d_ack, io} <= {rst, sw, i_req, d_req, is_io};
    if (d_req && d_we) begin
      if (is_io) led <= d_out[7:0];
      for (lane = 0; lane < 4; lane = lane + 1)
        if (!is_io && d_sel[lane]) ram[adr[11:2]][8*lane+:8] <= d_out[8*lane+:8];
    end else word <= ram[adr[11:2]];
  end

  lm32_top cpu (
      .clk_i(clk), .rst_i(reset), .interrupt({24'd0, sw_q}),
      .I_CYC_O(i_cyc), .I_STB_O(i_stb), .I_ACK_I(i_ack), .I_ADR_O(i_adr), .I_DAT_I(word),
      .I_ERR_I(1'b0), .I_RTY_I(1'b0),
      .D_CYC_O(d_cyc), .D_STB_O(d_stb), .D_ACK_I(d_ack), .D_ADR_O(d_adr), .D_WE_O(d_we),
      .D_SEL_O(d_sel), .D_DAT_I(io ? {24'd0, sw_q} : word), .D_DAT_O(d_out),
      .D_ERR_I(1'b0), .D_RTY_I(1'b0));
endmodule
