"""The algorithms of Oh, Procaccia and Suksompong. Agents and goods are numbered from 0."""
