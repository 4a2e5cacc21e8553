// The options that lm32's sources include by this name: no caches, and registers in block RAM.
`ifndef LM32_CONFIG_V
`define LM32_CONFIG_V
`define CFG_EBA_RESET 32'h00000000
`define CFG_DEBA_RESET 32'h00000000
`define CFG_EBR_POSEDGE_REGISTER_FILE
`define CFG_INTERRUPTS_ENABLED
`define CFG_MC_BARREL_SHIFT_ENABLED
`define CFG_SIGN_EXTEND_ENABLED
`define CLOG2 $clog2
`endif
