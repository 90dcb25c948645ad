"""A patch as its host sees it: the manifest, externals, endpoints, parameters and messages."""
