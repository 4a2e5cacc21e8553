"""`make soak`: random designs through the whole flow, each proved equal to its source."""
