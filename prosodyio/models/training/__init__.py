"""Training on a corpus: parameter fitting, and regression trees."""
