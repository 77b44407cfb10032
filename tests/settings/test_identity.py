from typing import Annotated

from pydantic import create_model

from fracrel.adapter import Adapter
from fracrel.settings import Added, Number, Setting


class Base(Adapter):
    load: Number

    def run(self, x):
        return 1.0


def release(module="fracrel_adapters.lug", revision=1, **added):
    """An installed adapter, as some release has it."""
    kind = create_model("Lug", __base__=Base, __module__=module, **added)
    kind.answers_revision = revision
    return kind


def test_moving_a_class_keeps_its_fingerprint():
    moved = release("fracrel_adapters.parts.lug")
    assert moved(load=1).fingerprint() == release()(load=1).fingerprint()


def test_an_added_setting_counts_only_away_from_its_default():
    later = release(factor=(Annotated[Number, Added], Setting(1.0)), note=(str | None, None))
    before = release()(load=1).fingerprint()
    assert later(load=1).fingerprint() == later(load=1, factor=1).fingerprint() == before
    assert later(load=1, factor=2).fingerprint() != before
    assert later(load=1, note="").fingerprint() != before


def test_a_corrected_model_has_another_fingerprint():
    assert release(revision=2)(load=1).fingerprint() != release()(load=1).fingerprint()
