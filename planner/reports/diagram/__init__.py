"""The block diagram of a design: `blocks` says what it shows, and `svg` and `mermaid` draw that."""
