"""The chart of cost against nines that a reader can explore: in `explore.html`, and in the page of `serve`."""
