"""Training on a corpus: fitting a model's parameters, and what the two trained predictors share."""
