"""Says why each request got its result. It reads a finished allocation and changes nothing."""
