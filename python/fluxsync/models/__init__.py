"""The models of devices and of their controls, each in a file that describes it."""
