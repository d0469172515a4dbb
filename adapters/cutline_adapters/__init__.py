"""The industries that ship with Cutline, one subpackage each."""
