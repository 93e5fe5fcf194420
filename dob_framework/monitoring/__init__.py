"""Checking each input against the others, and the vessel file against the motion.

The checks read the inputs, since a filter explains a wrong thrust as force. A mistake from their
catalogue is accepted if it makes the two sides alike, quarters the squared miss, is far beyond
chance, and beats every harmless explanation, such as a small lag. The turn and the track also fail
unexplained, once they have differed by about a third for 24 windows.
"""
