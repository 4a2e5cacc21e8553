set period 20.5; # ns
create_clock -name {main clock} -waveform {0 10} -period $period [get_ports "clk"]
create_clock -period ${period}ns \
  [get_nets -hier {cpu/q carry[1]}]
set_false_path -from [get_cells r*] -to [get_pins cpu/r1/D]
set_false_path -setup -from [get_clocks main*] -to [all_outputs]
set_false_path -through out[0]
set_max_delay 3
