"""The Cmajor compiler: syntax -> check -> ir -> lower -> emit."""
