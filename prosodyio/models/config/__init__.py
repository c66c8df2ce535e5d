"""What a run gives a model: parameters, speakers and tunes."""
