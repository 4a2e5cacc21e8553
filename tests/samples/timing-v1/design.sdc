create_clock -name main -period 20 [get_ports clk]
create_clock -name board -period 20 -waveform {2 12}
create_generated_clock -name half -source clk -divide_by 2 [get_nets half]
set_clock_groups -asynchronous -group {main half board}
set_clock_uncertainty 0.25 [all_clocks]
set_input_delay -clock board -max 4 [get_ports d]
set_output_delay -clock board -min -1 [get_ports q]
set_multicycle_path 2 -start -from [get_cells line*] -to [get_clocks half]
set_multicycle_path 1 -hold -from [get_cells line*] -to [get_clocks half]
set_max_delay 15 -to [get_ports slow]
set_min_delay 1 -to [get_ports slow]
set_false_path -from [get_ports load] -to [get_pins */E]
