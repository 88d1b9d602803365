"""What a figure shows, as plain records that need no Matplotlib.

`plots` draws a `Chart` on a Matplotlib figure, which the user can alter. The report writes it as
SVG, which takes a small part of that time.
"""
