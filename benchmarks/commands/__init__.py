"""What each command of the benchmark measures and prints, one module to a command."""
