"""`cutline opcua`: an OPC UA server that is the controller of a live line.

It runs in a process of its own and stores nothing. What it is given is in the line's journal
before it answers, and each client keeps the seq of its own last cut.
"""
