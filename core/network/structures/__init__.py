"""What is built on the pipes: lift stations, inlets, risers and outlet pipes."""
