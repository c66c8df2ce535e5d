"""The files of aligners, recognisers, annotation editors and spreadsheets."""
