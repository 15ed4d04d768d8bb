"""What every layer uses: checks of arguments, safe writes, text, executors and reports."""
