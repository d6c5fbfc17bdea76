"""Plain, slow versions of the algorithms, as oracles. They share no code with the package."""
