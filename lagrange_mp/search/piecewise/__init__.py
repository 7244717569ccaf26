"""The data for positivity: a mesh in floating point, and then functions to all digits."""
