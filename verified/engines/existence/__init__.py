"""Existence claims: is there an instance on which every allocation fails?"""
