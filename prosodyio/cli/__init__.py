"""The command line: arguments become keywords for one public function, whose result is printed."""
