"""One state of load on a cracked part."""

from fracrel.settings import Force, Settings, Stress


class Load(Settings):
    """Membrane and outer-fibre bending stress on the gross section, or a force on a specimen."""

    stress: Stress | None = None
    bending: Stress | None = None
    force: Force | None = None

    @property
    def given(self) -> list[str]:
        """The kinds of load that are set."""
        return [kind for kind in Load.model_fields if getattr(self, kind) is not None]
