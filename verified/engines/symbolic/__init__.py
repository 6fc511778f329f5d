"""The symbolic engine: is the code right for all real utilities at one size?"""
