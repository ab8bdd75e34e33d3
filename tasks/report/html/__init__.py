"""The parts of the HTML report. Python chooses the charts and their numbers; `assets` draws them."""
