"""truss"""
