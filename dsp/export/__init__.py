"""`cmaj-tui generate`: a patch as C, as a plug-in project, or for the web."""
