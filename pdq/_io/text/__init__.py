"""What all formats share: compression, encodings, limits, numbers and tables of names."""
