// A serial echo that turns lower case into upper case: 1 Mbaud, 8 data bits, no parity.
// The Pmod socket shows the last byte received, and the LEDs count bytes.
module uart #(
    parameter CLOCK_HZ = 12_000_000,
    parameter BAUD     = 1_000_000
) (
    input            clk,
    input            rx,
    output           tx,
    output reg [4:0] led = 0,
    output reg [7:0] pmod = 0
);
  localparam CLOCKS_PER_BIT = CLOCK_HZ / BAUD;

  wire [7:0] received;
  wire received_valid, tx_ready;
  wire is_lower_case = received >= "a" && received <= "z";

  // A reply waits here while the transmitter finishes the one before it.
  reg [7:0] reply = 0;
  reg reply_valid = 0;

  always @(posedge clk) begin
    if (tx_ready) reply_valid <= 0;
    if (received_valid) begin
      reply <= is_lower_case ? received ^ 8'h20 : received;
      reply_valid <= 1;
      pmod <= received;
      led <= led + 1;
    end
  end

  uart_receiver #(CLOCKS_PER_BIT) receiver (
      .clk(clk), .rx(rx), .data(received), .valid(received_valid));
  uart_transmitter #(CLOCKS_PER_BIT) transmitter (
      .clk(clk), .data(reply), .valid(reply_valid), .ready(tx_ready), .tx(tx));
endmodule

// Samples each bit in its middle. `valid` is high for one clock after a well-formed frame.
module uart_receiver #(
    parameter CLOCKS_PER_BIT = 12
) (
    input            clk,
    input            rx,
    output reg [7:0] data = 0,
    output reg       valid = 0
);
  localparam IDLE = 0, STOP_BIT = 1, START_BIT = 10;

  reg [1:0] synchronizer = 2'b11;
  reg [3:0] bits_left = IDLE;
  reg [$clog2(CLOCKS_PER_BIT)-1:0] timer = 0;
  wire line = synchronizer[1];

  always @(posedge clk) begin
    synchronizer <= {synchronizer[0], rx};
    valid <= 0;
    if (bits_left == IDLE) begin
      timer <= CLOCKS_PER_BIT / 2 - 1;
      if (!line) bits_left <= START_BIT;
    end else if (timer != 0) begin
      timer <= timer - 1;
    end else begin
      timer <= CLOCKS_PER_BIT - 1;
      bits_left <= bits_left - 1;
      case (bits_left)
        START_BIT: if (line) bits_left <= IDLE;  // it was a glitch
        STOP_BIT:  valid <= line;
        default:   data <= {line, data[7:1]};
      endcase
    end
  end
endmodule

// Takes `data` on a clock where `valid` and `ready` are both high.
module uart_transmitter #(
    parameter CLOCKS_PER_BIT = 12
) (
    input       clk,
    input [7:0] data,
    input       valid,
    output      ready,
    output      tx
);
  reg [8:0] frame = 9'h1ff;
  reg [3:0] bits_left = 0;
  reg [$clog2(CLOCKS_PER_BIT)-1:0] timer = 0;

  // Ready in the last clock of the stop bit, so that frames can follow each other with no gap.
  assign ready = bits_left == 0 && timer == 0;
  assign tx = frame[0];

  always @(posedge clk)
    if (timer != 0) begin
      timer <= timer - 1;
    end else if (bits_left != 0) begin
      frame <= {1'b1, frame[8:1]};
      bits_left <= bits_left - 1;
      timer <= CLOCKS_PER_BIT - 1;
    end else if (valid) begin
      frame <= {data, 1'b0};
      bits_left <= 9;
      timer <= CLOCKS_PER_BIT - 1;
    end
endmodule
