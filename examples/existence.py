"""Claims with no algorithm: does every instance have such an allocation?"""

from verified import EF, EFX, Additive, Contiguous, Monotone, exists

ef = exists(id="ef", agents=2, utilities=Additive, ensures=EF)
contiguous_efx = exists(
    id="contiguous-efx", agents=2, utilities=Additive, identical=True, ensures=[EFX, Contiguous]
)
efx_for_two = exists(id="efx-for-two", agents=2, utilities=Monotone, ensures=EFX)
efx_for_three = exists(id="efx-for-three", agents=3, utilities=Monotone, ensures=EFX)
efx_additive = exists(id="efx-additive", agents=3, utilities=Additive, ensures=EFX)
