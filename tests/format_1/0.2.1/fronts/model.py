def analyse(breadth, depth):
    return {"area": breadth * depth, "sag": 1e9 / (breadth * depth**3), "slenderness": depth / breadth}
