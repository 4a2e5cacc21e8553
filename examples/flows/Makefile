# A plain IceStorm flow. Only the next line has changed, and it needs no nextpnr.

NEXTPNR = frazil-ice40

top.bin: top.asc
	icepack $< $@

top.asc: top.json top.pcf
	$(NEXTPNR) --hx1k --package tq144 --json $< --pcf top.pcf --asc $@

top.json: top.v
	yosys -q -p 'synth_ice40 -json $@' $<
