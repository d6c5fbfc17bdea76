"""The steps from case counts to R_t, which `analysis` puts together."""
