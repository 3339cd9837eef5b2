"""packing/drawing"""
