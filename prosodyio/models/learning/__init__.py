"""What analysis and training share: measuring F0, fitting parameters, and trees."""
