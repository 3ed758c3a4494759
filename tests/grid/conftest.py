from case_samples import sample, volts

__all__ = ["sample", "volts"]
