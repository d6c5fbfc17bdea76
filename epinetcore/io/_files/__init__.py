"""What every reader shares: opening, decoding, and cutting a table into cells."""
