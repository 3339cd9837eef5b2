def analyse(breadth, depth):
    return {"area": breadth * depth, "stress": 6 * 3e6 / (breadth * depth**2), "depth limit": depth / 200 - 1}
