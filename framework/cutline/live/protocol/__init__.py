"""The JSON messages that a controller sends, and the replies that it gets."""
