"""The programs behind the Makefile. Run them from the top of the checkout with `python3 -m`."""
