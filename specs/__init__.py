"""What the paper claims of each algorithm."""
