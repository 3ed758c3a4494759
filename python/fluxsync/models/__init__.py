"""The built-in models, each in one file that describes it. Scenarios choose them by name.

A file in any folder here is a model if its name has no leading underscore: a control block with a
`MODEL`, or a kind of device with a `KIND`. Its name is the file's, with hyphens for underscores.
Nothing else needs to know of it. A block's file can be copied as the start of your own, but the
files are not for import, and may move between releases.
"""
