"""How lines of text reach the controller: the standard streams, or a TCP connection."""
