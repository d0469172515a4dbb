"""Carries out each message on the line, and stores the outcome before it is sent."""
