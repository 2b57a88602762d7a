"""What the product talks about, as immutable values. No files and no solver."""
