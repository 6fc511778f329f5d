"""What the code is handed in place of numbers, goods, bundles, lists and sets."""
