"""The release, which stored files and the page of a stimulus set name."""

VERSION = "0.2.0"
