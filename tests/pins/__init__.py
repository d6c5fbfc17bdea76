"""What the released versions promise: the numbers of a seed, the names and the flags."""
