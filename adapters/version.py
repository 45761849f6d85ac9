"""The release that is running. Every definition and publication records it."""

VERSION = "2.0.0"
SOFTWARE = f"indexledger {VERSION}"
