import sys

r, s = map(float, sys.stdin.read().split())
print(f"margin = {r - s!r}" if r > s else "COLLAPSE")
