"""Sequential Monte Carlo with likelihood tempering, after Herbst and Schorfheide (2014)."""
