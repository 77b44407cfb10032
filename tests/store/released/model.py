from fracrel.adapter import Adapter
from fracrel.settings import Number


def margin(r, s):
    return r - s


class Margin(Adapter):
    load: Number
    factor: float = 1.0

    def run(self, x):
        return x["r"] - self.factor * self.load(x)
