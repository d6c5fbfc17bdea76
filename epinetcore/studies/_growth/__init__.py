"""Growth curves, fitted by the method of Spricer and Trapman (2017)."""
