"""Marginal likelihoods with standard errors, and the comparison of models by them."""
