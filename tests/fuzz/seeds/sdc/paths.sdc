set board [expr {1000.0 / max(25, 10) - 2 * (1 + 0.5)}]
create_clock -name board -period $board -waveform {1 20}
create_clock -period 10 clk
create_generated_clock -name out -source clk -edges {1 3 7} -invert -phase 90 [get_ports {out[1]}]
create_generated_clock -name fast -master_clock clk -multiply_by 3 -duty_cycle 40 [get_pins r0/Q]
set_clock_groups -asynchronous -group [get_clocks -include_generated_clocks clk] -group board
set_clock_uncertainty -hold 0.1 -from clk -to [all_clocks]
set pins [list [get_ports in*] [all_inputs -no_clocks]]
set_input_delay -clock clk -clock_fall -max 3 $pins
set_input_delay -clock board -min -250ps -add_delay bus
set_output_delay -clock out 2 [all_outputs]
set_multicycle_path 2 -start -from [all_registers] -through [get_cells sum] -through carry
set_multicycle_path 1 -hold -to [get_pins */E]
set_max_delay -datapath_only 7 -from in -to out
set_min_delay 1 -through [get_pins c1/CO]
