"""Networks, and the files that describe their nodes."""
