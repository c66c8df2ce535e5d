"""eSpeak NG, run in a process of its own."""
