"""One module for each public function. Each command calls the function of its name."""
