"""Everything between a loaded job and its verified result, and reading result files back.

Start with `runner.run` and `result.Result`.
"""
