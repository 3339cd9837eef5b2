"""packing/search"""
