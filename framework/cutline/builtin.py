"""The planners, pricing rules and commands that ship with the framework."""
