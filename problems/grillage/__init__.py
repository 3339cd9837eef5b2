"""grillage"""
