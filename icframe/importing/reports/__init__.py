"""Counting what annual reports disclose, with the sentence behind every count.

A file becomes text (`extraction`), the text becomes hits (`scanning`), and the coders' `decisions`
turn hits into counts (`tally`). `disclosure` runs these steps. The first two run in other
processes, so their modules do not import pandas.
"""
